"""Lays invented ratings out as makers do, and saves them as people do."""

import csv
import html
import io
import random
from dataclasses import dataclass
from itertools import groupby, product

import xlsxwriter

SCALES = {"kW": 1, "hp": 0.745699872, "W": 0.001, "N·m": 1, "daN·m": 10, "kN·m": 1000, "kgf·m": 9.80665}
SCALES["lb-in"] = 0.112984829
WORDS = {
    "en": ("Size", "Ratio", "Input speed", "Input power", "Output torque", "rpm"),
    "zh": ("规格", "传动比", "输入转速", "输入功率", "输出转矩", "r/min"),
    "zh-hant": ("規格", "減速比", "輸入轉速", "輸入功率", "輸出轉矩", "rpm"),
    "de": ("Baugröße", "Übersetzung", "Antriebsdrehzahl", "Antriebsleistung", "Abtriebsdrehmoment", "1/min"),
    "it": ("Grandezza", "Rapporto", "Velocità in entrata", "Potenza in entrata", "Coppia in uscita", "giri/min"),
    "ru": (
        "Типоразмер",
        "Передаточное число",
        "Частота вращения входного вала",
        "Мощность",
        "Крутящий момент",
        "об/мин",
    ),
    "symbols": ("Type", "i", "n1", "P1", "M2", "rpm"),
}
LEGACY = {"zh": "gb18030", "zh-hant": "big5", "ru": "cp1251", "de": "cp1252", "it": "cp1252"}
FORMATS = ("txt", "md", "md-repeated", "html", "csv", "csv;", "tsv", "xlsx")
AXES = ("size", "ratio", "n1")


@dataclass
class Sheet:
    caption: str
    rows: list  # of cells: (text, rows, cols), or None under a span


class Catalogue:
    """Random ratings in a random layout. `expected` maps (size, ratio, n1, quantity) to the value."""

    def __init__(self, seed):
        self.chance = chance = random.Random(seed)
        self.language = chance.choice(list(WORDS))
        self.comma = chance.random() < 0.4
        self.coded = chance.random() < 0.6
        self.units = {"p1_kw": chance.choice(["kW", "kW", "hp", "W"])}
        self.units["t2_nm"] = chance.choice(["N·m", "N·m", "daN·m", "kN·m", "kgf·m", "lb-in"])
        self.quantities = chance.choice([["p1_kw"], ["t2_nm"], ["p1_kw", "t2_nm"], ["t2_nm", "p1_kw"]])
        runs = {"size": [40, 50, 63, 75, 90, 110, 130], "ratio": [5, 7.5, 10, 15, 20, 25, 30, 40, 50, 60]}
        runs["n1"] = chance.choice([[2800, 1400, 900, 500], [500, 750, 1000, 1500]])
        self.keys = {axis: self._some(values) for axis, values in runs.items()}
        self.expected, self.printed = {}, {}
        for size, ratio, n1 in product(*self.keys.values()):
            torque = 40 * (size / 40) ** 2.7 * (1400 / n1) ** 0.2 * chance.uniform(0.97, 1.03)
            for quantity, value in (("t2_nm", torque), ("p1_kw", torque * n1 / ratio / 9550 / (0.92 - ratio / 250))):
                scale = SCALES[self.units[quantity]]
                number = float(f"{value / scale:.3g}")
                if quantity in self.quantities:
                    self.printed[size, ratio, n1, quantity] = self._number(number)
                    self.expected[str(size), ratio, n1, quantity] = number * scale
        order = chance.sample(AXES, 3)
        captioned = chance.choice([0, 0, 1]) if order[0] != "ratio" else 0
        across = chance.randint(0, min(2, 3 - captioned))
        self.captioned, self.across, self.down = (
            order[:captioned],
            order[captioned:][:across],
            order[captioned + across :],
        )
        ways = ["columns"] if not across else ["columns", "rows", "stacked", "tables"] if self.down else ["rows"]
        self.way = chance.choice(ways)
        self.merged = chance.random() < 0.6

    def __repr__(self):
        return f"{self.language} {self.captioned} down={self.down} across={self.across} {self.way} {self.units}"

    def _some(self, values):
        count = self.chance.randint(2, min(len(values), 5))
        start = self.chance.randint(0, len(values) - count)
        return values[start : start + count]

    def _number(self, value):
        text = f"{value:f}".rstrip("0").rstrip(".")
        return text.replace(".", ",") if self.comma else text

    def _label(self, name):
        words = dict(zip((*AXES, "p1_kw", "t2_nm", "rpm"), WORDS[self.language], strict=True))
        unit = words["rpm"] if name == "n1" else self.units.get(name)
        return f"{words[name]} ({unit})" if unit else words[name]

    def _key(self, axis, value):
        return f"AB{value}" if axis == "size" and self.coded else self._number(value)

    def sheets(self):
        for fixed in product(*(self.keys[axis] for axis in self.captioned)):
            for group in [[q] for q in self.quantities] if self.way == "tables" else [self.quantities]:
                yield self._sheet(dict(zip(self.captioned, fixed, strict=True)), group)

    def _sheet(self, fixed, quantities):
        said = [
            self._key("size", v) if a == "size" and self.coded else f"{self._label(a)} = {v}" for a, v in fixed.items()
        ]
        said += [self._label(q) for q in quantities] if self.way in ("stacked", "tables") else []
        columns = list(product(*(self.keys[a] for a in self.across), quantities if self.way == "columns" else [None]))
        lines = list(product(*(self.keys[a] for a in self.down), quantities if self.way == "rows" else [None]))
        stub = len(self.down) + (self.way == "rows")
        blank = ("", 1, 1)
        rows = []
        for depth, axis in enumerate(self.across):
            row = [*[blank] * (stub - 1), (self._label(axis), 1, 1)]
            for key, same in groupby(columns, key=lambda column, depth=depth: column[: depth + 1]):
                span = len(list(same))
                row += [(self._key(axis, key[-1]), 1, span), *[None] * (span - 1)]
            rows.append(row)
        if self.down:
            names = [(self._label(c[-1]), 1, 1) if c[-1] else blank for c in columns]
            rows.append([*((self._label(axis), 1, 1) for axis in self.down), *[blank] * (self.way == "rows"), *names])
        for at, line in enumerate(lines):
            row = []
            for depth, axis in enumerate(self.down):
                span = sum(other[: depth + 1] == line[: depth + 1] for other in lines) if self.merged else 1
                repeated = self.merged and at and lines[at - 1][: depth + 1] == line[: depth + 1]
                row.append(None if repeated else (self._key(axis, line[depth]), span, 1))
            row += [(self._label(line[-1]), 1, 1)] if line[-1] else []
            for column in columns:
                point = fixed | dict(zip(self.down, line, strict=False)) | dict(zip(self.across, column, strict=False))
                own = [line[-1] or column[-1]] if line[-1] or column[-1] else quantities
                row.append((" ".join(self.printed[*(point[a] for a in AXES), q] for q in own), 1, 1))
            rows.append(row)
        return Sheet(", ".join(said) or "AB", rows)


