"""The teaching page's form. It carries the whole lesson, so that a page's address does, and the server keeps none."""

from collections.abc import Callable, Mapping
from contextlib import suppress
from typing import Any

from pydantic import TypeAdapter, ValidationError

from pipelines.normalise.extract.conditions import as_case
from pipelines.normalise.text.units import unit_named
from pipelines.recipes.hints import LINE_ROLES, Hint, Named
from pipelines.teaching.lesson import Lesson, Pupil, Said
from pipelines.teaching.lines import Line
from pipelines.web.typed import MistypedError, typed_number
from pipelines.wording import figure
from schemas.quantities import QUANTITIES, RATINGS, UNITS

KINDS = ("ratings", "dimensions", "factors", "load_classes", "other")
STACKED = ("cells_1", "cells_2")  # what a grid's cells hold, from the top
LINE_FIELDS = ("holds", "unit", "size", "ratio", "n1_rpm", "condition", "symbol")
LONGEST_TEXT = 60
_SAID = TypeAdapter(dict[str, Said])


def units_for(quantity: str) -> list[str]:
    """The usual ones, the base unit first."""
    own = QUANTITIES[quantity]
    usual = (name for name, (dimension, _) in UNITS.items() if dimension == own.dimension)
    return list(dict.fromkeys([own.unit, *usual])) if own.unit else []


def _text(typed: str) -> str:
    if len(typed) > LONGEST_TEXT or not typed.isprintable():
        raise MistypedError("text")
    return typed


def _count(typed: str) -> int:
    if not typed.isdecimal() or len(typed) > 2:
        raise MistypedError("count")
    return int(typed)


def _condition(typed: str) -> str:
    with suppress(ValidationError):
        return Named(condition=_text(typed)).condition or ""
    if not (case := as_case(typed)):
        raise MistypedError("text")
    return f"case={case}"


def _among(choices: tuple[str, ...]) -> Callable[[str], str]:
    def chosen(typed: str) -> str:
        if typed not in choices:
            raise MistypedError("choice")
        return typed

    return chosen


def _unit(holds: str | None, typed: str) -> str:
    dimension = QUANTITIES[holds].dimension if holds in QUANTITIES else "speed" * (holds in ("n1_rpm", "n2_rpm"))
    with suppress(ValueError):
        if unit_named(_text(typed)).for_dimension(dimension):
            return typed
    raise MistypedError("unit")


def _rating(typed: str) -> tuple[str, str | None]:
    """From `t2_nm in kgf·m`."""
    quantity, _, unit = typed.partition(" in ")
    return _among(tuple(RATINGS))(quantity), _unit(quantity, unit) if unit else None


_KEYS: dict[str, Callable[[str], Any]] = {
    "size": _text,
    "ratio": typed_number,
    "n1_rpm": typed_number,
    "condition": _condition,
}
_OF_TABLE = _KEYS | {"series": _text, "kind": _among(KINDS), "header_rows": _count, "decimal": _among((",", "."))}
_OF_LINE = _KEYS | {"holds": _among(LINE_ROLES), "symbol": _text}


def _shown(value: object) -> str:
    return "" if value is None else figure(value) if isinstance(value, float) else str(value)


def _as_typed(hint: Hint) -> dict[str, str]:
    values = hint.defaults.model_dump() | hint.model_dump(exclude_none=True)
    cells = [" in ".join(filter(None, (name, hint.units.get(name)))) for name in hint.quantities]
    stacked = dict(zip(STACKED, [*cells, "", ""], strict=False))
    return {name: _shown(values.get(name)) for name in _OF_TABLE} | stacked


