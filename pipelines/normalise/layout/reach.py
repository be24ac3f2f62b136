"""Which columns each cell of a header stands over.

A file may say so with spans. Otherwise the headings that repeat under a row show its groups, and failing that a
heading reaches right over the blanks beside it, or on a page to both sides.
"""

from collections.abc import Sequence
from itertools import pairwise

from pipelines.normalise.text.meaning import SIDES
from pipelines.normalise.text.models import SeriesNames
from pipelines.normalise.text.stated import stated_in_title
from pipelines.normalise.text.tokens import Row, Token

Reach = dict[Token, range]

# A repeat starts within this many headings of the left edge.
FURTHEST_START = 10


def repeats_of(row: Row) -> list[range]:
    """The longest stretch of the row in which a run of headings repeats, as the columns of each run."""
    said = [(token.label.senses, token.label.units) if token.label.senses else token.text for token in row]
    best: tuple[int, int, int] = (0, 0, 0)
    for start in range(min(len(said), FURTHEST_START)):
        for size in [at - start for at in range(start + 2, len(said)) if said[at] == said[start]][:3]:
            run, count = said[start : start + size], 1
            while said[start + count * size : start + (count + 1) * size] == run:
                count += 1
            if count > 1 and len(set(run)) > 1 and size * count > best[1] * best[2]:
                best = start, size, count
    start, size, count = best
    if not count:
        return []
    last = row[start + size * count - 1]
    edges = [*(row[start + size * at].col for at in range(count)), last.col + last.across]
    return [range(left, right) for left, right in pairwise(edges)]


def find_reach(header: Sequence[Row], names: SeriesNames) -> tuple[Reach, list[range]]:
    """Each token's columns, and the runs of the headings that repeat."""
    finest = max(reversed(header), key=lambda row: (sum(map(len, repeats_of(row))), len(row)), default=())
    runs = repeats_of(finest)
    is_seen = any(token.cell.box for row in header for token in row)
    has_spans = not is_seen and any(token.across > 1 for row in header for token in row)
    reach: Reach = {}
    for depth in reversed(range(len(header))):
        row = header[depth]
        ends = [*(token.col for token in row[1:]), row[-1].col + row[-1].across]
        own = {t: range(t.col, max(t.col + 1, min(t.col + t.across, end))) for t, end in zip(row, ends, strict=True)}
        beneath = {col: t for lower in reversed(header[depth + 1 :]) for t in lower for col in reach[t]}
        if not row[-1].cell.text:  # a recipe's names, each for its own column
            reach |= own
            continue
        is_under = is_seen and not beneath and not all(_states_a_key(token, names) for token in row)  # as units are
        is_grouping = row is not finest and not has_spans and not is_under
        grouped = _by_runs(row, own, runs, names, is_seen, finest[-1].col + 1) if is_grouping else {}
        own |= grouped
        taken = {col for cols in own.values() for col in cols}
        taken |= {t.col for at, upper in enumerate(header[:depth]) for t in upper if t.down > depth - at}
        free = beneath.keys() - taken
        for token in (t for t in row if t not in grouped and not has_spans and depth + max(t.down, 1) < len(header)):
            if is_seen:
                own[token] = _both_ways(token, own[token], free, beneath, names)
            elif any(col in beneath for col in own[token]):
                own[token] = _rightwards(own[token], free, _last_col(token, own, runs, names))
            free -= set(own[token])
        reach |= own
    return reach, runs


def _states_a_key(token: Token, names: SeriesNames) -> bool:
    return token.is_figure or bool(stated_in_title(token.text, names))


