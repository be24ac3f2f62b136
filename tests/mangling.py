"""Damages tables and settings files at random, for the fuzz tests."""

from functools import cache

from pipelines.workspace import Workspace
from tests import acme
from tests.support import ROOT

ODD = [
    *("", "0", "0.0", "-5", "1e+9", "9" * 24, "0." + "0" * 20 + "1", "1,2,3", "1.250", "0 0", "5 - -", "-", "100%"),
    *("²", "٣", "①", "½", "nan", "inf", "$", "$$", "\\", "|", "<td>", "<table>", "^", "(", "1:0", "0~0", "5~3", "2x0"),
    *("n1=0", "i=0", "Size", "Ratio i", "n1 r/min", "n2", "P1 T2", "η", "kN·m", "T2 (N·m)", "AB0", "NGW", "M8", "Ø"),
    *("重量", "热功率", "系数", "≤0", ">", "0h6", "\t", "\n", "\n\n", "=1+1", "{x}", "%s", "'"),
]
SETTINGS = [
    "0",
    "-1",
    "1e999",
    "nan",
    '""',
    '" "',
    '"("',
    '"\\\\"',
    "[]",
    '[""]',
    "[0, 0]",
    "[1]",
    "{}",
    "true",
    "&a",
    "!!x",
]


@cache
def samples():
    """Each table of raw/ with its caption, after the phrases that call for its recipe."""
    from pipelines.read.files import read_document
    from pipelines.recipes.recipe import choose_recipe

    found = [("", acme.catalogue())]
    for edition in Workspace(ROOT).editions():
        document = read_document(*edition.files())
        lines, phrases = document.text.split("\n"), "。".join(choose_recipe(document.text).match) + "。\n\n"
        found += [
            (phrases, "\n".join(lines[max(t.line - 8, 0) : t.line + min(len(t.rows), 14)])) for t in document.tables
        ]
    return found


def mangled_table(random):
    phrases, text = random.choice(samples())
    mark = "\t" if "\t" in text else "|"
    rows = [line.split(mark) for line in text.split("\n") if line.strip()]
    for _ in range(random.choice((1, 3, 10, 30))):
        row, other = random.choice(rows), random.choice(rows)
        at, harm = random.randrange(len(row)), random.randrange(8)
        if harm < 3:
            row[at] = random.choice(ODD)
        elif harm == 3:
            row[at] = random.choice((row[at] + random.choice(ODD), random.choice(other)))
        elif harm == 4:
            row[at:] = row[at + 1 :] or [""]
        elif harm == 5:
            rows.insert(random.randrange(len(rows)), other[: random.randrange(len(other)) + 1])
        elif harm == 6 and len(rows) > 2:
            rows.remove(row)
        else:
            odd = random.choice(ODD)
            for line in rows[random.randrange(len(rows)) :]:
                line[at : at + 1] = [odd]
    return phrases * random.randrange(2) + "\n".join(map(mark.join, rows)) + "\n"


def mangled_settings(random, text, sign):
    """`sign` stands between a key and its value."""
    lines = text.split("\n")
    for _ in range(random.randint(1, 3)):
        at = random.randrange(len(lines))
        key, _, value = lines[at].partition(sign)
        other = random.choice(lines).partition(sign)
        choices = [(key, random.choice(SETTINGS))] * 4 + [(key, other[2]), (other[0], value)]
        lines[at] = sign.join(random.choice(choices)) if value else random.choice((lines[at], "", other[0]))
    return "\n".join(lines)
