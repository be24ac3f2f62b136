"""Rules on single cells, each with the arithmetic behind it."""

from collections.abc import Iterator

import numpy as np

from pipelines.quality.fault import Fault, rule
from pipelines.quality.lattice import AXES, NONE, Lattice, Mask, Partner, take
from pipelines.quality.outliers import Verdicts
from pipelines.quality.slips import Suggestion, rounded, suggest
from pipelines.quality.witnesses import Panel
from pipelines.wording import Sentence, figure, say
from schemas.physics import power_kw, torque_nm
from schemas.quantities import QUANTITIES

# A witness accuses a cell that lies this many of its spreads away.
ACCUSES = 3.0
# Recognition scores clean print above 0.95. Log odds of 2 are a quarter of what convicts a printed number.
UNSURE, GUESSED, SOME_DOUBT, CONFIRMS = 0.9, 0.7, 2.0, 0.02


def explain(panel: Panel, verdicts: Verdicts, fact: int) -> Fault:
    """The fault of a convicted cell, named for the best evidence against it."""
    lattice, testimony = panel.lattice, verdicts.testimony
    spreads = np.nan_to_num(np.abs(lattice.log[fact] - testimony.predicted[:, fact]) / testimony.spread[:, fact])
    accusers = [int(row) for row in np.argsort(-spreads) if spreads[row] >= min(ACCUSES, spreads.max())]
    sisters = [row for row in accusers if panel.witnesses[row].partner.is_sister]
    row = (sisters or accusers)[0]
    partner, predicted = panel.witnesses[row].partner, float(np.exp(testimony.predicted[row, fact]))
    estimate = float(np.exp(verdicts.estimate[fact]))
    if not sisters:
        fault = neighbours(lattice, partner, fact, predicted, estimate)
    else:
        fault = _from_sister(lattice, partner, fact, predicted)
        if len(accusers) > len(sisters):
            fault.evidence += say("finding.neighbours_agree")
    fault.evidence += _order(lattice, fact, estimate)
    return suggested_near(fault, lattice, fact, estimate, verdicts.spread[fact])


def suggested_near(fault: Fault, lattice: Lattice, fact: int, estimate: float, spread: float) -> Fault:
    printed, scale = lattice.facts["printed"].iloc[fact], lattice.facts["scale"].iloc[fact]
    around = np.array([fact, *(near[fact] for axis in AXES for near in lattice.neighbours[axis].values())])
    finest = float(np.nanmin(take(lattice.step, around)))
    suggestion = suggest(printed, lattice.value[fact], scale, estimate, spread, finest)
    return with_suggestion(fault, lattice, int(fact), suggestion)


def with_suggestion(fault: Fault, lattice: Lattice, fact: int, suggestion: Suggestion) -> Fault:
    if lattice.quantity[fact] == "efficiency" and suggestion.value > 1:
        return fault
    fault.suggestions = {fact: suggestion}
    shown = figure(suggestion.value / lattice.facts["scale"].iloc[fact])
    fault.evidence += say(f"slip.{suggestion.slip or 'estimate'}", value=shown)
    beside = [take(lattice.value, lattice.neighbours[axis][d][fact : fact + 1])[0] for axis in AXES for d in (-1, 1)]
    if lattice.facts["printed"].iloc[fact].startswith("$"):
        fault.evidence += say("finding.latex")
    elif suggestion.lookalike or lattice.facts["confidence"].iloc[fact] < UNSURE:
        fault.evidence += say("finding.lookalike")
    elif suggestion.slip is None and lattice.value[fact] in beside:
        fault.evidence += say("finding.repeats_cell")
    else:
        return fault
    fault.likely_source = "conversion"
    return fault


def amount(lattice: Lattice, fact: int, value: float | None = None) -> str:
    unit = QUANTITIES[lattice.quantity[fact]].unit
    return f"{figure(lattice.value[fact] if value is None else rounded(value))} {unit}".strip()


def _symbol(lattice: Lattice, fact: int) -> str:
    return QUANTITIES[lattice.quantity[fact]].symbol