def _texts(sheet, repeat=False):
    grid = [[cell[0] if cell else "" for cell in row] for row in sheet.rows]
    for r, c, (text, down, across) in ((r, c, x) for r, row in enumerate(sheet.rows) for c, x in enumerate(row) if x):
        for dr, dc in product(range(down), range(across)) if repeat else ():
            grid[r + dr][c + dc] = text
    return grid


def save(sheets, folder, form, encoding="utf-8", newline="\n"):
    path = folder / f"catalogue.{form.rstrip(';').removesuffix('-repeated')}"
    if form == "xlsx":
        with xlsxwriter.Workbook(path) as book:
            for sheet in sheets:
                page = book.add_worksheet()
                page.write(0, 1, sheet.caption)
                for r, c, (text, down, across) in (
                    (r + 2, c + 1, x) for r, row in enumerate(sheet.rows) for c, x in enumerate(row) if x
                ):
                    if down * across > 1:
                        page.merge_range(r, c, r + down - 1, c + across - 1, "")
                    page.write(r, c, float(text) if text.replace(".", "", 1).isdigit() else text)
        return path
    out = io.StringIO()
    for sheet in sheets:
        if form == "html":
            out.write(f"<h2>{html.escape(sheet.caption)}</h2><table>")
            for row in sheet.rows:
                cells = (f'<td rowspan="{c[1]}" colspan={c[2]}>{html.escape(c[0])}</td>' for c in row if c)
                out.write(f"<tr>{''.join(cells)}</tr>")
            out.write("</table>\n")
        elif form.startswith("md"):
            first, *rest = ("| " + " | ".join(row) + " |" for row in _texts(sheet, form != "md"))
            out.write("\n".join([f"## {sheet.caption}", "", first, "|---" * len(sheet.rows[0]) + "|", *rest, "\n"]))
        elif form == "txt":
            out.write("\n".join([sheet.caption, "", *map("\t".join, _texts(sheet)), "\n"]))
        else:
            writer = csv.writer(out, delimiter={"csv": ",", "csv;": ";", "tsv": "\t"}[form], lineterminator="\n")
            padding = [""] * (len(sheet.rows[0]) - 1)
            writer.writerows([[sheet.caption, *padding], *_texts(sheet), ["", *padding]])
    text = out.getvalue().replace("\n", newline)
    path.write_bytes((text.replace("·", ".") if encoding == "big5" else text).encode(encoding))
    return path
