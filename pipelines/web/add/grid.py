"""A table as the pages draw it: each cell with its fate, and each row and column with what it is known to hold."""

from collections import Counter
from collections.abc import Iterator
from dataclasses import dataclass

from pipelines.normalise.text.tokens import Row, Token
from pipelines.read.table import Box
from pipelines.recipes.hints import Named
from pipelines.teaching.lesson import Pupil
from pipelines.teaching.lines import Line
from pipelines.teaching.preview import Fate, Preview

# The interpreter's names for keys, as a recipe spells them.
_ROLES = {"n1": "n1_rpm", "n2": "n2_rpm"}
# A picture of a table shows these shares of its page around it.
TITLES_ABOVE, NOTES_BELOW = 0.1, 0.05


@dataclass(frozen=True)
class GridCell:
    col: int
    text: str = ""
    across: int = 1
    fate: Fate | None = None
    heads: Line | None = None


@dataclass(frozen=True)
class Meaning:
    named: Named
    basis: str  # taught, read or guessed


@dataclass(frozen=True)
class Grid:
    pupil: Pupil
    preview: Preview

    def rows(self, most: int | None) -> list[tuple[Line, list[GridCell]]]:
        lines = self.pupil.lines
        return [(line, list(self._cells(row))) for line, row in zip(lines.rows[:most], lines.tokens, strict=False)]

    def boxes(self) -> list[tuple[Box, Fate | None]]:
        """Of its cells on their page."""
        cells = (token.cell for row in self.pupil.lines.tokens for token in row)
        return [(cell.box, self.preview.fates.get(cell)) for cell in cells if cell.box]

    def band(self) -> tuple[float, float]:
        """The top and bottom of its part of the page, as shares of the page's height."""
        _, tops, _, bottoms = zip(*(box for box, _ in self.boxes()), strict=True)
        return round(max(min(tops) - TITLES_ABOVE, 0), 3), round(min(max(bottoms) + NOTES_BELOW, 1), 3)

    def meaning(self, line: Line) -> Meaning | None:
        if named := line.named_in(self.preview.result.hint):
            return Meaning(named, "taught")
        if (line.way == "row") != self.pupil.lines.are_rows_named and not line.is_an_axis:
            return None
        tokens = [t for t in self.pupil.lines.along(line) if t not in self.pupil.lines.by_heading]
        fates = [fate for token in tokens if (fate := self.preview.fates.get(token.cell)) and fate.role]
        roles = Counter(fate.role or "" for fate in fates)
        senses = line.own.label.senses if line.own and not line.own.label.unknown else ()
        found = [*roles] if len(roles) == 1 and roles.total() * 2 >= len(tokens) else senses[:1]
        is_key = bool(senses and line.own and line.own.label.is_key)
        every = Counter(fate.kind for token in tokens if (fate := self.preview.fates.get(token.cell)))
        basis = "guessed" if (every["guess"] + every["lost"]) * 2 > every.total() and not is_key else "read"
        return next((Meaning(Named.model_construct(holds=_ROLES.get(own, own)), basis) for own in found), None)

    def next_to_teach(self, after: Line | None = None) -> Line | None:
        """The next line that has no meaning yet. Where any has a heading, only those that do."""
        lines = self.pupil.lines
        every = lines.rows if lines.are_rows_named else lines.columns
        every = [line for line in every if line.own] or list(every)
        every += [] if lines.are_rows_named else filter(self._may_hold_keys, lines.rows[: lines.top + 1])
        every += [lines.rows[at] for at in lines.banners[:1] if not self._role_of(lines.tokens[at][0])]
        start = next((at + 1 for at, line in enumerate(every) if after and line.id == after.id), 0)
        return next((line for line in (*every[start:], *every[:start]) if self._is_open(line)), None)

    def _may_hold_keys(self, row: Line) -> bool:
        """It is a row at the top, and has numbers that nothing was said of."""
        lines, hint = self.pupil.lines, self.preview.result.hint
        numbered = [token for token in lines.along(row) if token is not row.own and any(map(str.isdigit, token.text))]
        if row.places[0] == lines.top:  # unless it is just the first under its columns' headings
            numbered = [token for token in numbered if not lines.has_own_heading(token.col)]
        heads = (lines.by_heading.get(token) for token in numbered)
        is_at_top = row.is_an_axis or (len(numbered) > 1 and row.places[0] < lines.top)
        return is_at_top and any(not (line and line.named_in(hint)) for line in heads)

    def _role_of(self, token: Token) -> str | None:
        return fate.role if (fate := self.preview.fates.get(token.cell)) else None

    def _is_open(self, line: Line) -> bool:
        """So is one that only the physics names, as a later answer may change that."""
        if meaning := self.meaning(line):
            is_strange = bool(line.own and line.own.label.unknown and not line.own.label.is_understood)
            return meaning.basis == "guessed" or (meaning.basis == "read" and is_strange)
        is_series = line.own and "series" in line.own.label.words
        return not is_series and any(token.is_text or token.is_numeric for token in self.pupil.lines.along(line))

    def _cells(self, row: Row) -> Iterator[GridCell]:
        at, width = 0, len(self.pupil.lines.columns)
        for token, end in zip(row, [*(own.col for own in row[1:]), width], strict=True):
            yield from map(GridCell, range(at, token.col))
            yield (cell := self._cell(token, min(token.across, end - token.col)))
            at = token.col + cell.across
        yield from map(GridCell, range(at, width))

    def _cell(self, token: Token, across: int) -> GridCell:
        heads = self.pupil.lines.by_heading.get(token)
        return GridCell(token.col, token.text, max(across, 1), self.preview.fates.get(token.cell), heads)
