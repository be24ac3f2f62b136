"""Cuts the lines into cells, and tells what each one is."""

import re
from collections import defaultdict
from collections.abc import Iterator, Sequence
from dataclasses import dataclass, replace
from itertools import groupby, pairwise
from typing import Literal

from pipelines.normalise.text.models import SeriesNames
from pipelines.normalise.text.numbers import parse_number
from pipelines.normalise.text.stated import stated_keys, stated_motor
from pipelines.read.markup import plain
from pipelines.read.table import Cell
from schemas.physics import is_usual_speed

Kind = Literal["number", "dash", "code", "speed", "motor", "text"]

# A heading or a label has no more words than this; a longer line is a title or prose.
MOST_WORDS = 6
# No catalogue prints more input speeds side by side.
MOST_SPEEDS = 6
# A line that stands this often beside rising numbers is a running header beside its page numbers.
FEWEST_PAGES = 3

PAGE_BREAK = "---"

_DASH = re.compile(r"[-–—―－*]{1,2}")
_STEM = re.compile(r"[A-Z]{1,4}")
_GROUPED = re.compile(r"[1-9]\d{0,2}(?: \d{3})+")
_SUBSCRIPTED = re.compile(r"(?:[PTMn][nN]?|F[raRA]?|Rn?) [12][A-Za-z]{0,3}|[if] (?:tot|ges|N|B|s)")
_WORD = re.compile(r"[^\W\d_]{5}|[a-zа-я]{4}|[\u4e00-\u9fff]{2}|^[-=_]{3}")


@dataclass(frozen=True, slots=True, eq=False)
class Piece:
    text: str
    line: int
    kind: Kind
    value: float = 0.0  # of a number, a speed in r/min, or a motor in kW
    step: float = 0.0  # one unit of a number's last digit

    @property
    def is_value(self) -> bool:
        return self.kind in ("number", "dash")

    @property
    def is_break(self) -> bool:
        """No row runs on over it."""
        return self.kind == "motor" or (self.kind == "text" and bool(_WORD.search(self.text)))


def pieces_of(cells: Sequence[Cell], names: SeriesNames) -> list[Piece]:
    lines = _rejoined([(cell.line, text) for cell in cells if (text := " ".join(plain(cell.text).split()))], names)
    lines = _with_codes_whole(lines, names)
    several = [text for _, text in lines if " " in text and all(map(parse_number, text.split()))]
    is_grouped = all(map(_GROUPED.fullmatch, several))  # else `100 137` is two cells
    commas, points = (sum(bool(re.fullmatch(rf"\d+{mark}\d\d?", text)) for _, text in lines) for mark in (",", r"\."))
    thousands = "." if commas > points else ","
    pieces = [
        _piece(part, line, thousands, names)
        for line, text in lines
        for part in ([text] if is_grouped and _GROUPED.fullmatch(text) else _parts(text, names))
    ]
    return list(_with_bare_speeds(_without_page_numbers(pieces), names))


def _rejoined(lines: Sequence[tuple[int, str]], names: SeriesNames) -> list[tuple[int, str]]:
    """A subscript, and the parts of `n1 = 1400 rpm`, may each have a line."""
    joined: list[tuple[int, str]] = []
    for (line, text), (_, after) in pairwise([*lines, (0, "")]):
        last = joined[-1][1] if joined else ""
        if _SUBSCRIPTED.fullmatch(f"{last} {text}") and not parse_number(after):
            joined[-1] = joined[-1][0], last + text
        elif last and (text[0] == "=" or last[-1] == "=" or _ends_a_statement(last, text, names)):
            joined[-1] = joined[-1][0], f"{last} {text}"
        else:
            joined.append((line, text))
    return joined


def _with_codes_whole(lines: Sequence[tuple[int, str]], names: SeriesNames) -> list[tuple[int, str]]:
    """After a number, `R`, `67`, `DRN`, `80M4` are the parts of one code."""
    whole: list[tuple[int, str]] = []
    for line, text in lines:
        whole.append((line, text))
        if len(whole) < 3 or not (_STEM.fullmatch(stem := whole[-2][1]) and text[0].isdigit()):
            continue
        before, code = whole[-3][1], f"{stem} {text}"
        if names.codes(before) and names.codes(before) == names.codes(f"{before} {code}"):
            whole[-3:] = [(whole[-3][0], f"{before} {code}")]
        elif parse_number(before) and names.codes(code) and not names.read(stem).is_understood:
            whole[-2:] = [(whole[-2][0], code)]
    return whole


