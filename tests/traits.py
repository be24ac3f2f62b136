"""A generator of rating tables whose traits are drawn independently, so that one can be changed alone."""

from dataclasses import dataclass
from itertools import product
from random import Random

from tests.languages import LANGUAGES, SYMBOLS
from tests.layouts import FORMATS, Sheet, save

KGF, LBF, INCH = 9.80665, 4.4482216152605, 0.0254
# Each unit's size in the base unit, from its definition.
UNITS = {
    "p1_kw": {"kW": 1, "W": 1e-3, "hp": 0.74569987158, "CV": 0.73549875},
    "t2_nm": {"Nm": 1, "N·m": 1, "daNm": 10, "kN·m": 1e3, "Ncm": 0.01, "kgf·m": KGF, "lb-in": LBF * INCH},
    "radial_load_n": {"N": 1, "kN": 1e3, "daN": 10, "kgf": KGF, "lbf": LBF},
    "efficiency": {"%": 0.01},
}
RUNS = {"size": (40, 50, 63, 75, 90, 110), "ratio": (7.5, 10, 15, 20, 25, 30, 40, 50), "n1": (2800, 1400, 900, 500)}
KEYS = tuple(RUNS)
RATED = [("t2_nm",), ("p1_kw",), ("p1_kw", "t2_nm"), ("t2_nm", "radial_load_n"), ("t2_nm", "p1_kw", "efficiency")]


@dataclass(frozen=True)
class Traits:
    seed: int  # of the keys and values
    language: str
    has_symbols: bool  # after each name
    units: tuple  # of (quantity, unit)
    unit_style: str  # a format of name and unit, or "line" for a header line of their own
    has_comma: bool
    across: tuple  # the keys over the quantities' headings: the header's depth
    down: tuple
    outer: str | None  # the key that a caption or a banner states
    has_banners: bool
    has_spans: bool  # else each key is printed again
    is_transposed: bool
    form: str
    second_language: str | None  # each name is given again in it
    has_codes: bool  # else the sizes are bare numbers
    has_n2: bool  # a line of output speeds leads each group of quantities
    has_gaps: bool  # some operating points are not rated
    unrelated: str | None = None  # the heading of a line of other numbers, after the values
    is_unrelated_first: bool = False  # or before them
    has_remark: bool = False  # a line that crosses those
    qualifier: tuple = ()  # a quantity, and a word that is put before its name


def draw(seed):
    chance = Random(seed)
    keys = chance.sample(KEYS, 3)
    outer = keys.pop(0) if keys[0] != "ratio" and chance.random() < 0.6 else None
    depth = chance.randrange(len(keys))
    return Traits(
        seed=seed,
        language=chance.choice([*LANGUAGES, "symbols"]),
        has_symbols=chance.random() < 0.3,
        units=tuple((quantity, chance.choice(list(UNITS[quantity]))) for quantity in chance.choice(RATED)),
        unit_style=chance.choice(["{} ({})", "{} [{}]", "{}, {}", "line"]),
        has_comma=chance.random() < 0.3,
        across=tuple(keys[:depth]),
        down=tuple(keys[depth:]),
        outer=outer,
        has_banners=chance.random() < 0.5,
        has_spans=chance.random() < 0.5,
        is_transposed=chance.random() < 0.3,
        form=chance.choice(FORMATS),
        second_language=chance.choice([None, None, None, "en", "de"]),
        has_codes=chance.random() < 0.7 or outer == "size",
        has_n2=chance.random() < 0.3,
        has_gaps=chance.random() < 0.3,
    )


