"""Tells the input shaft from the output shaft."""

from collections.abc import Mapping, Sequence
from itertools import pairwise

from pipelines.normalise.extract.dimensions.headings import Heading
from pipelines.normalise.extract.dimensions.measures import measures
from pipelines.normalise.extract.dimensions.shafts import Shaft
from pipelines.normalise.text.tokens import Token


def shaft_roles(
    shafts: Sequence[Shaft],
    headings: Mapping[int, Heading],
    columns: Mapping[int, Sequence[Token]],
    printed: Sequence[Heading],
) -> dict[int, str]:
    """Only the input shaft changes with the ratio. Otherwise the thickest shaft is the output."""
    letters = {col: heading.letter for col, heading in headings.items()}
    named = [shaft for shaft in shafts if letters.get(shaft.diameter) == "d"]
    roles = _stated_roles(headings, columns)
    for shaft in named:
        heading = headings[shaft.diameter]
        thicker = next((after for own, after in pairwise(printed) if own == heading and after.symbol == "D"), None)
        side = "input" if heading.ratios or thicker or shaft != named[-1] else "output"
        side = (heading.side or side) if len(named) == 1 else side
        roles[shaft.diameter] = f"{side}_shaft"
        if (letters.get(shaft.width), letters.get(shaft.height)) == ("b", "t"):
            roles |= {shaft.width: f"{side}_key_width", shaft.height: f"{side}_key_height"}
        is_pair = len(named) == 1 and (heading.symbol, side) == ("d", "input")
        if is_pair and thicker and headings.get(shaft.diameter + 1) == thicker:
            roles[shaft.diameter + 1] = "output_shaft"
    return roles


def _stated_roles(headings: Mapping[int, Heading], columns: Mapping[int, Sequence[Token]]) -> dict[int, str]:
    """Under "input shaft" or "output shaft", the one diameter that has a fit."""
    roles: dict[int, str] = {}
    for side in ("input", "output"):
        fitted = [
            col
            for col, heading in headings.items()
            if heading.of_shaft and heading.side == side and heading.letter == "d"
            if heading.fit or any(measure.fit for token in columns[col] for measure in measures(token))
        ]
        roles |= {col: f"{side}_shaft" for col in fitted if len(fitted) == 1}
    return roles
