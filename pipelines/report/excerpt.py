"""The part of a source table around a finding, as printed."""

from collections.abc import Iterator, Mapping, Sequence, Set
from dataclasses import dataclass

from pipelines.read.markup import plain

Place = tuple[int, int]  # line, col

ROWS_AROUND, COLUMNS_AROUND = 2, 3
# A block's cells are shown up to this many columns or rows; the errata export lists them all.
WIDEST, TALLEST = 12, 14
LONGEST_TEXT = 16


@dataclass(frozen=True)
class Shown:
    text: str
    role: str = ""  # marked, key or gap
    place: Place | None = None


@dataclass(frozen=True)
class ShownRow:
    line: int | None  # None where rows are left out
    cells: tuple[Shown, ...]
    is_heading: bool = False


def _with_gaps(numbers: Sequence[int], all_numbers: Sequence[int]) -> Iterator[int | None]:
    previous = None
    for number in numbers:
        if previous is not None and all_numbers.index(number) > all_numbers.index(previous) + 1:
            yield None
        yield number
        previous = number


def excerpt(cells: Mapping[Place, str], marked: Set[Place], keys: Set[Place], first_data_line: int) -> list[ShownRow]:
    """The marked cells with those around them, their keys, and the heading rows."""
    if not marked <= cells.keys():  # a key carried over from the previous page
        return []
    lines, cols = sorted({line for line, _ in cells}), sorted({col for _, col in cells})
    top, left = min(marked)
    at = lines.index(top)
    bottom = lines.index(max(marked)[0])
    near = lines[max(0, at - ROWS_AROUND) : min(bottom + ROWS_AROUND + 1, at + TALLEST)]
    right = max(col for _, col in marked)
    around = COLUMNS_AROUND if right - left < COLUMNS_AROUND else 1
    window = [col for col in cols if left - around <= col <= right + around][:WIDEST]
    headings = [line for line in lines if line < first_data_line and any((line, col) in cells for col in window)]
    keys = {(line, col) for line, col in keys & cells.keys() if line >= first_data_line or col <= window[-1] + 1}
    shown_lines = sorted({*headings[-3:], *near, *(line for line, _ in keys)})
    shown_cols = list(_with_gaps(sorted({*window, *(col for _, col in keys)}), cols))

    def show(line: int | None, col: int | None) -> Shown:
        if line is None or col is None:
            return Shown("⋮" if col else "" if line is None else "…", "gap")
        text = cells.get((line, col), "")
        if (line, col) in marked:
            return Shown(text, "marked", (line, col))
        text = plain(text)
        return Shown(
            text if len(text) <= LONGEST_TEXT else text[: LONGEST_TEXT - 1] + "…",
            "key" * ((line, col) in keys),
        )

    return [
        ShownRow(line, tuple(show(line, col) for col in shown_cols), line is not None and line < first_data_line)
        for line in _with_gaps(shown_lines, lines)
    ]
