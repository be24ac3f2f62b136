"""Gives each row its model and its input speed, which are printed once for a block of rows."""

from collections.abc import Iterator, Sequence
from dataclasses import dataclass, replace
from itertools import pairwise

from pipelines.normalise.dumped.heads import Head
from pipelines.normalise.dumped.laws import runs_at
from pipelines.normalise.dumped.layouts import Layout, is_sized
from pipelines.normalise.dumped.pieces import Piece
from pipelines.normalise.dumped.rows import Row
from pipelines.normalise.text.models import SeriesNames


@dataclass(frozen=True)
class Labelled:
    row: Row
    model: Piece | None
    speed: Piece | None = None


@dataclass(frozen=True)
class Body:
    layout: Layout
    pieces: Sequence[Piece]
    rows: Sequence[Row]
    heads: Sequence[Head]  # of the whole header, with its columns of text

    @property
    def is_trailing(self) -> bool:
        """A label follows the first cell of its row."""
        first = next(at for at, piece in enumerate(self.pieces) if piece.is_value)
        is_led = any(piece.kind == "code" for piece in self.pieces[:first])
        if not is_led and not any(head.sense in ("size", "other") for head in self.heads):
            return any(piece.kind == "code" for piece in self.pieces[: self.rows[0].end + 1])
        return not is_led and any(head.sense == "size" and head.line > self.layout[0].head.line for head in self.heads)

    def labels(self) -> Iterator[Sequence[Piece]]:
        """For each row, what stands in it and since the row before; if labels trail, up to the next number."""
        start = 0
        is_trailing = self.is_trailing
        for row in self.rows:
            end = row.end
            while (
                is_trailing and end < len(self.pieces) and not (self.pieces[end].is_value or self.pieces[end].is_break)
            ):
                end += 1
            yield [piece for piece in self.pieces[start:end] if not piece.is_value]
            start = end

    def restarts(self) -> list[bool]:
        """For each row, whether the ratios, or else the output speeds, begin anew with it."""
        senses = [column.sense for column in self.layout]
        key = next((senses.index(sense) for sense in ("ratio", "n2") if sense in senses), 0)
        values = [row.cells[key].value if key in row.cells else 0 for row in self.rows]
        steps = [after - before for before, after in pairwise(values)]
        sign = 1 if 2 * sum(step > 0 for step in steps) >= sum(map(bool, steps)) else -1
        return [True, *(step * sign < 0 for step in steps)]


def labelled(body: Body, title: Piece | None, speeds: Sequence[Piece], names: SeriesNames) -> list[Labelled]:
    """`title` names the model of the first rows, and `speeds` are those of the titles. A row in doubt is left out."""
    labels = list(body.labels())
    codes = [code and _as_code(code, names) for code in _codes(body, labels, names)]
    title = title and _as_code(title, names)
    rows = list(_with_models(body, codes, labels, title))
    if any(
        column.sense in ("n1", "motor_rpm") or (column.group and column.group.kind == "speed") for column in body.layout
    ):
        return rows
    return list(_with_speeds(body, rows, speeds))


def _as_code(piece: Piece, names: SeriesNames) -> Piece:
    """The model alone, out of a title."""
    models = [] if piece.kind == "code" else names.models_in(piece.text)
    return replace(piece, text=f"{models[0].type or models[0].series} {models[0].size}") if models else piece


def _codes(body: Body, labels: Sequence[Sequence[Piece]], names: SeriesNames) -> list[Piece | None]:
    """The model that each row brings. A motor and a page's number look like models too."""
    if is_sized(body.layout):
        return [None] * len(labels)
    texts = [head.sense for head in body.heads if head.sense in ("size", "other")]
    found = [[piece for piece in own if piece.kind == "code"] for own in labels]
    if "size" not in texts:
        found = [[p for p in own if p.kind == "code" or len(names.models_in(p.text)) == 1] for own in labels]
        return [
            own[-1] if own and (is_new or not texts) else None
            for own, is_new in zip(found, body.restarts(), strict=True)
        ]
    if not any(found) and any(named := [[p for p in own if len(names.models_in(p.text)) == 1] for own in labels]):
        return [own[-1] if own else None for own in named]
    if not any(found) and texts == ["size"]:
        found = [[p for p in own if p.kind == "text" and not p.is_break and names.any_models(p.text)] for own in labels]
        return [own[-1] if own else None for own in found]
    series = {piece: names.codes(piece.text)[0].series for own in found for piece in own}
    first = next((own for own in found if own), [])
    chosen = first[:1] if texts[0] == "size" else first[-1:]
    foreign = {series[piece] for piece in first} - {series[piece] for piece in chosen}
    return [next((piece for piece in reversed(own) if series[piece] not in foreign), None) for own in found]


def _with_models(
    body: Body, codes: Sequence[Piece | None], labels: Sequence[Sequence[Piece]], model: Piece | None
) -> Iterator[Labelled]:
    """A block that begins with no label of its own has lost it. So has one whose label stands at its middle."""
    restarts = body.restarts()
    begun = [code is not None for code, is_new in zip(codes, restarts, strict=True) if is_new]
    if any(codes) and not (model or codes[0]) and 2 * sum(begun) <= len(begun):
        return
    is_lost = any(codes) and not model
    for above, row, code, own, is_new in zip([None, *body.rows], body.rows, codes, labels, restarts, strict=False):
        is_told = above is None or _keys(body.layout, above) != _keys(body.layout, row)
        is_told = is_told or any(piece.kind == "speed" for piece in own)
        model, is_lost = code or model, not code and (is_lost or (is_new and not is_told))
        if not is_lost:
            yield Labelled(row, model)


def _keys(layout: Layout, row: Row) -> list[float]:
    """What begins a new block of one model."""
    cells = ((layout[at].sense, at, piece) for at, piece in sorted(row.cells.items()))
    own = [piece for sense, at, piece in cells if sense in ("size", "n1", "motor_kw") or (sense, at) == ("p1_kw", 0)]
    return [piece.value for piece in (*own, *filter(None, [row.motor]))]


def _with_speeds(body: Body, rows: Sequence[Labelled], titled: Sequence[Piece]) -> Iterator[Labelled]:
    """The last speed stated that the row agrees with. In a column of labels, it may stand lower in the block."""
    stated = [piece for piece in body.pieces if piece.kind == "speed"]
    is_checked = {"ratio", "n2"} <= {column.sense for column in body.layout}
    is_trailing = body.is_trailing
    for own in rows:
        line = body.pieces[own.row.start].line
        before = [*titled, *(piece for piece in stated if piece.line <= line)][::-1]
        after = [piece for piece in stated if own.model and piece.line >= own.model.line][:1] if is_trailing else []
        speeds = [*after, *before] if is_checked else before[:1]
        if speed := next((piece for piece in speeds if runs_at(body.layout, own.row.cells, piece.value)), None):
            yield replace(own, speed=speed)
        elif not speeds:
            yield own
