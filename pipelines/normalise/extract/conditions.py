"""Tells apart the values that share their keys: by their headings, by their motors, or by another column."""

from collections import Counter, defaultdict
from collections.abc import Iterable, Mapping, Sequence
from dataclasses import replace

from pipelines.normalise.candidate import Candidate
from pipelines.normalise.ledger import Guess, Ledger, Origin, Reading
from pipelines.normalise.text.meaning import Heading
from pipelines.wording import figure
from schemas.physics import power_kw
from schemas.quantities import QUANTITIES

LONGEST_CASE = 60
# A motor that is left blank is the one above, if the row takes this share of its power.
LOADED = (0.3, 1.0)


def told_apart(readings: Sequence[Reading], candidate: Candidate) -> list[Reading]:
    readings = _by_headings(readings)
    readings = _by_motors(_with_merged_motors(readings))
    return _by_a_column(readings, candidate)


def _clashes(readings: Iterable[Reading]) -> list[list[Reading]]:
    """The groups of readings that would be one fact, but differ by more than their unit."""
    groups: dict[object, list[Reading]] = defaultdict(list)
    for reading in readings:
        groups[reading.identity].append(reading)
    return [own for own in groups.values() if own[1:] and _differ(own)]


def _differ(readings: Sequence[Reading]) -> bool:
    by_unit: dict[float, set[float]] = defaultdict(set)
    for reading in readings:
        by_unit[reading.scale].add(reading.value)
    return any(len(values) > 1 for values in by_unit.values()) or len({r.origin.heading.named for r in readings}) > 1


def _with(reading: Reading, guess: Guess | None = None, **cases: object) -> Reading:
    named = {name: value for name, value in cases.items() if value is not None}
    return replace(reading, cases={**reading.cases, **named}, guess=reading.guess or guess)


def as_case(text: str) -> str:
    return " ".join(text.replace(",", ".").replace("=", " ").split())[:LONGEST_CASE]


def _by_headings(readings: Sequence[Reading]) -> list[Reading]:
    """Where values differ under different headings, what sets each heading apart is its condition."""
    rivals: dict[Origin, set[Origin]] = defaultdict(set)
    for clash in _clashes(readings):
        for reading in clash:
            rivals[reading.origin] |= {
                r.origin
                for r in clash
                if r.origin is not reading.origin
                and (r.scale == reading.scale or r.origin.heading.named != reading.origin.heading.named)
            }
    cases = {origin: _case(origin, others) for origin, others in rivals.items() if others}
    return [
        replace(_with(r, own[1], case=own[0]), origin=own[2]) if (own := cases.get(r.origin)) else r for r in readings
    ]


def _plainness(origin: Origin) -> tuple[bool, ...]:
    """The base case is understood whole, is called rated or peak in so many words, and says least besides."""
    heading = origin.heading
    return (
        "base" in heading.words,
        not heading.unknown and not origin.unknown,
        heading.has("peak"),
        heading.has("rated") or heading.has("continuous"),
    )


def _case(origin: Origin, rivals: set[Origin]) -> tuple[str | None, Guess | None, Origin]:
    shared = set(origin.labels).intersection(*(other.labels for other in rivals))
    own = [label for label in origin.labels if label not in shared]
    is_base = all(_plainness(origin) > _plainness(other) or set(origin.labels) < set(other.labels) for other in rivals)
    if is_base:
        return None, None, origin
    if twins := sorted(other.col for other in rivals if other.labels == origin.labels and other.col != origin.col):
        place = 1 + sum(col < origin.col for col in twins)
        return as_case(f"{' '.join(own)} #{place}"), Guess("columns_alike", " ".join(origin.labels)), origin
    if own and not any(map(str.isalpha, "".join(own))):  # a bare number may be a key
        return as_case(" ".join(own)), Guess("columns_alike", " ".join(origin.labels)), origin
    # A heading that is a cell of its own names a case. One that also names the quantity may name another quantity.
    naming = " ".join(label for label in origin.labels if label in shared).casefold()
    is_apart = bool(shared) or len(own) > 1 or not origin.heading.beside
    unknown = tuple(word for word in origin.unknown if word in naming or not is_apart or word in origin.heading.beside)
    return as_case(" ".join(own)) or None, None, replace(origin, unknown=unknown)


def _with_merged_motors(readings: Sequence[Reading]) -> list[Reading]:
    """A list prints a motor once for the rows that it drives."""
    printed = {reading.row: reading for reading in readings if reading.quantity == "motor_kw"}
    if len({r.origin.col for r in readings if r.quantity == "motor_kw"}) != 1:
        return list(readings)
    every, motor = [], None
    for reading in readings:
        motor = printed.get(reading.row, motor)
        every.append(reading)
        if not motor or motor.value <= 0 or reading.quantity != "t2_nm" or reading.row in printed:
            continue
        if (n2 := reading.key("n2")) and LOADED[0] <= power_kw(reading.value, n2) / motor.value <= LOADED[1]:
            printed[reading.row] = replace(motor, keys=reading.keys, series=reading.series, row=reading.row)
            every.append(printed[reading.row])
    return every


