"""A duty as the form holds it: what was typed, and what is wrong with each field."""

from collections.abc import Iterator, Mapping
from contextlib import contextmanager
from dataclasses import dataclass, field, fields
from typing import Any, get_args

from schemas.errors import GearcatError
from schemas.methods import GearType, Shafts
from selection.duty import CHOICES, Duty, FieldError, check_value
from selection.search import Filter
from selection.typed import DUTY_FIELDS, duty_from, units_of, value_from

FILTERS = tuple(one.name for one in fields(Filter))
OPTIONS = {name: get_args(kind) for name, kind in (CHOICES | {"gear_type": GearType, "shafts": Shafts}).items()}
# The units that a field's menu offers, its own first. The address names another as `power_kw_unit=hp`.
UNITS = {name: units for name in DUTY_FIELDS if (units := units_of(name))}
FIXED_UNITS = {"n1": "r/min", "n2": "r/min", "mean_n1": "r/min", "ratio": ": 1", "hours": "h", "starts": "/h"}
FIXED_UNITS |= {"duty": "%", "speed_tolerance": "%", "ambient": "°C", "roll_spacing_mm": "mm"}
NAMES = (*DUTY_FIELDS, *FILTERS, *(f"{name}_unit" for name in UNITS))
_NEEDED = (("power_kw", "torque_nm"), ("n1",), ("ratio", "n2"))


@dataclass
class Form:
    typed: dict[str, str]
    errors: dict[str, str] = field(default_factory=dict)

    @classmethod
    def of(cls, query: Mapping[str, str], names: tuple[str, ...] = NAMES) -> "Form":
        return cls({name: text for name in names if (text := query.get(name, "")).strip()})

    @contextmanager
    def blaming(self, name: str) -> Iterator[None]:
        """An error inside stands beside the field that it names, or else beside this one."""
        try:
            yield
        except GearcatError as error:
            self.errors.setdefault(error.field if isinstance(error, FieldError) else name, str(error))

    @property
    def missing(self) -> list[str]:
        """The first of each group of fields of which one must be filled."""
        return [group[0] for group in _NEEDED if self.typed.keys().isdisjoint(group)]

    def values(self) -> dict[str, Any]:
        """The duty's fields that are sound. Each of the others gets its error."""
        units = {name: self.typed.get(f"{name}_unit", "") for name in UNITS}
        values = {}
        for name in (name for name in DUTY_FIELDS if name in self.typed):
            with self.blaming(name):
                check_value(name, value := value_from(name, self.typed[name], units.get(name, "")))
                values[name] = value
        return values

    def only(self) -> Filter:
        with self.blaming("series"):
            return filter_from(self.typed)
        return Filter()

    def duty(self) -> Duty | None:
        values = self.values()
        if not self.errors and not self.missing:
            with self.blaming("n1"):
                return duty_from(values)
        return None


def filter_from(typed: Mapping[str, str]) -> Filter:
    return Filter(**{name: typed.get(name, "").strip() or None for name in FILTERS})
