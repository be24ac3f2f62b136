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
# What American tables print for loaded motors on 60 Hz.
_LOADED_SPEEDS = (580, 690, 720, 850, 860, 1140, 1150, 3450)
# The rated powers of standard motors (IEC 60072-1).
IEC_KW: tuple[float, ...] = (0.06, 0.09, 0.12, 0.18, 0.25, 0.37, 0.55, 0.75, 1.1, 1.5, 2.2, 3, 4, 5.5, 7.5, 11, 15)
IEC_KW += (18.5, 22, 30, 37, 45, 55, 75, 90, 110, 132, 160, 200, 250, 315, 355, 400, 450, 500, 560, 630, 710, 800)
IEC_KW += (900, 1000)
# The steps above this are the preferred numbers that any rating may be rounded to, so they show no motor.
_LARGEST_TELLING_KW = 315
_NEMA_HP = (0.25, 0.33, 0.5, 0.75, 1, 1.5, 2, 3, 5, 7.5, 10, 15, 20, 25, 30, 40, 50, 60, 75, 100, 125, 150, 200)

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
    return value in _LOADED_SPEEDS or any(0.96 * speed <= value <= speed for speed in USUAL_SPEEDS)


def is_motor_size(kw: float) -> bool:
    """Within 2% of a step of IEC 60072-1, or of NEMA's steps in horsepower."""
    sizes = (*IEC_KW, *(0.7457 * hp for hp in _NEMA_HP))
    return any(abs(kw / size - 1) <= 0.02 for size in sizes if size <= _LARGEST_TELLING_KW)
