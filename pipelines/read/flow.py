"""Turns a document's lines and grids, in reading order, into tables with their captions, sections and notes."""

import re
from collections.abc import Iterable, Iterator, Sequence
from dataclasses import dataclass, field, replace
from typing import Literal

from pipelines.read.captions import is_heading, split_caption
from pipelines.read.markup import plain
from pipelines.read.notes import leading_notes, note_in
from pipelines.read.rows import Row, without_rows
from pipelines.read.table import Note, Table, is_table, rectangle

_NUMBERED_CAPTION = re.compile(r"(?:table|tab\.|tabelle|tabella|таблица|табл\.|[续附]?表)\s*(?:[A-Z]?[-.]?\d|:)", re.I)
_SECTION_NUMBER = re.compile(r"(\d{1,2}(?:\.\d{1,2})*)\.?\s+(?=[^\W\d_])")
# More sentences than this under a table, or longer ones, are the document's prose.
UNMARKED_NOTES, LONGEST_NOTE = 3, 300
RUNNING_HEADER = -1  # as a level


@dataclass(frozen=True, slots=True)
class Line:
    text: str
    level: int | None = None  # of a section's heading; a title's is 0
    role: Literal["", "note", "item", "caption", "below"] = ""  # where the markup says so
    number: int = 0  # in its file, where that is known


@dataclass(frozen=True)
class Grid:
    rows: list[Row]
    notes: tuple[Note, ...] = ()  # footnotes that its cells refer to, wherever they are printed


Block = Line | Grid


@dataclass
class _Found:
    table: Table
    above: list[Line]
    under: list[Line] = field(default_factory=list)  # up to the next table or section
    last_of_section: bool = True


def captioned(file: str, rows: Sequence[Row], above: Sequence[str], page: int | None = None) -> Table | None:
    """The rows as a table, if they are one. `above` holds the lines since the previous table."""
    grid = rectangle(file, [line for line, _ in rows], (cell for _, cells in rows for cell in cells))
    return _with_caption(Table(file, grid, page=page), above) if is_table(grid) else None


def tables_in(file: str, blocks: Iterable[Block], page: int | None = None, lead: Sequence[str] = ()) -> Iterator[Table]:
    """`lead` stands above every table, as a sheet's name does."""
    found = _gather(file, blocks, page)
    for one, following in zip(found, [*found[1:], None], strict=False):
        _take_notes(one, following)
    all_below = _captions_stand_below(found)
    for one, following in zip(found, [*found[1:], None], strict=False):
        _take_caption_below(one, following, all_below)
        _take_notes(one, following)
        _take_sentences(one)
        yield _with_caption(one.table, [*lead, *(line.text for line in one.above)])


def _with_caption(table: Table, above: Sequence[str]) -> Table:
    caption, headings = (tuple(plain(above[index]) for index in part) for part in split_caption(above))
    prose = tuple(plain(line) for line in above if line.strip() and not is_heading(line))
    is_brief = len(prose) <= UNMARKED_NOTES and all(len(line) <= LONGEST_NOTE for line in prose)
    return replace(table, caption=caption, headings=headings, prose=prose if is_brief else ())


def _gather(file: str, blocks: Iterable[Block], page: int | None) -> list[_Found]:
    found: list[_Found] = []
    above: list[Line] = []
    sections: list[Line] = []
    in_section = False  # whether the last table is in the section that is being read
    for block in blocks:
        lines: Sequence[Line] = [block] if isinstance(block, Line) else []
        if isinstance(block, Grid):
            rows, lines = _without_note_rows(block.rows)
            if rows and (table := captioned(file, rows, (), page)):
                header = tuple(dict.fromkeys(line.text for line in sections))
                if in_section:
                    found[-1].last_of_section = False
                found.append(_Found(replace(table, page_header=header, notes=block.notes), above))
                above, in_section = [], True
            else:
                lines = [Line(" ".join(cell.text for cell in cells)) for _, cells in block.rows]
        for line in (line for line in lines if line.text.strip()):
            above += [line] * (line.level != RUNNING_HEADER)
            sections = _entered(sections, line)
            in_section = in_section and (line.level is None or note_in(line.text.lstrip("# ")) == Note(""))
            if in_section:
                found[-1].under.append(line)
    return found


def _without_note_rows(rows: Sequence[Row]) -> tuple[Sequence[Row], list[Line]]:
    """Notes are often set in the table's last rows, each in one wide cell."""
    texts = [" ".join(dict.fromkeys(cell.text for cell in cells)) for _, cells in rows]
    end = len(rows)
    while end > 2 and len({cell.text for cell in rows[end - 1][1]}) <= 1:
        end -= 1
    start = next((at for at in range(end, len(rows)) if note_in(texts[at])), len(rows))
    return without_rows(rows, set(range(start, len(rows)))), [Line(text, role="note") for text in texts[start:]]


