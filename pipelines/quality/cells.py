"""Rules on single cells, each with the arithmetic behind it."""

from collections.abc import Iterator

import numpy as np

from pipelines.quality.confidence import of_cell
from pipelines.quality.fault import Fault, rule
from pipelines.quality.lattice import AXES, NONE, Lattice, Mask
from pipelines.quality.outliers import Verdicts
from pipelines.quality.slips import Suggestion, rounded, suggest
from pipelines.quality.sources import UNSURE
from pipelines.quality.witnesses import SISTER
from pipelines.wording import Sentence, figure, say
from schemas.physics import power_kw, torque_nm
from schemas.quantities import QUANTITIES, printed_unit

# A witness accuses a cell that lies this many of its spreads away.
ACCUSES = 3.0
# A relation that holds this closely gives the suggestion alone, so that it agrees with the arithmetic that is shown.
EXACT_SISTER = 0.005
# Log odds of 2 are a quarter of what convicts a printed number.
GUESSED, SOME_DOUBT, CONFIRMS = 0.7, 2.0, 0.02
# A table whose powers and torques imply more than this leaves its losses out, or follows an unprinted ratio.
BEST_EFFICIENCY = 0.995


def explain(verdicts: Verdicts, fact: int) -> Fault:
    """The fault of a convicted cell, named for the best evidence against it."""
    panel, testimony = verdicts.panel, verdicts.testimony
    lattice, estimate = panel.lattice, float(np.exp(verdicts.estimate[fact]))
    spreads = np.nan_to_num(np.abs(lattice.log[fact] - testimony.predicted[fact]) / testimony.spread[fact])
    accusers = [int(seat) for seat in np.argsort(-spreads) if spreads[seat] >= min(ACCUSES, spreads.max())]
    sisters = [seat for seat in accusers if verdicts.is_sister[fact, seat]]
    seat = (sisters or accusers)[0]
    witness, predicted = panel.of_fact[fact, seat], float(np.exp(testimony.predicted[fact, seat]))
    members = [int(at) for at in panel.members[witness, :-1] if at != NONE]
    if panel.axis[witness] != SISTER:
        fault = neighbours(lattice, AXES[panel.axis[witness]], fact, members[0], predicted, estimate)
    else:
        fault = from_sister(lattice, members, fact, predicted)
        if len(accusers) > len(sisters):
            fault.evidence += say("finding.neighbours_agree")
    fault.evidence += _order(lattice, fact, estimate)
    spread = testimony.spread[fact, seat]
    is_exact = bool(sisters) and spread <= EXACT_SISTER and abs(np.log(predicted / estimate)) <= ACCUSES * EXACT_SISTER
    suggested_near(fault, lattice, fact, *((predicted, 0.0) if is_exact else (estimate, verdicts.spread[fact])))
    fault.confidence = of_cell(verdicts, fact, fault.suggestions.get(fact))
    return fault


def suggested_near(fault: Fault, lattice: Lattice, fact: int, estimate: float, spread: float) -> Fault:
    printed, scale = lattice.printed[fact], lattice.scale[fact]
    around = np.array([near[fact] for axis in AXES for near in lattice.neighbours[axis].values()])
    steps = lattice.step[around[around != NONE]].tolist() or [lattice.step[fact]]
    return with_suggestion(fault, lattice, suggest(printed, lattice.value[fact], scale, estimate, spread, steps))


def with_suggestion(fault: Fault, lattice: Lattice, suggestion: Suggestion) -> Fault:
    (fact,) = fault.facts
    if lattice.quantity[fact] != "efficiency" or suggestion.value < 1:
        fault.suggestions = {fact: suggestion}
    return fault


def amount(lattice: Lattice, fact: int, value: float | None = None, exact: bool = False) -> str:
    """Its own value or an estimate, in the unit that its table prints."""
    unit, scale = printed_unit(lattice.quantity[fact], lattice.scale[fact])
    shown = (lattice.value[fact] if value is None else value) / scale
    return f"{figure(shown if exact or value is None else rounded(shown))} {unit}".strip()


def _result(lattice: Lattice, fact: int, value: float) -> str:
    """The end of a calculation in the base units."""
    own = f"{figure(rounded(value))} {QUANTITIES[lattice.quantity[fact]].unit}".strip()
    return " = ".join(dict.fromkeys((own, amount(lattice, fact, value))))


def _symbol(lattice: Lattice, fact: int) -> str:
    return QUANTITIES[lattice.quantity[fact]].symbol


