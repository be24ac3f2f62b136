"""Violations of physics that remain when no single cell could be convicted."""

from collections.abc import Iterator

import numpy as np

from pipelines.quality.blame import CLEAR, blame
from pipelines.quality.blocks.derived import Derived
from pipelines.quality.cells import amount, from_sister, suggested_near
from pipelines.quality.confidence import SURE_OF_A_RELATION, SUREST, of_either
from pipelines.quality.fault import Fault, rule
from pipelines.quality.lattice import NONE, Floats, Indexes, Lattice, Mask, take
from pipelines.quality.outliers import Verdicts
from pipelines.wording import figure, say
from schemas.physics import EFFICIENCY_RANGE, power_kw

# A relation that is broken by this much is reported even when nothing shows which side is wrong.
BROKEN, BROKEN_SPREADS, BROKEN_PRINTED = 0.03, 6.0, 0.03
HIGHEST, SPEEDS_AGREE = 1.05, 0.02
# Each relation with the number of its members. The first holds up to an efficiency that is not printed.
_RELATIONS = (("t2_nm:p1_kw", 1), ("t2_nm:p2_kw", 1), ("t2_nm:p1_kw", 2), ("t1_nm:p1_kw", 1), ("p2_kw:motor_kw", 2))


def contradicted_torques(lattice: Lattice, derived: Derived, trusted: Mask) -> Iterator[Fault]:
    """Those that a power table contradicts, though they were computed from it."""
    for fact in np.flatnonzero(derived.contradicted & trusted).tolist():
        fault = from_sister(lattice, [int(derived.power[fact])], fact, derived.expected[fact])
        fault.confidence = SURE_OF_A_RELATION
        yield suggested_near(fault, lattice, fact, derived.expected[fact], 0.0)


def broken_relations(verdicts: Verdicts, trusted: Mask) -> Iterator[Fault]:
    """One cell is blamed for each."""
    panel, blamed = verdicts.panel, ~trusted
    for relation in _RELATIONS:
        witnesses = panel.of_kind(*relation)
        excesses = _excess(verdicts, witnesses, has_unprinted_losses=relation == _RELATIONS[0])
        for witness, excess in zip(witnesses[excesses != 0], excesses[excesses != 0], strict=True):
            involved = [int(at) for at in (panel.fact[witness], *panel.members[witness]) if at != NONE]
            if not blamed[involved].any():
                yield (fault := blame(verdicts, involved, excess))
                blamed[fault.facts] = True


def _excess(verdicts: Verdicts, witnesses: Indexes, has_unprinted_losses: bool) -> Floats:
    """By how much each relation's output is too high, as a logarithm; 0 where it holds."""
    panel, lattice = verdicts.panel, verdicts.panel.lattice
    at, gap = panel.fact[witnesses], panel.gap[witnesses]
    last_digit = np.append(lattice.step / lattice.value, 0.0)
    rounding = (last_digit[at] + last_digit[panel.members[witnesses, :-1]].sum(axis=1)) / 2
    if not has_unprinted_losses:
        return np.where(np.abs(gap) > BROKEN_PRINTED + rounding, gap, 0.0)
    seat = np.argmax(panel.of_fact[at] == witnesses[:, None], axis=1)
    miss, (low, high) = lattice.log[at] - verdicts.testimony.predicted[at, seat], np.log(EFFICIENCY_RANGE)
    odd = np.abs(miss) > np.maximum(BROKEN, BROKEN_SPREADS * verdicts.testimony.spread[at, seat])
    # A torque printed for all speeds fits only one of them closely.
    broken = (lattice.place["speed"][at] > 0) & (odd | (gap < low - rounding) | (gap > high + rounding))
    expected = np.where(np.isnan(miss), np.nan_to_num(panel.usual_gap[witnesses]), gap - miss)
    return np.where(broken, gap - np.clip(expected, low, 0.0), 0.0)


@rule
def impossible_efficiency(lattice: Lattice, trusted: Mask) -> Iterator[Fault]:
    """No efficiency is above 1, and no output takes more power than its motor gives."""
    for fact in np.flatnonzero(trusted & (lattice.quantity == "efficiency") & (lattice.value > 1)).tolist():
        evidence = say("finding.efficiency", printed=amount(lattice, fact))
        yield Fault("impossible_efficiency", [fact], evidence, confidence=SUREST)
    torque = lattice.sister("t2_nm")
    needed = power_kw(take(np.where(trusted, lattice.value, np.nan), torque), lattice.n2)
    for fact in np.flatnonzero(
        trusted & (lattice.quantity == "motor_kw") & (needed > EFFICIENCY_RANGE[1] * lattice.value)
    ).tolist():
        at, p2 = int(torque[fact]), amount(lattice, fact, needed[fact])
        evidence = say("finding.motor", printed=amount(lattice, fact), torque=amount(lattice, at), needed=p2)
        arithmetic = f"P2 = T2·n2/9550 = {figure(lattice.value[at])} × {figure(lattice.n2[fact])} / 9550 = {p2}"
        yield Fault("impossible_efficiency", [fact, at], evidence, arithmetic, confidence=SUREST)


@rule
def impossible_row(verdicts: Verdicts, trusted: Mask) -> Iterator[Fault]:
    """A row that prints both speeds has no unprinted ratio to excuse it: at n1 / i, its power and torque may not
    imply an efficiency above 1.05."""
    lattice, believed = verdicts.panel.lattice, np.append(trusted, True)
    power = lattice.sister("p1_kw")
    implied = power_kw(lattice.value, lattice.n2) / take(lattice.value, power)
    both_speeds = lattice.facts[["n1_rpm", "n2_rpm", "ratio"]].notna().all(axis=1).to_numpy()
    same_row = lattice.facts["line"].to_numpy(float) == take(lattice.facts["line"].to_numpy(float), power)
    # Where a row's own two speeds agree, the rounding of a small power can explain the excess.
    rounding = take(lattice.step / lattice.value, power) / 2
    agree = np.abs(lattice.n2 / lattice.facts["n2_rpm"].to_numpy(float) - 1) < SPEEDS_AGREE
    agree |= lattice.exact != lattice.ratio
    broken = (lattice.quantity == "t2_nm") & both_speeds & same_row & (implied > HIGHEST * (1 + rounding * agree))
    for fact in np.flatnonzero(broken & trusted & believed[power] & believed[lattice.exact_at]).tolist():
        involved = [int(at) for at in (fact, power[fact], lattice.exact_at[fact]) if at != NONE]
        fault = blame(verdicts, involved, float(np.log(implied[fact])))
        said = {
            "power": amount(lattice, power[fact]),
            "torque": amount(lattice, fact),
            "implied": f"{implied[fact]:.3g}",
        }
        fault.rule, fault.evidence = "impossible_row", say("finding.impossible_row", **said)
        if fault.confidence < of_either(CLEAR):
            fault.evidence += say("finding.either_side")
        yield fault
