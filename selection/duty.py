"""What the reducer has to do."""

import math
import re
from dataclasses import dataclass, fields
from typing import Literal, get_args

from schemas.errors import GearcatError

Load = Literal["uniform", "moderate", "heavy"]
PrimeMover = Literal["electric", "hydraulic", "multi-cylinder", "single-cylinder"]
Site = Literal["small-room", "large-room", "outdoor"]
Cooling = Literal["none", "fan", "coil", "forced"]
COOLINGS: tuple[Cooling, ...] = get_args(Cooling)

TEXTS = ("machine", "assembly")
CHOICES = {"load": Load, "prime_mover": PrimeMover, "site": Site, "cooling": Cooling}
_BOUNDS = {"hours": (0, 24), "duty": (0, 100), "speed_tolerance": (0, 50)}
# Every other number lies well inside this, and the arithmetic stays finite.
_ANY = (1e-6, 1e12)


class FieldError(GearcatError):
    """One field of a duty or a filter is at fault, so that a form can say so beside it."""

    def __init__(self, message: str, field: str) -> None:
        super().__init__(message)
        self.field = field


@dataclass(frozen=True, kw_only=True)
class Duty:
    """`power_kw` is the power that enters the input shaft. Torques and shaft loads are at the output shaft.

    What is left as None takes a default, which the selection lists among its assumptions.
    """

    n1: float
    power_kw: float | None = None
    torque_nm: float | None = None
    ratio: float | None = None
    n2: float | None = None
    load: Load | None = None
    machine: str | None = None
    hours: float | None = None
    starts: float | None = None
    duty: float | None = None
    ambient: float | None = None
    safety: float | None = None
    prime_mover: PrimeMover | None = None
    site: Site | None = None
    cooling: Cooling | None = None
    peak_torque_nm: float | None = None
    starting_torque_nm: float | None = None
    radial_load_n: float | None = None
    axial_load_n: float | None = None
    roll_spacing_mm: float | None = None
    speed_tolerance: float | None = None
    emergency_torque_nm: float | None = None
    mean_n1: float | None = None
    assembly: str | None = None

    def __post_init__(self) -> None:
        for field in fields(self):
            if (value := getattr(self, field.name)) is not None:
                check_value(field.name, value)
        for one, other in (("power_kw", "torque_nm"), ("ratio", "n2")):
            if (getattr(self, one) is None) == (getattr(self, other) is None):
                raise FieldError(f"Give either {flag(one)} or {flag(other)}, and not both.", other)
        if self.load and self.machine:
            raise FieldError("Give either --load or --machine, and not both.", "load")
        if self.output_speed >= self.n1:
            raise FieldError(
                "A reducer's output turns slower than its input: check --n1 and --ratio or --n2.",
                "n2" if self.n2 else "ratio",
            )
        if self.torque_nm and self.peak_torque_nm and self.peak_torque_nm < self.torque_nm:
            raise FieldError("--peak-torque-nm is below --torque-nm.", "peak_torque_nm")
        if self.mean_n1 and self.mean_n1 > self.n1:
            raise FieldError("--mean-n1 is above --n1, which is the top speed.", "mean_n1")
        if self.assembly is not None and not re.fullmatch(r"[A-Za-z]{1,4}|[1-9]", str(self.assembly)):
            raise FieldError(f"--assembly is {self.assembly!r}; give the form alone, such as II, 2 or B.", "assembly")

    @property
    def output_speed(self) -> float:
        return self.n2 or self.n1 / (self.ratio or 1)


def flag(name: str) -> str:
    return "--" + name.replace("_", "-")


def check_value(name: str, value: object) -> None:
    if name in TEXTS:
        return
    if name in CHOICES:
        if value not in get_args(CHOICES[name]):
            raise FieldError(f"{flag(name)} is {value!r}; choose one of {', '.join(get_args(CHOICES[name]))}.", name)
        return
    if not isinstance(value, int | float) or not math.isfinite(value):
        raise FieldError(f"{flag(name)} is {value!r}, which is not a number.", name)
    low, high = _BOUNDS.get(name, _ANY)
    if name in ("ambient", "starts", "safety"):
        least = {"ambient": -273, "starts": 0, "safety": 1}[name]
        if not least <= value <= high:
            raise FieldError(f"{flag(name)} is {value:g}; it must be {least} or more.", name)
    elif not low < value <= high:
        raise FieldError(f"{flag(name)} is {value:g}; it must be above zero and at most {high:g}.", name)


@dataclass(frozen=True)
class Service:
    """A duty's conditions with the defaults filled in: those under which makers state their ratings."""

    load: Load = "uniform"
    hours: float = 8
    starts: float = 10
    duty: float = 100
    ambient: float = 20
    prime_mover: PrimeMover = "electric"
    site: Site = "small-room"
    cooling: Cooling = "none"
    # Half the step between neighbouring ratios of the finest series.
    speed_tolerance: float = 6
    # What the driven machine implies: that it lifts loads, and the special purposes that it serves.
    lifts: bool = False
    purposes: frozenset[str] = frozenset()


def service_of(duty: Duty) -> tuple[Service, list[str]]:
    """The conditions, and each default that was assumed."""
    given = {field.name: getattr(duty, field.name) for field in fields(Service) if hasattr(duty, field.name)}
    assumed = [f"{flag(name)} {getattr(Service, name)}" for name, value in given.items() if value is None]
    return Service(**{name: value for name, value in given.items() if value is not None}), assumed