def from_sister(lattice: Lattice, members: list[int], fact: int, predicted: float) -> Fault:
    involved = {str(lattice.quantity[at]): at for at in (fact, *members)}
    if "motor_kw" in involved:
        return motor_power(lattice, involved, fact, predicted)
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
    power, n1, n2 = str(lattice.quantity[power_at]), lattice.n1[power_at], float(lattice.n2[power_at])
    ratio = due.get("ratio_actual", lattice.exact[power_at])
    speed, speed_numbers = ("n2", figure(n2)) if np.isnan(n1 * ratio) else ("(n1/i)", f"({figure(n1)}/{figure(ratio)})")
    implied = printed["t2_nm"] / torque_nm(printed[power], n2)
    share = due["t2_nm"] / torque_nm(due[power], n2 if np.isnan(n1 * ratio) else n1 / ratio)
    is_efficiency = "efficiency" in involved or (power == "p1_kw" and share <= BEST_EFFICIENCY)
    symbol, eta = QUANTITIES[power].symbol, "η" if is_efficiency else "k"
    p, t, e = figure(due[power]), figure(due["t2_nm"]), f"{due.get('efficiency', share):.3g}"
    formula = {
        "t2_nm": f"T2 = 9550·{symbol}·{eta}/{speed} = 9550 × {p} × {e} / {speed_numbers}",
        "efficiency": f"η = T2·{speed}/(9550·{symbol}) = {t} × {speed_numbers} / (9550 × {p})",
        "ratio_actual": f"i = T2·n1/(9550·{symbol}·{eta}) = {t} × {figure(n1)} / (9550 × {p} × {e})",
        power: f"{symbol} = T2·{speed}/(9550·{eta}) = {t} × {speed_numbers} / (9550 × {e})",
    }[lattice.quantity[fact]]
    wording = "torque_law" + ("_printed" if "efficiency" in involved else "" if is_efficiency else "_lossless")
    evidence = say(
        "finding.exact_ratio" if lattice.quantity[fact] == "ratio_actual" else f"finding.{wording}",
        printed=amount(lattice, fact),
        due=amount(lattice, fact, predicted),
        power=f"{symbol} = {amount(lattice, power_at)}",
        torque=f"T2 = {amount(lattice, torque_at)}",
        implied=amount(lattice, involved["efficiency"], implied) if "efficiency" in involved else f"{implied:.3g}",
        usual=amount(lattice, involved["efficiency"]) if "efficiency" in involved else e,
        times=f"{implied / share:.3g}",
    )
    return Fault("torque_law", [fact], evidence, f"{formula} = {_result(lattice, fact, predicted)}")


@rule
def motor_power(lattice: Lattice, involved: dict[str, int], fact: int, predicted: float) -> Fault:
    """A gearmotor's output power is its motor's power times its efficiency."""
    at = [involved[name] for name in ("motor_kw", "efficiency", "p2_kw")]
    motor, efficiency, output = (figure(lattice.value[own]) for own in at)
    formulas = (f"Pm = P2/η = {output} / {efficiency}", f"η = P2/Pm = {output} / {motor}")
    formula = (*formulas, f"P2 = Pm·η = {motor} × {efficiency}")[at.index(fact)]
    due = amount(lattice, at[2], lattice.value[at[0]] * lattice.value[at[1]])
    motor, efficiency, output = (amount(lattice, own) for own in at)
    evidence = say("finding.motor_power", motor=motor, efficiency=efficiency, due=due, output=output)
    return Fault("motor_power", [fact], evidence, f"{formula} ≈ {_result(lattice, fact, predicted)}")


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
    return Fault("input_torque", [fact], evidence, f"{formula} = {_result(lattice, fact, due)}")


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
def neighbours(lattice: Lattice, axis: str, fact: int, other: int, predicted: float, estimate: float) -> Fault:
    """Ratings change smoothly with size, ratio and speed. A cell may differ from what its neighbours predict
    by no more than its own table's roughness and rounding allow."""
    row = lattice.facts.iloc[other]
    keys = {"size": f"{row['series']} {row['size']}", "ratio": f"i = {figure(lattice.ratio[other])}"}
    speed = f"n2 = {figure(lattice.n2[other])}" if np.isnan(lattice.n1[other]) else f"n1 = {figure(lattice.n1[other])}"
    conditioned = axis != "size" and isinstance(row["condition"], str)
    name = f"{_symbol(lattice, other)}[{row['condition'] if conditioned else keys.get(axis, speed)}]"
    evidence = say(
        "finding.neighbours",
        symbol=_symbol(lattice, fact),
        printed=amount(lattice, fact),
        estimate=amount(lattice, fact, estimate),
    )
    return Fault("neighbours", [fact], evidence, _scaled(lattice, fact, name, float(lattice.value[other]), predicted))


def _scaled(lattice: Lattice, fact: int, name: str, base: float, predicted: float) -> str:
    factor = figure(rounded(predicted / base))
    product = f"{name} × {factor} = {figure(base)} × {factor}"
    return f"{_symbol(lattice, fact)} ≈ {product} = {_result(lattice, fact, predicted)}"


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
def unsure_scan(verdicts: Verdicts, trusted: Mask) -> Iterator[Fault]:
    """Text recognition was unsure of a number, and the ratings around it do not confirm it. Such a number is
    suspect on less evidence than a printed one. It is gearcat's doubt, and no fault of the maker's."""
    lattice = verdicts.panel.lattice
    confidence = lattice.facts["confidence"].to_numpy(float)
    confirmed = np.abs(verdicts.estimate - lattice.log) <= np.maximum(CONFIRMS, lattice.step / lattice.value)
    unsure = (confidence < UNSURE) & ~confirmed & (verdicts.doubt > SOME_DOUBT) | (confidence < GUESSED) & ~confirmed
    for fact in np.flatnonzero(unsure & trusted).tolist():
        fault = Fault("unsure_scan", [fact], Sentence("", ""), confidence=1 - confidence[fact])
        estimate = float(np.exp(verdicts.estimate[fact]))
        yield fault if np.isnan(estimate) else suggested_near(fault, lattice, fact, estimate, verdicts.spread[fact])
