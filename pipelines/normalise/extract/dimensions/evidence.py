"""What a column's own cells say of the heading that it should have."""

import re
from collections.abc import Mapping, Sequence
from statistics import median

from pipelines.normalise.extract.dimensions.headings import BULK, Heading
from pipelines.normalise.extract.dimensions.measures import measures, names_a_diameter
from pipelines.normalise.extract.dimensions.shafts import Shaft
from pipelines.normalise.extract.dimensions.sisters import Sister
from pipelines.normalise.text.tokens import Token

# Costs of a column under a heading, where a lost heading or column costs 1.5.
KEY_AGREES, KEY_DISAGREES, FORM_AGREES, BULK_AGREES, SISTER_AGREES = -3.0, 8.0, -2.5, -1.0, -1.0
# Weight and oil go with volume: over a table they grow this much more than the typical length.
BULKY = 2.0
# With fewer different rows, numbers can look like a keyed shaft or a bolt hole by chance.
TELLING_ROWS = 4
# Clearance holes for metric bolts (ISO 273, medium series), and the share of a column that must be among them.
HOLES = {6.6, 9, 11, 13.5, 15.5, 17.5, 20, 22, 24, 26, 30, 33, 36, 39, 42, 45, 48, 52, 56, 62, 66, 70, 74, 78, 82}
HOLES |= {86, 91, 96, 101, 107, 112, 117, 122, 127, 132, 137, 144, 155}
MOST_ROWS = 0.85
_PATTERN = re.compile(r"\d{1,2}\s?[-×xX]\s?[MØø∅φΦ]?\d[\d.]*")
_PATTERN_HEADING = re.compile(r"[nm]\s?[-×x]")


class Evidence:
    def __init__(
        self, columns: Mapping[int, Sequence[Token]], shafts: Sequence[Shaft], sisters: Mapping[int, set[Sister]]
    ) -> None:
        self.cols = sorted(columns)
        self.shafts = shafts
        self._sisters = {col: {sister.symbol for sister in found} for col, found in sisters.items()}
        self._letters = {s.width: "b" for s in shafts} | {s.height: "t" for s in shafts}
        self._letters |= {s.diameter: "d" for s in shafts}
        self._telling = {col for col in self._letters if len({t.text for t in columns[col]}) >= TELLING_ROWS}
        numbers = {
            col: [m.value for token in tokens for m in measures(token)[:1] if m.value] or [1.0]
            for col, tokens in columns.items()
        }
        self._threaded = {col for col, tokens in columns.items() if _mostly([names_a_diameter(t) for t in tokens])}
        self._patterned = {c for c, own in columns.items() if _mostly([bool(_PATTERN.fullmatch(t.text)) for t in own])}
        self._drilled = {col for col in self.cols if col not in self._letters and _are_holes(numbers[col])}
        self.fused = {col for col, tokens in columns.items() if _is_two_columns(tokens)}
        growth = {col: max(values) / min(values) for col, values in numbers.items()}
        self._bulky = {col for col in self.cols if growth[col] > BULKY * median(growth.values())}
        last = shafts[-1].diameter if shafts else -2
        self._thickest = last if max(numbers.get(last + 1, [0])) < max(numbers.get(last, [0])) else None
        self._too_thick = {c for c in self.cols if self._thickest and median(numbers[c]) > median(numbers[last])}

    def cost(self, col: int, heading: Heading) -> float:
        total = FORM_AGREES * self._has_its_form(col, heading)
        if self._letters.get(col) == heading.letter:
            # Of d and D, the capital is the thicker shaft.
            total += KEY_AGREES - (col == self._thickest and heading.symbol == "D")
        total += KEY_DISAGREES * self.contradicts(col, heading)
        total -= FORM_AGREES * (heading.symbol == "d" and col in self._too_thick)
        total += self.sister_cost(col, heading)
        return total + BULK_AGREES * (col in self._bulky and heading.quantity in BULK)

    def sister_cost(self, col: int, heading: Heading) -> float:
        return SISTER_AGREES * (heading.symbol in self._sisters.get(col, ()))

    def confirms(self, col: int, heading: Heading) -> bool:
        if heading.symbol == "D" and col in self._letters and col != self._thickest:
            return False
        return self._letters.get(col) == heading.letter or self._has_its_form(col, heading)

    def contradicts(self, col: int, heading: Heading) -> bool:
        return col in self._telling and self._letters[col] != heading.letter

    def _has_its_form(self, col: int, heading: Heading) -> bool:
        return (
            (col in self._threaded and heading.letter in "dn")
            or (col in self._patterned and bool(_PATTERN_HEADING.match(heading.symbol)))
            or (col in self._drilled and heading.symbol[0] == "d")
        )


def _mostly(answers: Sequence[bool]) -> bool:
    return sum(answers) * 2 > len(answers)


def _are_holes(numbers: Sequence[float]) -> bool:
    holes = [number for number in numbers if number in HOLES]
    return len(set(holes)) >= TELLING_ROWS and len(holes) >= MOST_ROWS * len(numbers) and any(n % 5 for n in holes)


def _is_two_columns(tokens: Sequence[Token]) -> bool:
    """Each cell stacks two numbers that are not one dimension at two ratios.

    They are too unlike, or the second is always the larger: a higher ratio has the smaller input shaft.
    """
    pairs = [[part.value for part in token.parts if part and part.value > 0] for token in tokens]
    if any(len(pair) != 2 for pair in pairs):
        return False
    rises = len(pairs) >= TELLING_ROWS and all(first < second for first, second in pairs)
    return rises or median(max(pair) / min(pair) for pair in pairs) > 1.75
