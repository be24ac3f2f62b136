"""Names the columns whose headings are not understood, where the physics proves what they are, in any language."""

from collections.abc import Iterator, Mapping, Sequence
from dataclasses import replace
from itertools import permutations
from statistics import median

from pipelines.normalise.candidate import Candidate, Column, Context
from pipelines.normalise.judge import CLEAR_WIN
from pipelines.normalise.ledger import Ledger
from pipelines.normalise.repair.proposal import proposed
from pipelines.normalise.text.meaning import Heading
from pipelines.normalise.text.tokens import Token, key_value
from pipelines.read.table import Cell
from pipelines.wording import say
from schemas.physics import is_usual_speed, torque_nm

MOST_COLUMNS, FEWEST_ROWS, SAMPLE = 7, 4, 24
MOST_ROWS = 0.85
# Printed speeds are rounded, and follow an exact ratio or a motor's slip.
SPEEDS_AGREE = 0.06
# Narrower than what a sound rating may show, so that other numbers do not pass by chance.
EFFICIENCY = (0.45, 1.02)
# The numbers of a proof vary by at least this factor: any constants fit some law.
VARIED = 2.0
# Neither is proven without the other.
_LOADS = {"p1_kw", "t2_nm"}

Numbers = Sequence[float | None]


def unnamed_columns(candidate: Candidate, context: Context) -> Iterator[Candidate]:
    rows = [line for line in candidate.lines if line.keys or any(t.is_figure for t in line.tokens)][:SAMPLE]
    cells = [{token.col: token for token in reversed(line.tokens)} for line in rows]
    numbers = {
        c.col: _numbers([line.keys.get(c.col) or own.get(c.col) for line, own in zip(rows, cells, strict=True)], c)
        for c in candidate.columns
        if not c.keys
    }
    numbers = {
        col: own for col, own in numbers.items() if sum(map(bool, own)) >= max(FEWEST_ROWS, MOST_ROWS * len(rows))
    }
    unnamed = [
        c
        for c in candidate.columns
        if c.col in numbers and c.role in ("unknown", "plain") and not c.heading.senses and not c.heading.is_certain
    ]
    if not unnamed or len(unnamed) > MOST_COLUMNS or any(line.heading.senses for line in rows):
        return
    named = {_name(c): numbers[c.col] for c in reversed(candidate.columns) if c.col in numbers and c not in unnamed}
    if n1 := candidate.panel.stated.get("n1"):
        named.setdefault("n1", [float(n1.value)] * len(rows))
    speeds = [c for c in unnamed if all(is_usual_speed(value) for value in numbers[c.col] if value)]
    found = {"n1": speeds[0]} if len(speeds) == 1 and "n1" not in named else {}
    wanted = [
        role for role in ("ratio", "n2", "p1_kw", "t2_nm") if role not in named and role not in candidate.panel.stated
    ]
    free: list[int | None] = [*(c.col for c in unnamed if c not in found.values()), *[None] * len(wanted)]
    proofs = []
    for choice in dict.fromkeys(permutations(free, len(wanted))):
        roles = {role: candidate.columns[col] for role, col in zip(wanted, choice, strict=True) if col is not None}
        if roles.keys() & _LOADS and not (roles.keys() | named.keys()) >= _LOADS:
            continue
        proven = _proven(named | {role: numbers[column.col] for role, column in (found | roles).items()})
        if roles and roles.keys() <= proven:
            proofs.append(roles | {role: column for role, column in found.items() if role in proven})
    most = max(map(len, proofs), default=0)
    yield from (_named(candidate, roles, context) for roles in proofs if len(roles) == most)


def _numbers(tokens: Sequence[Token | None], column: Column) -> Numbers:
    unit = column.heading.unit_of(column.heading.quantities[0]) if column.heading.quantities else None
    values = (key_value(token) if token else None for token in tokens)
    return [value * (unit.scale if unit else 1) if value and value > 0 else None for value in values]


def _name(column: Column) -> str:
    name = column.heading.quantities[0] if column.role == "quantity" else column.role
    return "p1_kw" if name in ("motor_kw", "p2_kw") else name


def _most(verdicts: Sequence[bool]) -> bool:
    return len(verdicts) >= FEWEST_ROWS and sum(verdicts) >= MOST_ROWS * len(verdicts)


def _varies(values: Numbers) -> bool:
    own = [value for value in values if value]
    return bool(own) and max(own) >= VARIED * min(own)


def _proven(columns: Mapping[str, Numbers]) -> set[str]:
    """The roles that take part in a relation that holds."""
    proven: set[str] = set()
    ratio, n1, n2, power, torque = (columns.get(role, ()) for role in ("ratio", "n1", "n2", "p1_kw", "t2_nm"))
    products = [i * speed if i and speed else None for i, speed in zip(ratio, n2, strict=False)]
    if _varies(ratio) and any(products):
        usual = median(filter(None, products))
        due = n1 or [usual if is_usual_speed(round(usual * 0.99)) else None] * len(products)
        if _most(
            [
                bool(speed and abs(own / speed - 1) <= SPEEDS_AGREE)
                for own, speed in zip(products, due, strict=True)
                if own
            ]
        ):
            proven |= {"ratio", "n1", "n2"}
    speeds = n2 or [speed / i if speed and i else None for speed, i in zip(n1, ratio, strict=False)]
    implied = [t / torque_nm(p, n) for p, t, n in zip(power, torque, speeds, strict=False) if p and t and n]
    if _varies(speeds) and _most([EFFICIENCY[0] <= own <= EFFICIENCY[1] for own in implied]):
        proven |= {"p1_kw", "t2_nm", *(["n2"] if n2 else ["n1", "ratio"])}
    return proven


def _named(candidate: Candidate, roles: Mapping[str, Column], context: Context) -> Candidate:
    panel, ledger = candidate.panel, Ledger()
    model = panel.body[0][0]
    blank = replace(model, cell=Cell("", model.cell.line, 1), text="", parts=(), form="", unit=None, across=1, down=1)
    ordered = sorted(roles.items(), key=lambda pair: pair[1].col)
    top = tuple(replace(blank, col=column.col, given=Heading(" ", given=role)) for role, column in ordered)
    said = "; ".join(f"{column.heading.text.strip() or column.col + 1} = {role}" for role, column in ordered)
    ledger.note(model.cell, "named_by_physics", columns=said, evidence=say("evidence.physics"))
    return proposed(replace(panel, header=(top, *panel.header), evidence=panel.evidence + CLEAR_WIN), ledger, context)