class Printed:
    """`truth` maps (size, ratio, n1, quantity) to the value in the base unit."""

    def __init__(self, traits):
        self.traits, self.units = traits, dict(traits.units)
        chance = Random(traits.seed)
        self.keys = {key: run[(at := chance.randrange(len(run) - 2)) :][: 2 + at % 2] for key, run in RUNS.items()}
        self.truth, self.texts = {}, {}
        for size, ratio, n1 in product(*self.keys.values()):
            torque = 40 * (size / 40) ** 2.7 * (1400 / n1) ** 0.2 * chance.uniform(0.97, 1.03)
            share = round(0.92 - ratio / 250, 2)
            values = {"t2_nm": torque, "p1_kw": torque * n1 / ratio / 9550 / share, "efficiency": share}
            values["radial_load_n"] = 30 * size * (ratio * 1400 / n1) ** 0.33
            self.texts[size, ratio, n1, "n2"] = self._number(float(f"{n1 / ratio:.3g}"))
            if traits.has_gaps and (size, ratio) == (self.keys["size"][0], self.keys["ratio"][-1]):
                self.texts |= {(size, ratio, n1, quantity): "-" for quantity in self.units}
                continue
            for quantity, unit in self.units.items():
                scale = UNITS[quantity][unit]
                number = float(f"{values[quantity] / scale:.3g}")
                self.texts[size, ratio, n1, quantity] = self._number(number)
                self.truth[str(size), ratio, n1, quantity] = number * scale

    def _number(self, value):
        text = f"{value:f}".rstrip("0").rstrip(".")
        return text.replace(".", ",") if self.traits.has_comma else text

    def _key(self, key, value):
        return f"AB{value}" if key == "size" and self.traits.has_codes else self._number(value)

    def _heading(self, name, is_parted=False):
        """Its one text, or its name and its unit."""
        traits = self.traits
        words = LANGUAGES.get(traits.language, SYMBOLS)
        said = words[name]
        if traits.second_language not in (None, traits.language):
            said += f" / {LANGUAGES[traits.second_language][name]}"
        if traits.has_symbols and words is not SYMBOLS and name != "size":
            said += f" {SYMBOLS[name]}"
        if traits.qualifier and traits.qualifier[0] == name:
            said = f"{traits.qualifier[1]} {said}"
        unit = words["rpm"] if name in ("n1", "n2") else dict(traits.units).get(name, "")
        if is_parted:
            return [said, unit]
        return [traits.unit_style.replace("line", "{} ({})").format(said, unit) if unit else said]

    def _stated(self, key, value):
        rpm = LANGUAGES.get(self.traits.language, SYMBOLS)["rpm"]
        return f"n1 = {value} {rpm}" if key == "n1" else self._key(key, value)

    def _grid(self, fixed):
        """Rows of (text, identity), and how many are the header. Neighbours of one identity may be merged."""
        traits = self.traits
        is_parted = traits.unit_style == "line"
        lines = list(product(*(self.keys[key] for key in traits.down)))
        groups = list(product(*(self.keys[key] for key in traits.across)))
        columns = []
        for depth, key in enumerate(traits.down):
            over = [("", None)] * len(traits.across)
            if depth == len(traits.down) - 1:
                over = [(self._heading(other)[0], None) for other in traits.across]
            body = [(self._key(key, line[depth]), ("down", *line[: depth + 1])) for line in lines]
            columns.append([*over, *((text, None) for text in self._heading(key, is_parted)), *body])
        for group, quantity in product(groups, [*["n2"] * traits.has_n2, *self.units]):
            over = [(self._key(key, group[at]), ("across", *group[: at + 1])) for at, key in enumerate(traits.across)]
            points = (fixed | dict(zip(traits.across + traits.down, group + line, strict=True)) for line in lines)
            body = [(self.texts[*(point[key] for key in KEYS), quantity], None) for point in points]
            columns.append([*over, *((text, None) for text in self._heading(quantity, is_parted)), *body])
        depth = len(columns[0]) - len(lines)
        if traits.unrelated:
            name = LANGUAGES.get(traits.language, SYMBOLS).get(traits.unrelated, traits.unrelated)
            texts = [
                *[""] * len(traits.across),
                name,
                *[""] * is_parted,
                *(str(317 + 41 * n) for n in range(len(lines))),
            ]
            columns.insert(len(traits.down) if traits.is_unrelated_first else len(columns), [(t, None) for t in texts])
        rows = [list(row) for row in zip(*columns, strict=True)]
        if traits.has_remark:
            rows.append([("Colour: RAL 5010", None), *[("", None)] * (len(columns) - 1)])
        return rows, depth

    def sheets(self):
        traits = self.traits
        parts = [
            (self._stated(traits.outer, value), *self._grid({traits.outer: value}))
            if traits.outer
            else ("AB", *self._grid({}))
            for value in self.keys.get(traits.outer, [None])
        ]
        if traits.is_transposed:
            parts = [(said, list(zip(*rows, strict=True)), len(traits.down)) for said, rows, _ in parts]
        if not (traits.outer and traits.has_banners):
            return [Sheet(said, _merged(rows, traits.has_spans)) for said, rows, _ in parts]
        _, first, depth = parts[0]
        whole = _merged(first[:depth], traits.has_spans)
        for said, rows, _ in parts:
            whole += [
                [(said, 1, len(first[0])), *[None] * (len(first[0]) - 1)],
                *_merged(rows[depth:], traits.has_spans),
            ]
        return [Sheet("AB", whole)]

    def save(self, folder):
        return save(self.sheets(), folder, self.traits.form)

    def __repr__(self):
        rows = (("; ".join(cell[0] if cell else "" for cell in row) for row in s.rows) for s in self.sheets())
        return "\n".join([str(self.traits), *(f"{s.caption}\n" + "\n".join(next(rows)) for s in self.sheets())])


def _merged(rows, has_spans):
    """As a Sheet's cells."""
    cells = [[(text, 1, 1) for text, _ in row] for row in rows]
    for r, c in product(range(len(rows)), range(len(rows[0]))) if has_spans else ():
        if cells[r][c] and (identity := rows[r][c][1]):
            down, across = sum(row[c][1] == identity for row in rows), sum(own == identity for _, own in rows[r])
            for dr, dc in product(range(down), range(across)):
                cells[r + dr][c + dc] = None
            cells[r][c] = rows[r][c][0], down, across
    return cells
