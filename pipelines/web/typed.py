"""Numbers that a user types for a catalogue's cells."""

from pipelines.normalise.text.numbers import parse_number
from pipelines.read.markup import plain


class MistypedError(ValueError):
    """Its argument is a name among the `mistyped` words."""


def typed_number(typed: str) -> float:
    """With a decimal point or comma, as a catalogue might print it."""
    number = parse_number(plain(typed))
    if number is None or number.value <= 0 or number.percent or number.outputs > 1:
        raise MistypedError("number")
    if number.ambiguous:
        raise MistypedError("comma")
    return number.value
