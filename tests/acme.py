"""An invented catalogue whose ratings follow the physics exactly."""

SIZES, RATIOS, SPEEDS = (80, 100, 125, 160, 200, 250, 315), (10, 12.5, 16, 20, 25, 31.5), (1500, 1000, 750)


def torque(size, ratio, speed):
    return round(600 * (size / 80) ** 2.6 * (ratio / 10) ** 0.05 * (1500 / speed) ** 0.2)


def power(size, ratio, speed):
    return round(torque(size, ratio, speed) * speed / ratio / 9550 / (0.95 - ratio / 200), 2)


def catalogue(changes=(), sizes=SIZES, stacked=True):
    """`changes` maps (size, ratio, speed) to the text printed there instead."""
    heading = "Input power P1 (kW), output torque T2 (N·m)" if stacked else "Input power P1 (kW)"
    lines = ["AB series reducers", "", heading, "\t".join(["Ratio i", "n1 r/min", *(f"AB{size}" for size in sizes)])]
    for ratio in RATIOS:
        for speed in SPEEDS:
            points = [(size, ratio, speed) for size in sizes]
            cells = [dict(changes).get(p, f"{power(*p):.2f}" + f" {torque(*p)}" * stacked) for p in points]
            lines.append("\t".join([str(ratio) if speed == SPEEDS[0] else "", str(speed), *cells]))
    return "\n".join(lines) + "\n"


POINT = (160, 20, 1000)
SLIPPED = f"{power(*POINT) * 10:.1f}"
WITH_TYPO = catalogue({POINT: f"{SLIPPED} {torque(*POINT)}"})
