"""Keys: the size, ratio and speeds at which a rating holds, read from their cells."""

import re
from collections.abc import Mapping, Sequence
from dataclasses import dataclass, replace

from pipelines.normalise.text.models import Model, SeriesNames
from pipelines.normalise.text.ranges import read_span
from pipelines.normalise.text.tokens import Token, key_value
from pipelines.read.table import Cell
from pipelines.wording import figure
from schemas.conditions import Band
from schemas.physics import is_usual_speed


@dataclass(frozen=True, slots=True)
class Key:
    """A size, ratio or speed, and the cell that prints it (none for one that a title or the physics gives)."""

    value: float | str
    cell: Cell | None = None
    series: str | None = None  # where a model code names it
    type: str | None = None
    code: str = ""  # a size as it is printed
    others: tuple["Key", ...] = ()  # the rest of a cell that lists several
    band: Band | None = None  # a range in place of a value
    guess: str | None = None  # what was guessed to give it


Keys = Mapping[str, Key]


def size_key(models: Sequence[Model], cell: Cell | None, code: str = "") -> Key | None:
    keys = [Key(model.size, cell, model.series or None, model.type, code * (len(models) == 1)) for model in models]
    return replace(keys[0], others=tuple(keys[1:])) if keys else None


def read_key(token: Token, role: str, names: SeriesNames, scale: float = 1.0) -> Key | None:
    """`scale` is that of the unit in the key's heading."""
    if role == "series":
        return Key(token.text, token.cell) if token.is_text else None
    if role == "size" and names.splits(token.text):
        return size_key(names.codes(token.text), token.cell, token.text)
    if role == "size" and (not token.is_figure or token.unit or token.form or re.fullmatch(r"\d+", token.text)):
        if token.form == "list" and all(token.parts) and not re.search(r"\d/\d", token.text):
            return size_key([Model("", part.printed) for part in token.parts if part], token.cell)
        text = token.text.removesuffix("mm").strip() if token.unit else token.text
        return size_key(names.any_models(text), token.cell, text) if token.parts != (None,) else None
    if token.form == "range" or (token.form == "bound" and role != "n1"):
        return Key(0.0, token.cell, band=band) if (band := read_span(token.text)) else None
    if role != "size" and len(token.parts) > 1 and all(token.parts) and (token.form == "list" or role == "ratio"):
        first, *others = (Key(part.value, token.cell) for part in token.parts if part)
        return replace(first, others=tuple(others)) if token.number is None else Key(token.number.value, token.cell)
    # No size or input speed has three decimals, so there `1,250` is 1250.
    value = key_value(token, thousands=role in ("size", "n1"))
    if value is None:
        return None
    # A converter that wraps a number in LaTeX is apt to add a zero to it.
    if role == "n1" and token.cell.text.startswith("$") and is_usual_speed(value / 10) and not is_usual_speed(value):
        value /= 10
    if role != "size" and re.fullmatch(r"0\d+", token.text):  # 055 lost its decimal comma
        value = float(f"0.{token.text[1:]}")
    scale = token.unit.scale if token.unit and token.unit.dimension in ("speed", "power") else scale
    return Key(figure(value) if role == "size" else float(f"{value * scale:.7g}"), token.cell)


def rank(value: float | str) -> float:
    """Where a key stands in its sequence: a size counts as its leading number."""
    if isinstance(value, str):
        digits = re.search(r"\d+(?:\.\d+)?", re.sub(r"^(\d{1,2})[ ,](\d{3})$", r"\1\2", value))
        return float(digits[0]) if digits else 0.0
    return value
