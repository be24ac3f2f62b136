"""Violations of physics that remain when no single cell could be convicted."""

from collections.abc import Iterator

import numpy as np

from pipelines.quality.blocks import Derived
from pipelines.quality.cells import amount, input_torque, suggested_near, torque_law, with_suggestion
from pipelines.quality.fault import Fault, rule
from pipelines.quality.lattice import Lattice, Mask, take
from pipelines.quality.outliers import Verdicts
from pipelines.quality.slips import Suggestion, rounded
from pipelines.quality.witnesses import Panel
from pipelines.wording import figure, say
from schemas.physics import EFFICIENCY_RANGE, power_kw

# A relation that is broken by this much is reported even when nothing shows which side is wrong.
BROKEN, BROKEN_SPREADS, BROKEN_PRINTED = 0.12, 6.0, 0.03
HIGHEST, SPEEDS_AGREE = 1.05, 0.02


def broken_relations(panel: Panel, verdicts: Verdicts, derived: Derived, trusted: Mask) -> Iterator[Fault]:
    """The more doubtful side is blamed; failing that, the side that makes the reducer look stronger."""
    lattice = panel.lattice
    blamed = ~trusted
    for fact in np.flatnonzero(derived.contradicted & trusted & np.append(trusted, True)[derived.power]).tolist():
        blamed[fact] = True
        involved = {"p1_kw": int(derived.power[fact]), lattice.quantity[fact]: int(fact)}
        fault = (input_torque if "t1_nm" in involved else torque_law)(lattice, involved, fact, derived.expected[fact])
        yield suggested_near(fault, lattice, fact, derived.expected[fact], 0.0)

    for row, witness in enumerate(panel.witnesses):
        kind, at = witness.partner.kind, witness.facts
        if kind not in ("t2_nm:p1_kw", "t2_nm:p2_kw", "t2_nm:law", "t1_nm:p1_kw"):
            continue
        power = witness.partner.members[0][0][at]
        gap = lattice.log[at] - witness.base(lattice.log)[at]
        rounding = sum(
            lattice.step[i] / lattice.value[i] / 2 for i in (at, *(m[at] for m, _ in witness.partner.members))
        )
        expected = np.nan_to_num(witness.usual_gap)
        if kind == "t2_nm:p1_kw":
            low, high = np.log(EFFICIENCY_RANGE)
            miss = lattice.log[at] - verdicts.testimony.predicted[row, at]
            odd = np.abs(miss) > np.maximum(BROKEN, BROKEN_SPREADS * verdicts.testimony.spread[row, at])
            # A torque printed for all speeds fits only one of them closely.
            same_speed = lattice.places["speed"].to_numpy()[at] > 0
            broken = same_speed & (odd | (gap < low - rounding) | (gap > high + rounding))
            expected = np.clip(np.where(np.isnan(miss), expected, gap - miss), low, 0.0)
        else:
            broken, expected = np.abs(gap) > BROKEN_PRINTED + rounding, np.zeros(len(at))
        for torque, other, excess in zip(at[broken], power[broken], (gap - expected)[broken], strict=True):
            members = [int(indexes[torque]) for indexes, _ in witness.partner.members]
            if blamed[[torque, *members]].any():
                continue
            lead = verdicts.doubt[torque] - verdicts.doubt[other]
            fact = int(torque if (lead > 0 if abs(lead) > 1 else excess > 0) else other)
            blamed[fact] = True
            due = float(lattice.value[fact] * np.exp(-excess if fact == torque else excess))
            involved = {lattice.quantity[index]: index for index in (int(torque), *members)}
            fault = (input_torque if "t1_nm" in involved else torque_law)(lattice, involved, fact, due)
            fault.evidence += say("finding.either_side")
            yield with_suggestion(fault, lattice, fact, Suggestion(rounded(due)))
    yield from impossible_efficiency(lattice, ~blamed)


@rule
def impossible_efficiency(lattice: Lattice, trusted: Mask) -> Iterator[Fault]:
    """No efficiency is above 1, and no output takes more power than its motor gives."""
    for fact in np.flatnonzero(trusted & (lattice.quantity == "efficiency") & (lattice.value > 1)).tolist():
        yield Fault("impossible_efficiency", [int(fact)], say("finding.efficiency", printed=amount(lattice, fact)))
    torque = lattice.sister("t2_nm")
    needed = power_kw(take(np.where(trusted, lattice.value, np.nan), torque), lattice.n2)
    for fact in np.flatnonzero(
        trusted & (lattice.quantity == "motor_kw") & (needed > EFFICIENCY_RANGE[1] * lattice.value)
    ).tolist():
        t2, n2, p2 = (
            figure(lattice.value[torque[fact]]),
            figure(lattice.n2[fact]),
            amount(lattice, fact, needed[fact]),
        )
        evidence = say("finding.motor", printed=amount(lattice, fact), torque=t2, needed=p2)
        arithmetic = f"P2 = T2·n2/9550 = {t2} × {n2} / 9550 = {p2}"
        yield Fault("impossible_efficiency", [int(fact), int(torque[fact])], evidence, arithmetic)


@rule
def impossible_row(lattice: Lattice, trusted: Mask) -> Iterator[Fault]:
    """A row that prints both speeds has no unprinted ratio to excuse it: at n1 / i, its power and torque may not
    imply an efficiency above 1.05."""
    power = lattice.sister("p1_kw")
    implied = power_kw(lattice.value, lattice.n2) / take(lattice.value, power)
    both_speeds = lattice.facts[["n1_rpm", "n2_rpm", "ratio"]].notna().all(axis=1).to_numpy()
    same_row = lattice.facts["line"].to_numpy(float) == take(lattice.facts["line"].to_numpy(float), power)
    # Where a row's own two speeds agree, the rounding of a small power can explain the excess.
    rounding = take(lattice.step / lattice.value, power) / 2
    agree = np.abs(lattice.n2 / lattice.facts["n2_rpm"].to_numpy(float) - 1) < SPEEDS_AGREE
    agree |= lattice.exact != lattice.ratio
    broken = (lattice.quantity == "t2_nm") & both_speeds & same_row & (implied > HIGHEST * (1 + rounding * agree))
    for fact in np.flatnonzero(broken & trusted & np.append(trusted, False)[power]).tolist():
        due = lattice.value[fact] / implied[fact]
        fault = torque_law(lattice, {"p1_kw": int(power[fact]), "t2_nm": fact}, fact, due)
        fault.rule, fault.evidence = "impossible_row", fault.evidence + say("finding.either_side")
        yield with_suggestion(fault, lattice, fact, Suggestion(rounded(due)))
