"""What a heading meant, where it could mean two things and the rest of the table shows which."""

from collections import Counter, defaultdict
from collections.abc import Callable, Sequence
from dataclasses import replace
from itertools import chain

from pipelines.normalise.candidate import Candidate
from pipelines.normalise.judge import Sisters, agreement
from pipelines.normalise.ledger import Guess, Ledger, Reading
from pipelines.normalise.text.meaning import SIDES
from pipelines.wording import figure
from schemas.physics import is_motor_size, torque_nm
from schemas.quantities import QUANTITIES

# The share that must agree. It leaves room for typos, and is out of reach by chance.
NEARLY_ALL = 0.8
# No gearing loses less than this, so a power that gives more is the output's.
LOSSLESS = (0.992, 1.008)
# Fewer powers than this may all be odd motors.
FEWEST_POWERS = 4


def with_quantities_settled(
    readings: list[Reading], candidate: Candidate, sisters: Sisters, ledger: Ledger
) -> list[Reading]:
    readings = _loads_against_torque(readings, ledger)
    readings = _with_stronger_words(readings)
    readings = _maximum_as_rated(readings, ledger)
    readings = _average_as_rated(readings, sisters)
    readings = _input_loads(readings, candidate)
    return _output_power(_motor_power(_rated_power(readings)))


def _renamed(readings: Sequence[Reading], is_meant: Callable[[Reading], bool], quantity: str) -> list[Reading]:
    return [replace(reading, quantity=quantity) if is_meant(reading) else reading for reading in readings]


def _says(reading: Reading, quantity: str, *qualifiers: str) -> bool:
    heading = reading.origin.heading
    return reading.quantity == quantity and not heading.given and any(map(heading.has, qualifiers))


def _loads_against_torque(readings: list[Reading], ledger: Ledger) -> list[Reading]:
    """With no ratio or speed, a size's many torques beside shaft loads are the loads' key, and not ratings."""
    torques = {(r.row, r.size): r for r in readings if r.quantity == "t2_nm"}
    loads = [reading for reading in readings if QUANTITIES[reading.quantity].dimension == "force"]
    if not loads or len(loads) + len(torques) < len(readings) or any(r.keys.keys() != {"size"} for r in readings):
        return readings
    if len(torques) <= len({size for _, size in torques}) or len({r.origin for r in torques.values()}) > len(
        {r.size for r in loads}
    ):
        return readings
    ledger.keys.update(reading.cell for reading in torques.values())
    ledger.reject((r.cell for r in loads if (r.row, r.size) not in torques), "no_key")
    return [
        replace(r, cases={"t2_nm": figure(torques[r.row, r.size].value)}) for r in loads if (r.row, r.size) in torques
    ]


def _with_stronger_words(readings: list[Reading]) -> list[Reading]:
    """Beside a repeated peak, a momentary one is for emergencies. Beside a rated torque, a maximum one is a peak."""
    if any(_says(r, "t2_peak_nm", "peak") and not r.origin.heading.has("momentary") for r in readings):
        readings = _renamed(readings, lambda r: _says(r, "t2_peak_nm", "momentary"), "t2_emergency_nm")
    is_geared = any(r.quantity in ("motor_kw", "service_factor") for r in readings)
    plain = any(r.quantity == "t2_nm" and not _is_maximum(r) and r.origin.heading.has("rated") for r in readings)
    return (
        _renamed(readings, lambda r: r.quantity == "t2_nm" and _is_maximum(r), "t2_peak_nm")
        if plain and not is_geared
        else readings
    )


def _is_maximum(reading: Reading) -> bool:
    return _says(reading, reading.quantity, "maximum") and not reading.origin.heading.has("continuous")


def _maximum_as_rated(readings: list[Reading], ledger: Ledger) -> list[Reading]:
    """A "maximum" torque that is the table's only one is its rating, unless the rated power shows that it is not.

    A true peak is 1.5 times the rating or more, and fits the power only at a worm's poorest ratios.
    """

    def is_meant(reading: Reading) -> bool:
        return _says(reading, "t2_peak_nm", "maximum") and not _says(reading, "t2_peak_nm", "peak", "momentary")

    peaks = list(filter(is_meant, readings))
    if not peaks or any(reading.quantity in ("t2_nm", "t2_average_nm") for reading in readings):
        return readings
    rated = _renamed(readings, is_meant, "t2_nm")
    held, tried = agreement([reading for reading in rated if reading.quantity not in ("motor_kw", "ratio_actual")])
    if not tried:
        guess = Guess("maximum_guessed", peaks[0].origin.heading.text.strip())
        return [
            replace(new, guess=new.guess or guess) if is_meant(old) else new
            for old, new in zip(readings, rated, strict=True)
        ]
    if held < NEARLY_ALL * tried:
        return readings
    ledger.note(peaks[0].cell, "maximum_is_rated")
    return rated


