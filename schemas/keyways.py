"""Parallel keys: a shaft's diameter fixes the key's width b, and the height over the key t = d + h − t1."""

from bisect import bisect_left

# DIN 6885-1, from secondary sources, in mm.
_UP_TO = (12, 17, 22, 30, 38, 44, 50, 58, 65, 75, 85, 95, 110, 130, 150, 170, 200, 230, 260, 290, 330, 380, 440, 500)
_WIDTHS = (4, 5, 6, 8, 10, 12, 14, 16, 18, 20, 22, 25, 28, 32, 36, 40, 45, 50, 56, 63, 70, 80, 90, 100)
_RISES = (1.5, 2, 2.5, 3, 3, 3, 3.5, 4, 4, 4.5, 5, 5, 6, 7, 8, 9, 10, 11, 12, 12, 14, 15, 17, 19)

# Older series follow an earlier standard, whose keys are up to a size wider and this much higher.
OLDER_WIDTH, OLDER_HEIGHT_MM = 0.21, 3.0
# A hub's keyway is this much deeper than the key.
CLEARANCE_MM = 0.5


def parallel_key(diameter: float) -> tuple[float, float] | None:
    """The key's width and the height over it; None outside the standard's range."""
    at = bisect_left(_UP_TO, diameter)
    return (_WIDTHS[at], diameter + _RISES[at]) if diameter > 10 and at < len(_UP_TO) else None


def diameter_under(height: float) -> float | None:
    """The whole-millimetre diameter that has this height over its key."""
    keyed = ((d, parallel_key(d)) for d in range(int(height) - 20, int(height)))
    return next((float(d) for d, key in keyed if key and abs(key[1] - height) <= CLEARANCE_MM), None)
