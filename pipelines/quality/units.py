"""The rule on a table's unit labels."""

import math
from collections.abc import Iterator

import pandas as pd

from pipelines.normalise.text.numbers import tidy
from pipelines.quality.confidence import SUREST
from pipelines.quality.fault import Fault, rule
from pipelines.quality.slips import Suggestion
from pipelines.wording import say
from schemas.physics import EFFICIENCY_RANGE, TORQUE_CONSTANT
from schemas.quantities import QUANTITIES, UNITS, printed_unit

# The label is wrong when this share of a table's ratings is impossible with it, and as many possible with another.
MOST, FEWEST = 0.7, 3
TYPICAL_EFFICIENCY = 0.85
_POINT = ["series", "size", "ratio", "n1_rpm", "n2"]


@rule
def unit_label(facts: pd.DataFrame) -> Iterator[Fault]:
    """Nearly all of a table's powers and torques imply an impossible efficiency, but a sound one in another unit."""
    facts = facts.assign(n2=(facts["n1_rpm"] / facts["ratio"]).fillna(facts["n2_rpm"]))
    powers, torques = (facts[facts["quantity"] == name].dropna(subset="n2") for name in ("p1_kw", "t2_nm"))
    pairs = powers.merge(torques, on=[*_POINT, "condition"], suffixes=("_p", "_t"))
    pairs["implied"] = pairs["value_t"] * pairs["n2"] / (TORQUE_CONSTANT * pairs["value_p"])
    blamed = set()
    for _, table in pairs.groupby(["table_id_p", "table_id_t"]):
        if len(table) < FEWEST or table["implied"].between(*EFFICIENCY_RANGE).mean() > 1 - MOST:
            continue
        options: list[tuple[float, int, str, str, float, str]] = []
        for quantity, side, sign in (("t2_nm", "t", 1), ("p1_kw", "p", -1)):
            scale = float(table[f"scale_{side}"].iloc[0])
            for unit, (dimension, size) in UNITS.items():
                implied = table["implied"] * (size / scale) ** sign
                if dimension == QUANTITIES[quantity].dimension and implied.between(0.4, 1.02).mean() >= MOST:
                    miss = round(abs(math.log(implied.median() / TYPICAL_EFFICIENCY)), 1)
                    options.append((miss, len(options), table[f"table_id_{side}"].iloc[0], quantity, scale, unit))
        if not options or (best := min(options))[2:4] in blamed:
            continue
        _, _, table_id, quantity, scale, unit = best
        blamed.add(best[2:4])
        own = facts[(facts["table_id"] == table_id) & (facts["quantity"] == quantity) & (facts["scale"] == scale)]
        printed, size = printed_unit(quantity, scale)
        printed = printed if size == scale else f"{scale:g} {printed}"
        implied_text = f"{table['implied'].median():.3g}"
        symbol = QUANTITIES[quantity].symbol
        evidence = say("finding.unit_label", symbol=symbol, printed=printed, implied=implied_text, unit=unit)
        converted = own["value"] / scale * UNITS[unit][1]
        suggestions = {int(str(fact)): Suggestion(tidy(value)) for fact, value in converted.items()}
        yield Fault("unit_label", list(suggestions), evidence, None, suggestions, confidence=SUREST)