def _average_as_rated(readings: list[Reading], sisters: Sisters) -> list[Reading]:
    """Some makers call the rating the permitted average. Others permit more than they rate, so it is a guess."""
    averages = [r for r in readings if r.quantity == "t2_average_nm" and not r.origin.heading.given]
    sizes = {(reading.series, reading.size) for reading in averages}
    others = chain(readings, *sisters.values()) if averages else ()
    if not any(r.quantity == "t2_peak_nm" for r in readings) or any(
        r.quantity == "t2_nm" and (r.series, r.size) in sizes for r in others
    ):
        return readings
    rated = (
        replace(r, quantity="t2_nm", guess=r.guess or Guess("average_guessed", r.origin.heading.text.strip()))
        for r in averages
    )
    return [*readings, *rated]


def _input_loads(readings: list[Reading], candidate: Candidate) -> list[Reading]:
    """Under a title such as "input shaft", a load that names no shaft is that one's."""
    sides = ({*title.words} & SIDES for title in candidate.panel.titles[:2] if not title.keys and not title.conditions)
    if next(filter(None, sides), None) != {"input"} or any(r.quantity in ("t2_nm", "p1_kw") for r in readings):
        return readings
    return [
        replace(r, quantity=own)
        if (own := f"input_{r.quantity}") in QUANTITIES
        and not r.origin.heading.has("output")
        and not r.origin.heading.given
        else r
        for r in readings
    ]


def _rated_power(readings: list[Reading]) -> list[Reading]:
    """A "motor power" that is no motor's size, and fits the rated torque, is the rated input power."""
    powers = [reading.value for reading in readings if reading.quantity == "motor_kw"]
    if len(powers) < FEWEST_POWERS or any(reading.quantity in ("p1_kw", "service_factor") for reading in readings):
        return readings
    if sum(map(is_motor_size, powers)) * 2 > len(powers):
        return readings
    rated = _renamed(readings, lambda r: r.quantity == "motor_kw" and not r.origin.heading.is_certain, "p1_kw")
    held, tried = agreement(rated)
    return rated if tried and held >= NEARLY_ALL * tried else readings


def _motor_power(readings: list[Reading]) -> list[Reading]:
    """Beside a service factor, the power that is not called rated is the fitted motor's."""
    factors = {reading.value for reading in readings if reading.quantity == "service_factor"}
    if factors <= {1.0} or any(reading.quantity == "motor_kw" for reading in readings):
        return readings
    if any("motor" in reading.keys for reading in readings):
        is_titled = all(r.value == r.key("motor") for r in readings if r.quantity == "p1_kw")
        return _renamed(readings, lambda r: is_titled and r.quantity == "p1_kw", "motor_kw")
    powers = [reading for reading in readings if reading.quantity == "p1_kw" and not reading.origin.heading.is_certain]
    powers = [r for r in powers if not ("rated" in r.origin.heading.words and "n1" in r.keys)]
    odd = Counter(reading.origin for reading in powers if not is_motor_size(reading.value))
    origins = sorted(dict.fromkeys(r.origin for r in powers), key=lambda own: (own.heading.has("rated"), odd[own]))
    return _renamed(
        readings,
        lambda r: r.quantity == "p1_kw" and bool(origins) and r.origin.heading.text == origins[0].heading.text,
        "motor_kw",
    )


def _output_power(readings: list[Reading]) -> list[Reading]:
    """A power that does not say of which shaft it is, and leaves nothing for losses, is the output's."""
    powers = [r for r in readings if r.quantity == "p1_kw"]
    if not powers or any(r.origin.heading.has("input") or r.origin.heading.given for r in powers):
        return readings
    torques: dict[object, float] = defaultdict(
        float, {(r.point, r.row): r.value for r in readings if r.quantity == "t2_nm"}
    )
    implied = [
        torques[r.point, r.row] / torque_nm(r.value, n2)
        for r in powers
        if (n2 := r.key("n2")) and r.value > 0 and n2 > 0
    ]
    is_lossless = bool(implied) and LOSSLESS[0] <= min(implied) and max(implied) <= LOSSLESS[1]
    return _renamed(readings, lambda r: r.quantity == "p1_kw", "p2_kw") if is_lossless else readings