def _by_motors(readings: Sequence[Reading], is_rated_elsewhere: bool = False) -> list[Reading]:
    """A gearmotor list rates one size and ratio with several motors, and sometimes in several builds."""
    motors = {(r.row, r.point): r.value for r in readings if r.quantity == "motor_kw"}
    is_geared = bool(motors) or any(reading.quantity == "service_factor" for reading in readings)
    is_keyed = any("motor" in reading.keys for reading in readings)
    titled = is_keyed and (is_geared or not any(r.quantity == "p1_kw" for r in readings))
    if not titled and not (is_geared and (is_rated_elsewhere or len(set(map(_unit_rated, readings))) < len(readings))):
        return list(readings)
    builds: dict[object, dict[int, int]] = defaultdict(dict)
    told = []
    for reading in readings:
        motor = motors.get((reading.row, reading.point)) or reading.key("motor")
        rows = builds[_unit_rated(reading), motor]
        variant = rows.setdefault(reading.row, len(rows) + 1) if is_geared else 1
        told.append(_with(reading, motor=figure(motor) if motor else None, variant=variant if variant > 1 else None))
    return told


def _unit_rated(reading: Reading) -> object:
    """Each motor slips a little differently, so beside a ratio and an input speed the output speed tells nothing."""
    return reading.point, reading.quantity, reading.condition, None if reading.key("ratio") else reading.key("n2")


def _by_a_column(readings: Sequence[Reading], candidate: Candidate) -> list[Reading]:
    """Rows with the same keys and different values differ in a column that is no key."""
    clashes = [rows for clash in _clashes(readings) if len(rows := {reading.row for reading in clash}) > 1]
    if not clashes:
        return list(readings)
    rated = min((c.col for c in candidate.columns if c.holds_values and c.heading.quantities != ("stages",)), default=0)
    for column in candidate.columns:
        is_stages = column.heading.quantities in (("stages",), ("life_h",))
        if not is_stages and column.role not in ("unknown", "other", "spare"):
            continue
        texts = _texts(candidate, column.col)
        is_numeric = any(token.is_figure for row in candidate.panel.body for token in row if token.col == column.col)
        is_count = column.heading.text[:1].isalpha() and set(texts.values()) <= set("12345")  # as of stages
        if (is_stages or is_count or not is_numeric or column.col < rated) and all(
            len({texts.get(row) for row in rows} - {None}) == len(rows) for rows in clashes
        ):
            name = column.heading.quantities[0].removesuffix("_h") if is_stages else "case"
            lead = f"{column.heading.text.strip()} " * (is_numeric and not is_stages)
            is_unknown = is_numeric and column.role == "unknown" and not is_count
            guess = Guess("rows_alike", column.heading.text.strip()) if is_unknown else None
            return [
                _with(r, guess, **{name: as_case(f"{r.cases.get(name, '')} {lead}{texts[r.row]}")})
                if r.row in texts
                else r
                for r in readings
            ]
    return list(readings)


def _texts(candidate: Candidate, col: int) -> Mapping[int, str]:
    texts, text = {}, None
    for at, row in enumerate(candidate.panel.body):
        if text := next((token.text for token in row if token.col == col), text):
            texts[at] = text
    return texts


def told_apart_by_motors(ledgers: Sequence[Ledger]) -> None:
    """A gearmotor list may give the same unit with another motor in its next table."""
    motors: dict[object, set[float]] = defaultdict(set)
    listed = [[r for r in ledger.readings if r.quantity == "motor_kw" and "motor" not in r.cases] for ledger in ledgers]
    for reading in (reading for own in listed for reading in own):
        motors[reading.point].add(reading.value)
    for ledger, own in zip(ledgers, listed, strict=True):
        if any(len(motors[reading.point]) > 1 for reading in own):
            ledger.readings = _by_motors(ledger.readings, is_rated_elsewhere=True)


def told_apart_by_titles(panels: Sequence[tuple[Ledger, Sequence[Heading]]]) -> None:
    """Where most of what two panels both rate differs, what sets their titles apart is their condition."""
    first: dict[object, tuple[int, Reading]] = {}
    shared: Counter[tuple[int, int]] = Counter()
    differing: Counter[tuple[int, int]] = Counter()
    for at, (ledger, _) in enumerate(panels):
        for reading in (reading for reading in ledger.readings if QUANTITIES[reading.quantity].grows):
            other, rival = first.setdefault(reading.identity, (at, reading))
            shared[other, at] += other != at
            differing[other, at] += other != at and rival.scale == reading.scale and rival.value != reading.value
    pairs = [pair for pair, count in differing.items() if count > 1 and count * 3 > shared[pair]]
    for at in {at for pair in pairs for at in pair}:
        ledger, titles = panels[at]
        others = [panels[other][1] for pair in pairs if at in pair for other in pair if other != at]
        own = [title for title in titles if not all(title.text in [t.text for t in theirs] for theirs in others)]
        cases = {name: value for title in reversed(own) for name, value in title.cases.items()}
        cases = {
            n: v for n, v in cases.items() if not all(any(t.cases.get(n) == v for t in theirs) for theirs in others)
        }
        is_base = not cases and all(any(title.cases for title in theirs) for theirs in others)
        if own and not is_base:
            guess = None if cases else Guess("tables_alike", own[0].text)
            ledger.readings = [_with(r, guess, **(cases or {"case": as_case(own[0].text)})) for r in ledger.readings]