def _from_sister(lattice: Lattice, partner: Partner, fact: int, predicted: float) -> Fault:
    involved = {lattice.quantity[fact]: fact} | {lattice.quantity[at[fact]]: int(at[fact]) for at, _ in partner.members}
    if "t2_nm" in involved and {"p1_kw", "p2_kw"} & involved.keys():
        return torque_law(lattice, involved, fact, predicted)
    if involved.keys() == {"p1_kw", "t1_nm"}:
        return input_torque(lattice, involved, fact, predicted)
    return sister_value(lattice, involved, fact, predicted)


@rule
def torque_law(lattice: Lattice, involved: dict[str, int], fact: int, predicted: float) -> Fault:
    """T2 ≈ 9550·P1·i·η/n1, or 9550·P/n2 where only n2 is printed. i is the exact ratio if the table gives it. η is
    as printed, or else what the ratings alongside imply.
    The cell blamed is the one that its neighbours also contradict."""
    power_at, torque_at = involved.get("p1_kw", involved.get("p2_kw", NONE)), involved["t2_nm"]
    printed = {quantity: float(lattice.value[at]) for quantity, at in involved.items()}
    due = printed | {lattice.quantity[fact]: predicted}
    power, n2 = lattice.quantity[power_at], float(lattice.n2[power_at])
    implied, efficiency = (values["t2_nm"] / torque_nm(values[power], n2) for values in (printed, due))
    symbol = QUANTITIES[power].symbol
    if np.isnan(lattice.n1[power_at] * lattice.ratio[power_at]):
        speed, speed_numbers = "n2", figure(n2)
    else:
        speed, speed_numbers = "(n1/i)", f"({figure(lattice.n1[power_at])}/{figure(lattice.exact[power_at])})"
    p, t, e = figure(due[power]), figure(due["t2_nm"]), f"{efficiency:.3g}"
    formula = {
        "t2_nm": f"T2 = 9550·{symbol}·η/{speed} = 9550 × {p} × {e} / {speed_numbers}",
        "efficiency": f"η = T2·{speed}/(9550·{symbol}) = {t} × {speed_numbers} / (9550 × {p})",
        power: f"{symbol} = T2·{speed}/(9550·η) = {t} × {speed_numbers} / (9550 × {e})",
    }[lattice.quantity[fact]]
    evidence = say(
        "finding.torque_law_printed" if "efficiency" in involved else "finding.torque_law",
        power=f"{symbol} = {amount(lattice, power_at)}",
        torque=f"T2 = {amount(lattice, torque_at)}",
        implied=f"{implied:.3g}",
        usual=f"{printed.get('efficiency', efficiency):.3g}",
    )
    return Fault("torque_law", [fact], evidence, f"{formula} = {amount(lattice, fact, predicted)}")


@rule
def input_torque(lattice: Lattice, involved: dict[str, int], fact: int, predicted: float) -> Fault:
    """T1 = 9550·P1/n1, between a torque table and its power table."""
    power, torque, n1 = (
        float(lattice.value[involved["p1_kw"]]),
        float(lattice.value[involved["t1_nm"]]),
        float(lattice.n1[fact]),
    )
    if fact == involved["t1_nm"]:
        other, due = involved["p1_kw"], torque_nm(power, n1)
        formula = f"T1 = 9550·P1/n1 = 9550 × {figure(power)} / {figure(n1)}"
    else:
        other, due = involved["t1_nm"], power_kw(torque, n1)
        formula = f"P1 = T1·n1/9550 = {figure(torque)} × {figure(n1)} / 9550"
    evidence = _sister_evidence(lattice, fact, other, predicted)
    return Fault("input_torque", [fact], evidence, f"{formula} = {amount(lattice, fact, due)}")


