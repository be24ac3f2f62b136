"""Rebuilds a table whose ratios or models run across: each row is a label and as many values as there are keys."""

from collections.abc import Iterator, Sequence
from dataclasses import dataclass
from itertools import groupby, pairwise

from pipelines.normalise.dumped.heads import may_head
from pipelines.normalise.dumped.pieces import PAGE_BREAK, Piece
from pipelines.normalise.dumped.rows import FEWEST_ROWS, SMOOTH
from pipelines.normalise.text.models import SeriesNames
from pipelines.read.captions import CAPTION_LINES, is_heading
from pipelines.read.table import Cell, Table

# A name, a symbol and a unit, and the name's second line.
LABEL_LINES = 4
# Fewer keys than this may be the cells of any row.
FEWEST_KEYS = 3


@dataclass(frozen=True)
class _Run:
    texts: Sequence[Piece]
    values: Sequence[Piece]


@dataclass(frozen=True)
class _Line:
    model: Piece | None
    label: Sequence[Piece]
    values: Sequence[Piece]


def tables_across(file: str, pieces: Sequence[Piece], names: SeriesNames) -> Iterator[Table]:
    runs = list(_runs(pieces))
    keyed = [(at, own) for at, run in enumerate(runs) if (own := _keys_of(run, names))]
    ends = [*(at for at, _ in keyed[1:]), len(runs)]
    for (at, (titles, keys, rest)), end in zip(keyed, ends, strict=False):
        lines = list(_lines([*rest, *runs[at + 1 : end]], len(keys.values), keys.values[0].kind == "code", names))
        if len(lines) < FEWEST_ROWS - 1 or not _are_models_sure(lines):
            continue
        above = runs[at - 1] if at and len(runs[at - 1].values) == len(keys.values) and not rest else None
        if above and names.read(above.texts[-1].text).senses == ("n2",):
            titles, lines = above.texts[:-1], [_Line(None, above.texts[-1:], above.values), *lines]
        caption = tuple(piece.text for piece in titles if is_heading(piece.text))[-CAPTION_LINES:]
        yield Table(file, _cells([keys, *lines]), caption)


def _runs(pieces: Sequence[Piece]) -> Iterator[_Run]:
    texts: list[Piece] = []
    for is_value, group in groupby(pieces, lambda piece: piece.is_value):
        if not is_value:
            texts = list(group)
        elif texts:
            yield _Run(texts, list(group))


def _keys_of(run: _Run, names: SeriesNames) -> tuple[Sequence[Piece], _Line, list[_Run]] | None:
    """The titles, the row of keys, and the row that follows it in the same run."""
    label, numbers = _label(run.texts), [piece.value for piece in run.values]
    is_rising = all(0 < one < other <= SMOOTH * one for one, other in pairwise(numbers))
    for start in reversed(range(len(label))):
        if names.read(_joined(label[start:])).senses == ("ratio",) and is_rising and len(numbers) >= FEWEST_KEYS:
            return run.texts[: start - len(label)], _Line(None, label[start:], run.values), []
    end = max((at + 1 for at, piece in enumerate(run.texts) if piece.kind == "code"), default=0)
    start = max((at + 1 for at, piece in enumerate(run.texts[:end]) if piece.kind != "code"), default=0)
    if end - start < FEWEST_KEYS or len(run.values) != end - start:
        return None
    titles = [piece for piece in run.texts[:start] if not may_head(piece, names) or len(piece.text.split()) > 2]
    corner = [Piece("Model", run.texts[start].line, "text")]
    return titles, _Line(None, corner, run.texts[start:end]), [_Run(run.texts[end:], run.values)]


def _label(texts: Sequence[Piece]) -> Sequence[Piece]:
    start = max(
        (at + 1 for at, piece in enumerate(texts) if piece.kind == "code" or piece.text == PAGE_BREAK), default=0
    )
    return texts[start:]


def _joined(label: Sequence[Piece]) -> str:
    return " ".join(piece.text for piece in label)


def _lines(runs: Sequence[_Run], width: int, has_models: bool, names: SeriesNames) -> Iterator[_Line]:
    """Up to the first text that is more than a label. A row with more or fewer values is left out."""
    model, series = None, None
    for run in runs:
        label = _label(run.texts)
        codes = [(piece, names.codes(piece.text)[0].series) for piece in run.texts if piece.kind == "code"]
        series = series or next((own for _, own in reversed(codes)), None)  # a page's number looks like a model too
        model = next((piece for piece, own in reversed(codes) if own == series), model)
        is_cut = any(piece.is_break for piece in run.texts[: len(run.texts) - len(label)])
        if is_cut or len(label) > LABEL_LINES or (has_models and model) or (not label and not codes):
            return
        # A row of words, such as a lubricant's, runs into the next label.
        is_one = len({sense for piece in label for sense in names.read(piece.text).senses} - {"speed"}) <= 2
        if len(run.values) == width and is_one:
            yield _Line(model, label, run.values)
        elif len(run.values) > width:
            return  # it has further keys among its rows


def _are_models_sure(lines: Sequence[_Line]) -> bool:
    """Each block has its model, and none repeats a label, as it does where a model stands at its block's middle."""
    blocks = [[_joined(line.label) for line in own] for _, own in groupby(lines, lambda line: line.model)]
    is_led = lines[0].model is not None or len(blocks) == 1
    return is_led and all(len(set(labels)) == len(labels) for labels in blocks)


def _cells(lines: Sequence[_Line]) -> tuple[tuple[Cell, ...], ...]:
    has_model, has_label = any(line.model for line in lines), any(line.label for line in lines[1:])
    grid = []
    for line in lines:
        at = line.values[0].line
        model = [(line.model.text, line.model.line) if line.model else ("Model" * (line is lines[0]), at)]
        label = [(_joined(line.label), line.label[0].line if line.label else at)]
        left = model * has_model + label if has_label else model if line.model else label
        grid.append([*left, *((piece.text, piece.line) for piece in line.values)])
    return tuple(tuple(Cell(text, at, col) for col, (text, at) in enumerate(row, 1)) for row in grid)
