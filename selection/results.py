"""What a selection returns."""

from dataclasses import dataclass, field
from functools import lru_cache
from typing import Literal

from selection.duty import Duty


@dataclass(frozen=True, kw_only=True)
class Source:
    """The cell that a number comes from."""

    table_id: str
    caption: str | None
    file: str
    page: int | None
    line: int
    col: int
    printed: str


@dataclass(frozen=True, kw_only=True)
class Step:
    """One line of the calculation."""

    symbol: str
    value: float
    unit: str = ""
    how: str = ""
    sources: tuple[Source, ...] = ()


@dataclass(frozen=True, kw_only=True)
class Check:
    """`passed` is None for a check that could not be made; `how` then says why."""

    name: str
    required: float | None
    available: float | None
    passed: bool | None
    unit: str = ""
    how: str = ""


@dataclass(frozen=True, kw_only=True)
class Motor:
    """The standard motor for the duty, or the unit's own. `start` holds its direct start against the reducer."""

    power_kw: float
    poles: int | None = None
    frequency_hz: int | None = None
    frame: str | None = None
    is_included: bool = False
    needs_inverter: bool = False
    start: Check | None = None

    def __str__(self) -> str:
        parts = [f"{shown(self.power_kw)} kW", self.poles and f"{self.poles}-pole, {self.frequency_hz} Hz"]
        parts += [self.frame and f"IEC frame {self.frame}", "on an inverter" * self.needs_inverter]
        return ", ".join(str(part) for part in (*parts, "its own" * self.is_included) if part)


@dataclass(frozen=True, kw_only=True)
class Candidate:
    catalogue: str
    edition: str
    series: str
    size: str
    ratio: float
    model: str
    method: str
    ratio_actual: float | None
    n2_rpm: float
    speed_error: float  # as a share of the wanted output speed
    margin: float  # available over required, less one, in the governing check
    governing: str
    cooling_needed: str | None  # the least with which it passes; None if none helps
    weight_kg: float | None
    input_shaft: str | None
    output_shaft: str | None
    factors: dict[str, float]
    checks: tuple[Check, ...]
    steps: tuple[Step, ...]
    warnings: tuple[str, ...]
    verdict: Literal["pass", "unverified"] = "pass"  # unverified if any check could not be made
    notes: tuple[str, ...] = ()  # the maker's restrictions that apply
    centre_height_mm: float | None = None
    motor: Motor | None = None


@dataclass(frozen=True, kw_only=True)
class Rejection:
    """A size that failed, or with no size, a series that cannot serve the duty at all."""

    catalogue: str
    series: str
    reason: str
    size: str | None = None
    ratio: float | None = None
    model: str | None = None
    margin: float | None = None
    cooling_needed: str | None = None
    factors: dict[str, float] = field(default_factory=dict)
    checks: tuple[Check, ...] = ()


@dataclass(frozen=True, kw_only=True)
class Selection:
    duty: Duty
    assumptions: tuple[str, ...]
    candidates: tuple[Candidate, ...]
    rejected: tuple[Rejection, ...]


@lru_cache(maxsize=4096)
def shown(value: float) -> str:
    """To five digits, with no exponent."""
    return f"{float(f'{value:.5g}') if abs(value) < 1e5 else round(value):f}".rstrip("0").removesuffix(".")
