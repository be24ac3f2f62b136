"""A product page may list its data as `Label: value` lines, with no table."""

import re
from collections.abc import Iterator, Sequence
from itertools import groupby

from pipelines.read.flow import Block, Grid, Line
from pipelines.read.table import PRODUCT_PAGE, Cell
from pipelines.vocabulary import speaks_of

_PAIR = re.compile(r"(?:[-*•·]\s+)?\**([^\d:：][^:：]{0,70}?)\**\s?(?::\**\s|：)\**\s*(\S.{0,60})")
_MEASURE = re.compile(r"[<>≤≥=~ ]*\d")
# Fewer such lines are a caption.
FEWEST_PAIRS = 4


def with_listed_pairs(blocks: Sequence[Block]) -> Iterator[Block]:
    """Each such list becomes a grid of two columns, unless it stands just above a table as its caption."""
    # In a longer document, such a list is a worked example.
    is_product = sum(isinstance(block, Grid) for block in blocks) <= PRODUCT_PAGE
    done = 0
    for is_pair, group in groupby(blocks, _is_pair):
        run = list(group)
        lead = [block.text for block in blocks[max(0, done - 3) : done + 1] if isinstance(block, Line)]
        done += len(run)
        is_caption = any(isinstance(block, Grid) for block in blocks[done : done + 1])
        grid = _grid(run) if is_pair and is_product and not is_caption else None
        yield from [grid] if grid and not speaks_of("example", " ".join(lead)) else run


def _is_pair(block: Block) -> bool:
    if not isinstance(block, Line) or block.level is not None or block.role not in ("", "item"):
        return False
    return bool(_PAIR.fullmatch(block.text.strip()))


def _grid(run: Sequence[Block]) -> Grid | None:
    rows, line = [], 0
    for block in (block for block in run if isinstance(block, Line)):
        line = max(line + 1, block.number)
        if pair := _PAIR.fullmatch(block.text.strip()):
            rows.append((line, [Cell(pair[1], line, 1), Cell(pair[2], line, 2)]))
    measures = sum(bool(_MEASURE.match(cells[1].text)) for _, cells in rows)
    return Grid(rows) if len(rows) >= FEWEST_PAIRS and measures >= FEWEST_PAIRS - 1 else None