def _entered(sections: list[Line], line: Line) -> list[Line]:
    """Converters mark only some headings, so a plain `4.2 …` also ends the section `4.1 …`."""
    level = line.level
    if level is None and sections and (number := _number_of(line.text)) and is_heading(line.text):
        before = [*number[:-1], number[-1] - 1]
        level = next((section.level for section in sections if _number_of(section.text) == before), None)
    if level is None or not (text := plain(line.text)):
        return sections
    if level == RUNNING_HEADER:
        return [Line(text, level), *(section for section in sections if section.level != level)]
    return [*(section for section in sections if (section.level or 0) < level), Line(text, level)]


def _number_of(text: str) -> list[int]:
    found = _SECTION_NUMBER.match(text.lstrip("#* "))
    return [int(part) for part in found[1].split(".")] if found else []


def _take(one: _Found, following: _Found | None, count: int) -> None:
    """Lines that are one table's own are no part of the next one's caption."""
    del one.under[:count]
    if following:
        del following.above[:count]


def _take_notes(one: _Found, following: _Found | None) -> None:
    while one.under:
        notes, count = leading_notes(_as_typed(one))
        if not count and one.under[0].role == "note":
            notes, count = [Note(plain(one.under[0].text))], 1
        # `(2) Ratings at 900 rpm` just above a table is its title.
        if count == len(one.under) and not one.last_of_section and _is_item_title(one.under[-1], one):
            notes, count = notes[:-1], count - 1
        if not count:
            return
        one.table = replace(one.table, notes=tuple(dict.fromkeys((*one.table.notes, *notes))))
        _take(one, following, count)


def _as_typed(one: _Found) -> Iterator[str]:
    """The lines under it, with the numbers or bullets of a list: numbers, if the table cites the first."""
    is_cited = any(line.role == "item" for line in one.under) and any(
        re.search(r"<sup>\W?1\W?</sup>", text) for row in one.table.texts for text in row
    )
    items = 0
    for line in one.under:
        if note := note_in(line.text):
            is_cited = is_cited and note.mark != "1"
        if note or line.role != "item":
            yield line.text.lstrip("# ")
        else:
            items += 1
            yield f"{items}) {line.text}" if is_cited else f"• {line.text}"


def _is_item_title(line: Line, one: _Found) -> bool:
    note = note_in(line.text)
    if line.role or not note or not note.mark or not note.mark.isalnum() or not is_heading(note.text):
        return False
    before = note_in(one.above[-1].text) if one.above else None
    return bool(before and before.mark)


def _captions_stand_below(found: Sequence[_Found]) -> bool:
    """Whether each table is followed by a caption of one kind, and the first has none of that kind above it."""

    def kind(line: Line) -> str:
        text = plain(line.text).strip("*")
        return "numbered" if line.role == "caption" or _NUMBERED_CAPTION.match(text) else re.sub(r"[\d.,]+", "0", text)

    if not found or not all(one.under for one in found):
        return False
    kinds = {kind(one.under[0]) for one in found}
    if len(kinds) > 1 or (found[0].above and kinds & {kind(line) for line in found[0].above[-3:]}):
        return False
    if kinds == {"numbered"}:
        return True
    # A line of any other kind must state something, and be repeated in kind or stand alone with its table.
    first = found[0]
    alone = len(first.under) == 1 and all(line.level == 0 for line in first.above)
    return "0" in kinds.pop() and is_heading(first.under[0].text) and (alone or len(found) > 1)


def _take_caption_below(one: _Found, following: _Found | None, all_below: bool) -> None:
    def is_numbered(line: Line) -> bool:
        return line.role == "caption" or bool(_NUMBERED_CAPTION.match(plain(line.text).strip("*")))

    if not one.under:
        return
    line = one.under[0]
    alone = one.last_of_section and is_numbered(line) and not any(map(is_numbered, one.above[-3:]))
    if all_below or alone or line.role == "below":
        one.table = replace(one.table, below=(plain(line.text).strip("*"),))
        _take(one, following, 1)


def _take_sentences(one: _Found) -> None:
    """With no mark, a sentence is a note only where it cannot be introducing another table."""
    texts = [plain(line.text) for line in one.under]
    if one.last_of_section and len(texts) <= UNMARKED_NOTES:
        notes = (Note(text) for text in texts if text.endswith((".", "。")) and len(text) <= LONGEST_NOTE)
        one.table = replace(one.table, notes=(*one.table.notes, *notes))