@rule
def sister_value(lattice: Lattice, involved: dict[str, int], fact: int, predicted: float) -> Fault:
    """Input and output torque, rated and peak torque, and nominal and actual ratio keep steady proportions."""
    other = next((at for at in involved.values() if at != fact), None)
    if other is None:
        nominal = float(lattice.ratio[fact])
        evidence = say("finding.nominal_ratio", printed=amount(lattice, fact), nominal=nominal)
        name, base = "i", nominal
    else:
        evidence = _sister_evidence(lattice, fact, other, predicted)
        name, base = _symbol(lattice, other), float(lattice.value[other])
    return Fault("sister_value", [fact], evidence, _scaled(lattice, fact, name, base, predicted))


@rule
def neighbours(lattice: Lattice, partner: Partner, fact: int, predicted: float, estimate: float) -> Fault:
    """Ratings change smoothly with size, ratio and speed. A cell may differ from what its neighbours predict
    by no more than its own table's roughness and rounding allow."""
    other = int(partner.members[0][0][fact])
    row = lattice.facts.iloc[other]
    keys = {"size": f"{row['series']} {row['size']}", "ratio": f"i = {figure(lattice.ratio[other])}"}
    speed = f"n2 = {figure(lattice.n2[other])}" if np.isnan(lattice.n1[other]) else f"n1 = {figure(lattice.n1[other])}"
    conditioned = partner.kind != "size" and isinstance(row["condition"], str)
    name = f"{_symbol(lattice, other)}[{row['condition'] if conditioned else keys.get(partner.kind, speed)}]"
    evidence = say(
        "finding.neighbours",
        symbol=_symbol(lattice, fact),
        printed=amount(lattice, fact),
        estimate=amount(lattice, fact, estimate),
    )
    return Fault("neighbours", [fact], evidence, _scaled(lattice, fact, name, float(lattice.value[other]), predicted))


def _scaled(lattice: Lattice, fact: int, name: str, base: float, predicted: float) -> str:
    factor = figure(rounded(predicted / base))
    return (
        f"{_symbol(lattice, fact)} ≈ {name} × {factor} = {figure(base)} × {factor} = {amount(lattice, fact, predicted)}"
    )


def _sister_evidence(lattice: Lattice, fact: int, other: int, predicted: float) -> Sentence:
    return say(
        "finding.sister",
        symbol=_symbol(lattice, fact),
        printed=amount(lattice, fact),
        sister=f"{_symbol(lattice, other)} = {amount(lattice, other)}",
        line=int(lattice.facts["line"].iloc[other]),
        estimate=amount(lattice, fact, predicted),
    )


def _order(lattice: Lattice, fact: int, estimate: float) -> Sentence:
    """Says so when the print, but not the estimate, breaks the rise with size."""
    for distance, name in ((-1, "below_smaller"), (1, "above_larger")):
        other = lattice.neighbours["size"][distance][fact]
        if other != NONE and lattice.quantity[fact] not in ("efficiency", "ratio_actual"):
            bound = lattice.value[other]
            if (lattice.value[fact] - bound) * distance > 0 > (estimate - bound) * distance:
                return say(f"finding.{name}", size=lattice.facts["size"].iloc[other])
    return Sentence("", "")


@rule
def unsure_scan(lattice: Lattice, verdicts: Verdicts, trusted: Mask) -> Iterator[Fault]:
    """Text recognition was unsure of a number, and the ratings around it do not confirm it. Such a number is
    suspect on less evidence than a printed one."""
    confidence = lattice.facts["confidence"].to_numpy(float)
    confirmed = np.abs(verdicts.estimate - lattice.log) <= np.maximum(CONFIRMS, lattice.step / lattice.value)
    unsure = (confidence < UNSURE) & ~confirmed & (verdicts.doubt > SOME_DOUBT) | (confidence < GUESSED) & ~confirmed
    for fact in np.flatnonzero(unsure & trusted).tolist():
        evidence = say(
            "finding.unsure_scan", printed=lattice.facts["printed"].iloc[fact], sure=f"{confidence[fact]:.0%}"
        )
        fault = Fault("unsure_scan", [fact], evidence, likely_source="conversion")
        estimate = float(np.exp(verdicts.estimate[fact]))
        yield fault if np.isnan(estimate) else suggested_near(fault, lattice, fact, estimate, verdicts.spread[fact])
