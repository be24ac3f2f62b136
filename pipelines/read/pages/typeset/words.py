"""Joins a PDF's glyphs into words, with their subscripts and raised marks."""

from collections import defaultdict
from collections.abc import Sequence
from itertools import groupby
from operator import itemgetter

from pipelines.read.pages.geometry import Word, bounds, lines_of, superscript, with_marks
from pipelines.read.pages.typeset.glyphs import Glyphs

# In ems: the gap that parts two words, and how near a glyph lies to one that it doubles for a bold look.
WORD_GAP, DOUBLED = 0.16, 0.12


def words_of(glyphs: Glyphs) -> list[Word]:
    words = []
    for line in lines_of(map(Word, glyphs.text.tolist(), *glyphs.upright.T.tolist(), glyphs.em.tolist())):
        groups: list[list[Word]] = [[]]
        for glyph in line:
            last = groups[-1][-1] if groups[-1] else None
            if not glyph.text:
                # Padding spaces may lie under the next cell's text.
                groups += [[]] if last and glyph.x0 > last.x1 - 0.1 * glyph.size else []
            elif last and glyph.x0 - last.x0 < DOUBLED * last.size and any(_doubles(glyph, g) for g in groups[-1][-3:]):
                continue
            elif last and glyph.x0 - last.x1 > WORD_GAP * max(glyph.size, last.size):
                groups.append([glyph])
            else:
                groups[-1].append(glyph)
        words += [_word(group) for group in groups if group]
    return with_marks(_with_scripts(words))


def _doubles(glyph: Word, other: Word) -> bool:
    """Printed again to look bold. The two letters of an ff ligature share one wide box, and are no double."""
    is_ligature = glyph.text == "f" and glyph.x1 - glyph.x0 > 0.45 * glyph.size
    return glyph.text == other.text and abs(glyph.x0 - other.x0) < DOUBLED * other.size and not is_ligature


def _word(glyphs: Sequence[Word]) -> Word:
    """A small raised glyph is marked, so that a footnote's mark on 63 does not make it 631."""
    first = glyphs[0]
    if len({glyph.size for glyph in glyphs}) == 1:
        right = max([glyph.x1 for glyph in glyphs])
        return Word("".join([glyph.text for glyph in glyphs]), first.x0, first.y0, right, first.y1, first.size)
    main = max(glyphs, key=lambda glyph: glyph.size)
    # After a number, a small 1) is a mark however little it is raised.
    lift = -0.05 if main.text.isdigit() and glyphs[-1].text == ")" else 0.2
    raised = (glyph.size < 0.85 * main.size and glyph.y1 < main.y1 - lift * main.size for glyph in glyphs)
    runs = (
        (up, "".join(g.text for g, _ in run)) for up, run in groupby(zip(glyphs, raised, strict=True), itemgetter(1))
    )
    text = "".join(superscript(own) if up else own for up, own in runs)
    return Word(text, glyphs[0].x0, main.y0, bounds(glyphs)[2], main.y1, main.size)


def _with_scripts(words: list[Word]) -> list[Word]:
    """Joins superscripts and subscripts that stood off their word's line."""
    ending: dict[int, list[Word]] = defaultdict(list)
    kept = []
    for word in sorted(words, key=lambda word: word.x0):
        near = (host for place in range(int(word.x0) - 3, int(word.x0) + 2) for host in ending[place])
        touching = (
            h for h in near if word.x0 - h.x1 < 0.25 * h.size and abs(word.y - h.y) < 0.7 * h.size and h.x0 < word.x0
        )
        host = next(
            (h for h in touching if word.size < 0.85 * h.size and len(word.text) <= (4 if word.y < h.y else 9)), None
        )
        if host is None:
            kept.append(host := word)
        else:
            host.text += superscript(word.text) if word.y < host.y else word.text
            host.x1 = word.x1
        ending[int(host.x1)].append(host)
    return kept