def _by_runs(row: Row, own: Reach, runs: Sequence[range], names: SeriesNames, is_seen: bool, width: int) -> Reach:
    """Where each run of headings, or each few, has its own cells in this row."""
    inside = [token for token in row if runs and own[token][-1] >= runs[0].start and token.col < runs[-1].stop]
    inside = [t for t in inside if t.col >= runs[0].start or (len(own[t]) > 1 and own[t][len(own[t]) // 2] in runs[0])]
    if any(t.col >= runs[-1].stop and t.text == inside[0].text for t in row if inside):  # its own run is longer
        return {}
    is_tiled = all(own[a].stop == b.col and len(own[a]) == len(own[b]) > 1 for a, b in pairwise(inside))
    if len(inside) > 1 and is_tiled and all(_states_a_key(token, names) for token in inside):
        return {}
    if inside and len(inside) < len(runs) and len(runs) % len(inside) == 0:
        if any(own[token] in runs for token in inside):
            return {}
        each = len(runs) // len(inside)
        runs = [range(runs[at].start, runs[at + each - 1].stop) for at in range(0, len(runs), each)]
    by_run = [[token for token in inside if own[token][(len(own[token]) - 1) // 2] in run] for run in runs]
    if not runs or not all(by_run):
        return {}
    # The run may as well start at the token, if the headings go on for a whole run after the last one.
    if not is_seen and by_run[0][0].col > runs[0].start and by_run[-1][0].col + len(runs[-1]) <= width:
        return {}
    found: Reach = {}
    for run, tokens in zip(runs, by_run, strict=True):
        if len(tokens) == 1 and _states_a_key(tokens[0], names):
            found[tokens[0]] = run
        elif tokens[0].col == run.start and not (is_seen and len(own[tokens[0]]) > 1):
            edges = [*(token.col for token in tokens), run.stop]
            found |= {token: range(*pair) for token, pair in zip(tokens, pairwise(edges), strict=True)}
        elif is_seen:
            found |= _centred(tokens, own, run)
    return found


def _centred(tokens: Sequence[Token], own: Reach, run: range) -> Reach:
    """Each ends as far after its middle as it starts before it. The last ends the run, if it is near its middle."""
    found, start = {}, run.start
    for token, after in zip(tokens, [*tokens[1:], None], strict=True):
        stop = max(own[token].stop, own[token].stop + own[token].start - start)
        stop = min(stop, after.col) if after else run.stop if stop >= run.stop - 2 else own[token].stop
        is_lopsided = own[token].start - start > stop - own[token].stop + 1
        found[token] = own[token] if is_lopsided else range(min(start, token.col), stop)
        start = stop
    return found


def _last_col(token: Token, own: Reach, runs: Sequence[range], names: SeriesNames) -> int | None:
    """A heading among the runs ends with them. A key among others that each head one run heads one too."""
    run = next((run for run in runs if token.col in run), None)
    if run is None or (token.col > run.start and _states_a_key(token, names)):
        return None
    heads = [other for other in own if other.col >= runs[0].start]
    is_one_each = len(heads) > 1 and all(other.col == r.start for other, r in zip(heads, runs, strict=False))
    return (run if is_one_each and _states_a_key(token, names) else runs[-1]).stop - 1


def _rightwards(cols: range, free: set[int], last: int | None) -> range:
    stop = cols.stop
    while stop in free and (last is None or stop <= last):
        stop += 1
    return range(cols.start, stop)


def _both_ways(token: Token, cols: range, free: set[int], beneath: dict[int, Token], names: SeriesNames) -> range:
    """On a page a heading is centred. It takes the columns beside it that need one."""
    is_key = _states_a_key(token, names)

    def needs(col: int) -> bool:
        label = beneath[col].label
        if label.loose | token.label.loose >= SIDES:
            return False
        return not label.senses or not label.terms or (is_key and not label.keys & {"size", "ratio"})

    wanting = {col for col in free if needs(col)}
    start, stop = cols.start, cols.stop
    while start - 1 in wanting and stop in wanting:
        start, stop = start - 1, stop + 1
    if start - 1 in wanting and stop not in beneath:
        start -= 1
    is_first = start - 1 not in wanting and cols.start in beneath and needs(cols.start)
    return _rightwards(range(start, stop), wanting, None) if is_first else range(start, stop)
