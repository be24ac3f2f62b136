"""A unit's weight, shafts and centre height, from its outline drawing."""

from dataclasses import dataclass

from schemas.methods import entry_for
from selection.catalogue import Printed, Series, Size


@dataclass(frozen=True)
class Outline:
    weight: Printed | None
    input_shaft: Printed | None
    output_shaft: Printed | None
    centre_height: tuple[Printed, ...]  # the lengths that add up to the output shaft's height over the feet

    @property
    def centre_height_mm(self) -> float | None:
        return sum(cell.likely for cell in self.centre_height) or None


def is_of_type(series: Series, drawn: str | None, type_name: str, assembly: str | None) -> bool:
    """The drawing is the type's own, or names no type where the series has only one."""
    if drawn and "-" in drawn.removeprefix(type_name):
        return drawn == f"{type_name}-{assembly}" or (assembly is None and drawn.startswith(type_name))
    return drawn == type_name or len(series.types) == 1


def outline_of(series: Series, size: Size, type_name: str, ratio: float | None, assembly: str | None) -> Outline:
    cells = [
        cell
        for cell in size.dimensions
        if is_of_type(series, cell["type"], type_name, assembly)
        and (ratio is None or (cell["ratio_min"] or 0) <= ratio <= (cell["ratio_max"] or ratio))
    ]

    def first(column: str, name: str) -> Printed | None:
        return next((cell for cell in cells if cell[column] == name), None)

    sums = (entry_for(type_name, series.rules.centre_height) or "").split()
    choices = [[first("symbol", symbol) for symbol in one.split("+")] for one in sums] + [
        [first("role", "centre_height")]
    ]
    height = next((tuple(filter(None, parts)) for parts in choices if all(parts)), ())
    return Outline(first("role", "weight"), first("role", "input_shaft"), first("role", "output_shaft"), height)