class LessonForm:
    """`errors` names a `mistyped` word for each field at fault. Such a field is left out of the lesson."""

    def __init__(self, sent: Mapping[str, str], pupil: Pupil) -> None:
        self._sent = {name: " ".join(value.split()) for name, value in sent.items()}
        self._pupil, self.errors = pupil, dict[str, str]()
        # What was said of other cells is not said of these.
        self.is_stale = sent.get("seen", pupil.marks.digest) != pupil.marks.digest
        # Only what the user changed counts, so that a field left alone undoes no edit made to the recipe meanwhile.
        self.taught = _as_typed(pupil.hint)
        shown = {name: self._sent.get(f"was_{name}", "") for name in self.taught if "seen" in sent}
        self._changed = {name: typed for name, was in shown.items() if (typed := self._sent.get(name, "")) != was}
        self.typed = self.taught | self._changed
        self.line = None if self.is_stale else pupil.lines.by_id.get(sent.get("pick") or sent.get("at", ""))
        self.lesson = Lesson(
            lines={} if self.is_stale else self._earlier() | self._now(),
            table=Hint.model_validate(self._of_table()),
            is_for_one="for_one" in sent,
        )

    @property
    def said(self) -> str:
        return _SAID.dump_json(self.lesson.lines, exclude_defaults=True).decode() if self.lesson.lines else ""

    @property
    def has_said(self) -> bool:
        """The user has just settled the chosen line."""
        return "say" in self._sent and not self.has_line_errors

    @property
    def has_line_errors(self) -> bool:
        return any(name.startswith("line_") for name in self.errors)

    def line_values(self, named: Named | None) -> dict[str, str]:
        if self.has_line_errors:
            return {name: self._sent.get(f"line_{name}", "") for name in LINE_FIELDS}
        return {name: _shown(getattr(named, name, None)) for name in LINE_FIELDS}

    def is_alone(self, line: Line) -> bool:
        """What the page offers for a line that has twins."""
        if said := self.lesson.lines.get(line.id):
            return said.alone
        return str(line.name) in self._pupil.hint.lines or not self._pupil.lines.recurs(line)

    def _earlier(self) -> dict[str, Said]:
        try:
            said = _SAID.validate_json(self._sent.get("said") or "{}")
        except ValidationError:
            self.is_stale = True
            return {}
        return {line: own for line, own in said.items() if line in self._pupil.lines.by_id}

    def _now(self) -> dict[str, Said]:
        say = self._sent.get("say")
        if say is None or self.line is None:
            return {}
        if say not in ("more", "nothing"):
            holds, _, unit = say.partition(" in ")
            dropped = () if holds in QUANTITIES else LINE_FIELDS  # only values can be for a model or a speed
            self._sent |= {f"line_{name}": "" for name in dropped} | {"line_holds": holds, "line_unit": unit}
        values = self._read(_OF_LINE, "line_") if say != "nothing" else {}
        values |= self._read({"unit": lambda typed: _unit(values.get("holds"), typed)}, "line_") if values else {}
        values |= {"suffix": self._pupil.lines.suffix(self.line)} if "unit" in values else {}
        is_alone = self.line.twins > 1 and "twins" not in self._sent
        return {} if self.has_line_errors else {self.line.id: Said(**values, alone=is_alone)}

    def _of_table(self) -> dict[str, Any]:
        changed = [name for name in self._changed if name in _OF_TABLE]
        values = dict.fromkeys(changed) | self._read({name: _OF_TABLE[name] for name in changed})
        if self._changed.keys() & STACKED:
            units = dict(self._read(dict.fromkeys(STACKED, _rating)).values())
            values |= {"quantities": list(units), "units": {name: unit for name, unit in units.items() if unit}}
        return {name: value for name, value in values.items() if name not in self.errors}

    def _read(self, readers: Mapping[str, Callable[[str], Any]], prefix: str = "") -> dict[str, Any]:
        values: dict[str, Any] = {}
        for name, read in readers.items():
            try:
                values |= {name: read(typed)} if (typed := self._sent.get(prefix + name)) else {}
            except MistypedError as error:
                self.errors[prefix + name] = str(error)
        return values
