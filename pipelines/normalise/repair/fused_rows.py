"""Parts two rows that a converter fused at a page break."""

import math
import re
from collections.abc import Iterator, Sequence
from functools import lru_cache

from pipelines.normalise.candidate import Candidate, Context
from pipelines.normalise.ledger import Ledger
from pipelines.normalise.repair.proposal import proposed, with_body
from pipelines.normalise.text.numbers import parse_number
from pipelines.normalise.text.tokens import Row, Token, key_value, label_of, retexted

# A fused cell is this many times its neighbours' size or more; each half lies this near one of them.
FUSED, NEAR = 6.0, math.log(2.6)


def fused_rows(candidate: Candidate, context: Context) -> Iterator[Candidate]:
    panel, ledger = candidate.panel, Ledger()
    is_uniform = not any(line.heading.senses for line in candidate.lines) or bool(candidate.key_columns)
    rows = list(_parted(panel.body, ledger)) if is_uniform and not panel.is_on_a_page else []
    if ledger.notes or ledger.rejects:
        yield proposed(with_body(panel, rows), ledger, context, len(ledger.rejects) + len(ledger.notes))


def _parted(body: Sequence[Row], ledger: Ledger) -> Iterator[Row]:
    """`1.52.2` and `120176` are parted where each half suits the rows around it. Otherwise the row is rejected."""
    numbers = [{t.col: v for t in row if (v := key_value(t)) and v > 0} for row in body]
    kinds = [label_of(row).senses for row in body]
    step = min(len(set(kinds)), 4)
    for at, row in enumerate(body):
        alike = (other for other in range(max(at - 2 * step, 0), min(at + 2 * step + 1, len(body))) if other != at)
        around = [numbers[other] for other in alike if kinds[other] == kinds[at]]
        near = {
            t: [other[t.col] for other in around if t.col in other] for t in row if t.text[:1].isdigit() and not t.form
        }
        fused = [token for token, values in near.items() if values and _looks_fused(token, values)]
        halves = {token: _halves(token, values) for token, values in near.items() if values and len(fused) > 1}
        telling = [token for token in fused if halves.get(token) or not token.is_value]
        if len(telling) < 2 or len(fused) * 2 <= len(halves):
            yield row
        elif all(len(halves[token]) == 1 for token in fused):
            ledger.note(fused[0].cell, "fused_rows")
            parted = {token: pairs[0] for token, pairs in halves.items() if len(pairs) == 1}
            yield tuple(retexted(token, parted[token][0]) if token in parted else token for token in row)
            yield tuple(retexted(token, parted[token][1]) for token in row if token in parted)
        else:
            ledger.reject_numeric(row, "fused_rows")


def _looks_fused(token: Token, near: Sequence[float]) -> bool:
    value = key_value(token)
    if value is None:
        return bool(re.fullmatch(r"\d+[.,]\d\d+[.,]\d+", token.text))
    return value > FUSED * max(near) or _decimals(value) > 1 + max(map(_decimals, near))


@lru_cache(maxsize=65536)
def _decimals(value: float) -> int:
    return len(f"{value:.10g}.".split(".")[1])


def _halves(token: Token, near: Sequence[float]) -> list[tuple[str, str]]:
    """The ways to cut the text into two numbers like those around it."""
    fitting = []
    for cut in range(1, min(len(token.text), 12)):
        pair = token.text[:cut], token.text[cut:]
        numbers = [parse_number(half) if re.fullmatch(r"(0|[1-9]\d*)([.,]\d+)?", half) else None for half in pair]
        misses = [min(abs(math.log(n.value / v)) for v in near) for n in numbers if n and n.value > 0]
        if len(misses) == 2 and max(misses) <= NEAR:
            fitting.append(pair)
    return fitting
