"""The relations between power, torque and speed that every stage shares."""

from functools import lru_cache
from typing import TYPE_CHECKING, TypeVar

if TYPE_CHECKING:  # selection has no other use for numpy, which is slow to import
    import numpy as np
    from numpy.typing import NDArray

# 60000 / 2π, rounded as the catalogues round it: N·m from kW and r/min.
TORQUE_CONSTANT = 9550.0

# Implied efficiency T2·n1 / (9550·P1·i) of a sound rating. The floor is under the worst self-locking worm.
# The ceiling is above 1 because a maker's torque may follow an actual ratio some 5% over the nominal one.
EFFICIENCY_RANGE = (0.25, 1.07)

# Speeds of 2- to 12-pole motors at 50 and 60 Hz, and the round speeds of servo catalogues.
# They identify a speed that lost its label; a speed need not be listed to land.
USUAL_SPEEDS = (500, 600, 700, 750, 900, 1000, 1200, 1400, 1450, 1500, 1750, 1800, 2000, 2800, 2900, 3000, 3600, 4000)

Amount = TypeVar("Amount", float, "NDArray[np.float64]")


def torque_nm(power_kw: Amount, speed_rpm: Amount) -> Amount:
    """The torque on a shaft that carries this power at this speed."""
    return TORQUE_CONSTANT * power_kw / speed_rpm


def power_kw(torque_nm: Amount, speed_rpm: Amount) -> Amount:
    """The power through a shaft that carries this torque at this speed."""
    return torque_nm * speed_rpm / TORQUE_CONSTANT


@lru_cache(maxsize=4096)
def is_usual_speed(value: float) -> bool:
    """A loaded motor runs up to 4% under its nominal speed."""
    return any(0.96 * speed <= value <= speed for speed in USUAL_SPEEDS)