def _ends_a_statement(last: str, text: str, names: SeriesNames) -> bool:
    return bool(re.search(r"= ?[\d.,]+$", last) and names.vocabulary.units.whole(text.strip("[]()")))


def _parts(text: str, names: SeriesNames) -> list[str]:
    """Cells that stood close together share a line."""
    words = text.split()
    if len(words) == 1:
        return words
    if len(speeds := re.split(r" (?=n ?1 ?=)", text)) > 1 and text.startswith("n"):
        return speeds
    if all(names.vocabulary.symbol(word) for word in words) or (len(words) > 2 and _are_units(words, names)):
        return words
    if not parse_number(words[0]) or _WORD.search(text) or _are_units(words[1:2], names):
        return [text]
    parts = words[:1]
    for word in words[1:]:
        is_apart = bool(parse_number(parts[-1]) or _DASH.fullmatch(parts[-1]))
        is_apart = is_apart or bool(parse_number(word) and not parts[-1].isalpha())
        parts[-1:] = [parts[-1], word] if is_apart else [f"{parts[-1]} {word}"]
    return parts


def _are_units(words: Sequence[str], names: SeriesNames) -> bool:
    return all(names.vocabulary.units.whole(word.strip("[]()")) for word in words)


def _piece(text: str, line: int, thousands: str, names: SeriesNames) -> Piece:
    if number := parse_number(text):
        is_thousands = number.may_be_thousands and thousands in text
        return Piece(text, line, "number", number.value * (1000 if is_thousands else 1), number.step)
    if _DASH.fullmatch(text):
        return Piece(text, line, "dash")
    if any(map(str.isdigit, text)) and len(text.split()) <= 2 * MOST_WORDS:
        if motor := stated_motor(text, names).get("motor"):
            return Piece(text, line, "motor", float(motor.value))
        if speed := stated_keys(text, names).get("n1"):
            return Piece(text, line, "speed", float(speed.value))
        if names.codes(text):
            return Piece(text, line, "code")
    return Piece(text, line, "text")


def _without_page_numbers(pieces: Sequence[Piece]) -> list[Piece]:
    """They are turned into text, so that no row takes one for a cell."""
    beside: dict[tuple[str, int], list[Piece]] = defaultdict(list)
    for one, other in pairwise(pieces):
        for side, (text, number) in enumerate(((one, other), (other, one))):
            if text.is_break and number.kind == "number":
                beside[text.text, side].append(number)
    pages: set[Piece] = set()
    for numbers in beside.values():
        rising = [pair for pair in pairwise(numbers) if pair[1].value - pair[0].value == 1 == pair[0].step]
        if len(numbers) >= FEWEST_PAGES and 2 * len(rising) > len(numbers):
            pages.update(*rising)
    return [replace(piece, text=PAGE_BREAK, kind="text") if piece in pages else piece for piece in pieces]


def _with_bare_speeds(pieces: Sequence[Piece], names: SeriesNames) -> Iterator[Piece]:
    """Between headings, `2800`, `1400`, `900` head groups of columns."""
    runs = [list(run) for _, run in groupby(pieces, lambda piece: piece.kind == "number")]
    for before, run, after in zip([[], *runs], runs, [*runs[1:], []], strict=False):
        is_speeds = 1 < len(run) <= MOST_SPEEDS and all(p.kind == "number" and is_usual_speed(p.value) for p in run)
        is_named = is_speeds and any(names.read(p.text).keys & {"n1", "speed"} for p in before[-MOST_SPEEDS:])
        if is_named and any(names.read(piece.text).senses for piece in after[:2]):
            yield from (replace(piece, text=f"n1 = {piece.text} r/min", kind="speed") for piece in run)
        else:
            yield from run
