"""Selects across all catalogues."""

import math
from collections.abc import Iterable, Sequence
from dataclasses import dataclass, replace
from pathlib import Path
from typing import get_args

from schemas.methods import GearType, Shafts
from schemas.places import database_in, workspace_root
from schemas.warehouse import open_read_only, rows_of
from selection.catalogue import Series
from selection.duty import Duty, FieldError, Service, flag, service_of
from selection.loading import load_series, near
from selection.machines import Row, with_machine
from selection.ordering.nameplate import Named, find_model
from selection.results import Candidate, Rejection, Selection
from selection.sizing import Sizing


@dataclass(frozen=True, kw_only=True)
class Filter:
    """Which series to try."""

    series: str | None = None
    catalogue: str | None = None
    maker: str | None = None
    gear_type: str | None = None
    shafts: str | None = None

    def __post_init__(self) -> None:
        for name, kind in (("gear_type", GearType), ("shafts", Shafts)):
            if getattr(self, name) not in (None, *get_args(kind)):
                raise FieldError(
                    f"{flag(name)} is {getattr(self, name)!r}; choose one of {', '.join(get_args(kind))}.", name
                )

    def chosen(self, offered: Sequence[Series]) -> list[tuple[Series, list[str]]]:
        """Each series of the catalogue and the maker, with its types that were asked for by name."""
        within = [series for series in offered if self.catalogue in (None, series.catalogue)]
        if not within:
            known = ", ".join(sorted({series.catalogue for series in offered})) or "none with ratings"
            whose = f" of {self.catalogue!r}" if self.catalogue else ""
            raise FieldError(f"The warehouse has no ratings{whose}. Catalogues: {known}.", "catalogue")
        if self.maker is not None:
            makers = ", ".join(sorted({series.maker or series.catalogue for series in within}))
            within = [
                one for one in within if self.maker.casefold() in f"{one.maker or ''}\n{one.catalogue}".casefold()
            ]
            if not within:
                raise FieldError(f"There is no maker {self.maker!r}. Makers: {makers}.", "maker")
        return [(series, []) for series in within] if self.series is None else _named(within, self.series)

    def excludes(self, series: Series) -> str | None:
        rules = series.rules
        if self.gear_type and self.gear_type not in rules.gears:
            return f"it has {' and '.join(rules.gears)} gears" if rules.gears else "no recipe states its gear type"
        if self.shafts and self.shafts != rules.shafts:
            return f"its shafts are {rules.shafts}" if rules.shafts else "no recipe states how its shafts lie"
        return None


def _named(within: Sequence[Series], name: str) -> list[tuple[Series, list[str]]]:
    """By a type, a series, or the letters that several types of one series begin with."""
    asked = name.casefold()
    chosen = [
        (series, types)
        for series in within
        if (
            types := [own for own in series.types if own.casefold() == asked]
            or series.types * (series.name.casefold() == asked)
        )
    ]
    families = [(series, [own for own in series.types if own.casefold().startswith(asked)]) for series in within]
    families = [(series, types) for series, types in families if types]
    if not chosen and len({series.name for series, _ in families}) != 1:
        raise FieldError(f"There is no series or type {name!r}. Series: {', '.join(s.name for s in within)}.", "series")
    return chosen or families


@dataclass(frozen=True)
class Stock:
    """What the warehouse offers, read once for any number of duties."""

    series: list[Series]
    machines: list[Row]

    @classmethod
    def load(cls, workspace: str | Path | None, catalogue: str | None = None, only_for: Duty | None = None) -> "Stock":
        facts = "true"
        if only_for:
            n2, tolerance = only_for.output_speed, only_for.speed_tolerance or Service.speed_tolerance
            facts = near(only_for.n1 / n2, n2, tolerance / 100)
        with open_read_only(database_in(workspace_root(workspace))) as connection:
            listed = "FROM load_classes WHERE is_current ORDER BY catalogue, line, col"
            machines = [] if only_for and only_for.machine is None else rows_of(connection, listed)
            return cls(load_series(connection, catalogue, facts), machines)

    def find(self, code: str, catalogue: str | None = None) -> Named:
        """The unit that a model's code names."""
        return find_model([series for series, _ in Filter(catalogue=catalogue).chosen(self.series)], code)

    def select(self, duty: Duty, only: Filter) -> Selection:
        driven = with_machine(self.machines, duty)
        service, defaults = service_of(driven.duty)
        stated = {"servo": duty.mean_n1, "caster": duty.roll_spacing_mm}
        purposes = driven.purposes | {purpose for purpose, value in stated.items() if value}
        service = replace(service, lifts=driven.lifts, purposes=purposes)
        sizings = (Sizing(series, driven.duty, service, types) for series, types in only.chosen(self.series))
        candidates, rejected = ranked(sizings, only)
        if duty.safety is None:
            factors = {candidate.factors["SA"] for candidate in candidates if "SA" in candidate.factors}
            why = "as the machine lifts loads" if driven.lifts else "where the method has a safety factor"
            defaults += [f"--safety {' or '.join(f'{one:g}' for one in sorted(factors))}, {why}"] if factors else []
        if duty.assembly is None and any("is assumed" in note for one in candidates for note in one.notes):
            defaults.append("--assembly: each maker's first form")
        return Selection(duty=duty, assumptions=(*driven.assumed, *defaults), candidates=candidates, rejected=rejected)


def select(
    duty: Duty,
    *,
    series: str | None = None,
    catalogue: str | None = None,
    maker: str | None = None,
    gear_type: str | None = None,
    shafts: str | None = None,
    workspace: str | Path | None = None,
) -> Selection:
    """The smallest adequate reducer of every series, or of those that the filters leave. The best comes first."""
    only = Filter(series=series, catalogue=catalogue, maker=maker, gear_type=gear_type, shafts=shafts)
    return Stock.load(workspace, catalogue, duty).select(duty, only)


def ranked(sizings: Iterable[Sizing], only: Filter) -> tuple[tuple[Candidate, ...], tuple[Rejection, ...]]:
    candidates, rejected = [], []
    for sizing in sizings:
        if reason := only.excludes(sizing.series):
            rejected.append(Rejection(catalogue=sizing.series.catalogue, series=sizing.series.name, reason=reason))
            continue
        candidate, rejections = sizing.result()
        candidates += [candidate] if candidate else []
        rejected += rejections
    rejected.sort(key=lambda one: math.inf if one.margin is None else -one.margin)
    return tuple(sorted(candidates, key=_merit)), tuple(rejected)


def _merit(candidate: Candidate) -> tuple[bool, int, float, float]:
    """Special-purpose drives last; before that, those with fewest open questions; of those, the lightest."""
    unchecked = [check.name for check in candidate.checks if check.passed is None]
    return "purpose" in unchecked, len(unchecked), candidate.weight_kg or math.inf, candidate.margin
