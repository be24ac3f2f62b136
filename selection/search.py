"""Selects across all catalogues."""

import math
from pathlib import Path

from schemas.errors import GearcatError
from schemas.places import database_in, workspace_root
from schemas.warehouse import open_read_only
from selection.catalogue import Series, load_series
from selection.duty import Duty, service_of
from selection.machines import with_machine
from selection.results import Candidate, Selection
from selection.sizing import size_series


def select(
    duty: Duty, *, series: str | None = None, catalogue: str | None = None, workspace: str | Path | None = None
) -> Selection:
    """The smallest adequate reducer of every series, or of one series, type or catalogue. The best comes first."""
    with open_read_only(database_in(workspace_root(workspace))) as connection:
        stated, assumptions = with_machine(connection, duty)
        service, defaults = service_of(stated)
        n2 = duty.output_speed
        offered = load_series(connection, duty.n1 / n2, n2, service.speed_tolerance / 100 + 1e-6, catalogue)
    candidates, rejected = [], []
    for one, type_name in _chosen(offered, series, catalogue):
        candidate, rejections = size_series(one, stated, service, type_name)
        candidates += [candidate] if candidate else []
        rejected += rejections
    for step in (step for candidate in candidates for step in candidate.steps if step.symbol == "SA"):
        defaults += [f"--safety {step.value:g}, where the method has a safety factor"] if duty.safety is None else []
    return Selection(
        duty=duty,
        assumptions=tuple(dict.fromkeys([*assumptions, *defaults])),
        candidates=tuple(sorted(candidates, key=_merit)),
        rejected=tuple(sorted(rejected, key=lambda r: math.inf if r.margin is None else -r.margin)),
    )


def _merit(candidate: Candidate) -> tuple[int, float, float]:
    """Those that could be checked against every load that the duty states; then the lightest."""
    unchecked = sum(check.passed is None and check.name != "thermal" for check in candidate.checks)
    return unchecked, candidate.weight_kg or math.inf, candidate.margin


def _chosen(offered: list[Series], name: str | None, catalogue: str | None) -> list[tuple[Series, str | None]]:
    """Each series to try, with the type that was asked for."""
    within = [series for series in offered if catalogue in (None, series.catalogue)]
    if not within:
        known = ", ".join(sorted({series.catalogue for series in offered})) or "none with ratings"
        raise GearcatError(
            f"The warehouse has no ratings{f' of {catalogue!r}' if catalogue else ''}. Catalogues: {known}."
        )
    if name is None:
        return [(series, None) for series in within]
    chosen: list[tuple[Series, str | None]] = []
    for series in within:
        types = [own for own in series.types if own.casefold() == name.casefold()]
        if types or series.name.casefold() == name.casefold():
            series.is_asked_for = True
            chosen.append((series, next(iter(types), None)))
    if not chosen:
        raise GearcatError(f"There is no series or type {name!r}. Series: {', '.join(s.name for s in within)}.")
    return chosen
