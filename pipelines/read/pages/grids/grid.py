"""Puts the words of one table into rows and columns."""

from bisect import bisect_right
from collections import Counter, defaultdict
from collections.abc import Sequence
from itertools import pairwise
from statistics import median

from pipelines.read.pages.geometry import Rule, Word, bounds, is_record, joined, lines_of, phrases_of
from pipelines.read.pages.grids.cells import Grid, compact
from pipelines.read.pages.grids.centred import merge_centred
from pipelines.read.pages.grids.columns import column_at, column_edges, columns_under, parted
from pipelines.read.pages.grids.meshes import JOIN
from pipelines.read.pages.grids.ruling import enclosures, lids, through_columns, underlines, without_scraps
from pipelines.read.pages.grids.wrapping import Piece, join_wrapped
from pipelines.read.table import Box

# A cell stacks no more values than this.
DEEPEST_STACK = 3


class GridBuilder:
    def __init__(
        self,
        words: Sequence[Word],
        across: Sequence[Rule],
        down: Sequence[Rule],
        mesh: Box | None,
        shading: Sequence[Rule] = (),
    ) -> None:
        """`mesh` is the bounds of the table's rules, if it has rules both ways. `shading` are edges of shades."""
        self._box = left, top, right, bottom = mesh or bounds(words)
        self._down = [
            r for r in down if mesh and left + JOIN < r.at < right - JOIN and r.start < bottom - 2 and r.end > top + 2
        ]
        self._across = [
            r for r in across if top + 2 < r.at < bottom - 2 and r.start < right - JOIN and r.end > left + JOIN
        ]
        self._across = [rule for rule in self._across if not underlines(rule, words, self._down)]
        if mesh:
            self._across, self._down = without_scraps(mesh, self._across, self._down)
        drawn = sorted({top, *(rule.at for rule in self._across), bottom})
        self._lines_across = [rule for rule in self._across if rule not in shading]
        self._across = [*self._across, *dict.fromkeys(lids(self._box, self._across, self._down, words))]
        self._ys = [top, *sorted({rule.at for rule in self._across}), bottom]
        in_band = defaultdict(list)
        for word in words:
            in_band[column_at(self._ys, word.y)].append(word)
        self._bands = {
            band: [phrases_of(line, self._down) for line in lines_of(own)] for band, own in sorted(in_band.items())
        }
        lines = [line for own in self._bands.values() for line in own]
        self._places = through_columns(self._box, self._ys, self._down)
        self._xs = column_edges(lines, sorted(set(self._places.values())), left, right)
        self._is_ruled = bool(self._down)
        for line in lines if not self._is_ruled else ():
            line[:] = [part for phrase in line for part in parted(self._xs, phrase)]
        self._regions = enclosures([phrase for line in lines for phrase in line], self._box, self._across, self._places)
        self._body_top = next((line[0].y for line in lines[1:] if is_record(line)), top)
        depths = Counter(column_at(drawn, line[0].y) for line in lines)
        self._rules_its_rows = len(depths) >= 4 and median(depths.values()) <= (6 if mesh else 3)

    def build(self) -> Grid:
        return self._grid(*self._rows(stacked=False))

    def stacked(self) -> Grid | None:
        """The grid in which a few lines of numbers between two rules stay one row, if that is another."""
        rows = self._rows(stacked=True)
        return None if rows == self._rows(stacked=False) else self._grid(*rows)

    def _rows(self, stacked: bool) -> tuple[list[float], set[int]]:
        """Their tops, and those that are single lines, which may turn out to be wrapped ones."""
        tops: list[float] = []
        by_line: set[int] = set()
        for band in self._bands:
            lines = self._own_lines(band)
            if self._is_one_row(band, lines, stacked):
                tops.append(self._ys[band])
                continue
            levels = _levels(lines)
            by_line.update(range(len(tops), len(tops) + len(levels)))
            tops += [self._ys[band], *((a + b) / 2 for a, b in pairwise(levels))]
        return tops, by_line

    def _grid(self, tops: list[float], by_line: set[int]) -> Grid:
        regions: dict[Box, list[list[Word]]] = defaultdict(list)
        for line in (line for lines in self._bands.values() for line in lines):
            parts = defaultdict(list)
            for phrase in line:
                parts[self._regions[phrase]].append(phrase)
            for region, own in parts.items():
                regions[region].append(own)
        listed = self._listed_columns(regions)
        pieces = [p for region, lines in regions.items() for p in self._place(region, lines, tops, by_line, listed)]
        ruled = {row for row, y in enumerate(tops) if y in self._ys}
        self._shrink_overlaps(pieces, tops)
        pieces = join_wrapped(pieces, by_line, ruled, self._xs, self._is_ruled)
        merge_centred(pieces, self._lines_across, self._down, self._body_top)
        return Grid(compact(pieces), self._box, self._is_ruled)

    def _shrink_overlaps(self, pieces: Sequence[Piece], tops: Sequence[float]) -> None:
        """Where a rule is missing, a cell seems to reach over another. Then it keeps to its own columns, or row."""
        places = {piece: (column_at([*tops, 1e9], piece.word.y), column_at(self._xs, piece.word.x)) for piece in pieces}

        def covers_another(piece: Piece) -> bool:
            return any(
                piece.row <= row < piece.row + piece.rows
                and col in piece.span
                and (other.row, other.col) != (piece.row, piece.col)
                for other, (row, col) in places.items()
            )

        for piece in (piece for piece in pieces if self._is_ruled and piece.cols > 1 and covers_another(piece)):
            start, end = columns_under(self._xs, piece.word)
            piece.col, piece.cols = start, end - start + 1

    def _own_lines(self, band: int) -> list[list[Word]]:
        """Without the text of cells that are merged with other bands, which makes no row in this one."""
        top, bottom = self._ys[band : band + 2]
        lines = self._bands[band]
        own = [
            line for line in lines if any(self._regions[p][1] >= top and self._regions[p][3] <= bottom for p in line)
        ]
        return own if self._is_ruled and sum(map(len, own)) > 1 else lines

    def _listed_columns(self, regions: dict[Box, list[list[Word]]]) -> set[int]:
        """The columns that have a value on each line, somewhere. There, a lone value is no merged cell."""
        listed = set()
        for lines in regions.values():
            counts = Counter(column_at(self._xs, p.x) for line in lines for p in line if p.is_number)
            listed |= {col for col, count in counts.items() if count >= max(3, len(lines) - 1)}
        return listed

    def _is_one_row(self, band: int, lines: Sequence[list[Word]], stacked: bool) -> bool:
        if len(lines) == 1:
            return True
        records = [line for line in lines if len(line) > 1 and any(p.is_number and p.text[0] != "(" for p in line[1:])]
        records = [line for line in records if len(line) * 2 > max(map(len, records))]
        # Where only shades part the rows, a title under the last of them has no edge above it.
        gap = lines[-1][0].y0 - lines[-2][0].y1
        if records == [lines[-2]] and len(lines[-1]) == 1 and not self._is_ruled and gap > lines[-2][0].size:
            return False
        if len(records) < 2:
            spans = not self._is_ruled and band == min(self._bands)  # a header with no rules to show its spans
            return (self._is_ruled and (self._rules_its_rows or len(lines) < 12)) or (
                self._rules_its_rows and not spans
            )
        if not self._rules_its_rows or len(records) > DEEPEST_STACK + 2 * self._is_ruled:
            return stacked and len(records) <= DEEPEST_STACK
        first = min(column_at(self._xs, line[0].x) for line in lines)
        labelled = all(column_at(self._xs, line[0].x) == first for line in records)
        return stacked or (self._is_ruled and not labelled and len(records) < DEEPEST_STACK)

    def _span(self, phrase: Word, lines: Sequence[list[Word]]) -> tuple[int, int]:
        """A short rule just under a heading shows the columns that it spans."""
        for rule in self._across if phrase.y < self._ys[min(3, len(self._ys) - 1)] else ():
            under = (
                0 < rule.at - phrase.y < 1.5 * phrase.size
                and rule.covers(phrase.x)
                and rule.start > self._xs[1] - phrase.size
            )
            if under and sum(rule.covers(p.x) for line in lines if phrase in line for p in line) == 1:
                return columns_under(self._xs, Word("", rule.start, 0, rule.end, 0, 1.5 * phrase.size))
        return columns_under(self._xs, phrase)

    def _stands_in_one_column(self, phrase: Word, region: Box) -> bool:
        """Centred in a column, and not between the rules around it: a rule is missing, and the cell is not merged."""
        col = column_at(self._xs, phrase.x)
        left, right = self._xs[col : col + 2]
        return abs(left + right - 2 * phrase.x) < 0.6 * phrase.size < abs(region[0] + region[2] - 2 * phrase.x) / 3

    def _place(
        self, region: Box, lines: list[list[Word]], tops: Sequence[float], by_line: set[int], listed: set[int]
    ) -> list[Piece]:
        def row_at(y: float) -> int:
            return max(bisect_right(tops, y) - 1, 0)

        first, last = column_at(self._xs, region[0] + 1), column_at(self._xs, region[2] - 1)
        top, bottom = row_at(region[1] + 1), row_at(region[3] - 1)
        lines.sort(key=lambda line: line[0].y)
        apart = any(column_at(self._xs, line[0].x) != column_at(self._xs, line[-1].x) for line in lines)
        many = len(lines) > 1 and (top in by_line or bottom in by_line)
        columns: dict[tuple[int, int], list[Word]] = defaultdict(list)
        for phrase in (phrase for line in lines for phrase in line):
            own = first < last and (apart or not self._is_ruled or (many and len(lines) > 4 and phrase.is_number))
            own |= first < last and phrase.is_number and top > 0 and self._stands_in_one_column(phrase, region)
            columns[self._span(phrase, lines) if own else (first, last)].append(phrase)
        pieces = []
        for (start, end), phrases in columns.items():
            # A label midway between two lines belongs to the first of them.
            rows = [max(row_at(phrase.y - 0.2 * phrase.size), top) for phrase in phrases]
            _, y0, _, y1 = bounds(phrases)
            centred = abs(y0 + y1 - region[1] - region[3]) / 2 < 0.7 * phrases[0].size
            wrapped = all(
                b.y0 - a.y1 < 0.6 * a.size and not (a.is_number and b.is_number) for a, b in pairwise(phrases)
            )
            is_closed = self._is_ruled and len(columns) == 1 and (wrapped or top == 0) and not many
            is_closed |= self._is_ruled and len(columns) == 1 and region[3] < self._body_top and first == last
            is_lone_value = start in listed and top < bottom and top in by_line and phrases[0].is_number
            is_closed &= not is_lone_value or (centred and start < 3)
            # A few lines of text in a closed cell, beside many rows: the types that share a block.
            is_closed |= (
                self._is_ruled
                and first == last
                and wrapped
                and len(phrases) <= bottom - top
                and start not in listed
                and sum(p.is_number for p in phrases) * 2 < len(phrases)
            )
            is_label = start < 3 or start not in listed or top == 0
            labels_band = (
                centred and wrapped and len(phrases) <= min(2, bottom - top) and is_label and len(self._bands) > 1
            )
            # A header's lines are too close to tell, unless rules part those of its other columns.
            labels_band &= top > 0 or start == 0 or self._is_ruled or any(region[1] < y < region[3] for y in self._ys)
            if is_closed or labels_band:
                pieces.append(Piece(joined(phrases), top, start, bottom - top + 1, end - start + 1))
            else:
                pieces += [
                    Piece(phrase, row, start, 1, end - start + 1) for phrase, row in zip(phrases, rows, strict=True)
                ]
        return pieces


def _levels(lines: Sequence[list[Word]]) -> list[float]:
    """Each row's height on the page. A label centred between two rows is no row of its own."""
    levels = []
    for at, line in enumerate(lines):
        beside = [other for other in lines[max(at - 1, 0) : at + 2] if other is not line]
        leads = all(line[-1].x1 < other[0].x0 and len(other) > 1 for other in beside)  # it holds their keys
        around = [other for other in beside if len(other) > 2 * len(line) or leads]
        free = not any(p.x0 < q.x1 and q.x0 < p.x1 for p in line for other in around for q in other)
        between = len(around) == 2 and around[1][0].y - around[0][0].y < 2.2 * line[0].size
        if not (free and (between or any(abs(other[0].y - line[0].y) < 0.75 * line[0].size for other in around))):
            levels.append(median(phrase.y for phrase in line))
    return levels
