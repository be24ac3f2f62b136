"""What a page says around its tables: its running header and titles, and each table's captions and notes."""

import re
from collections.abc import Iterator, Sequence
from dataclasses import dataclass, replace
from statistics import median

import numpy as np
from numpy.typing import NDArray

from pipelines.read.captions import LONGEST_HEADING, is_heading
from pipelines.read.markup import plain
from pipelines.read.pages.geometry import View, Word, bounds, joined, lines_of, phrases_of
from pipelines.read.table import Box, Note

# The shares of a page's height in which its running header and its footer stand.
HEAD, FOOT = 0.12, 0.06
# In ems: the most space above a note, and above a caption that stands under its table.
NOTE_GAP, CAPTION_GAP = 4.0, 2.5
# A title's type is this much larger than the tables'.
LARGER = 1.15
# In ems: how far from a drawing its labels stand.
LABEL_REACH = 8

_LEAD = re.compile(
    r"(?:notes?|remarks?|hinweise?|anmerkung(?:en)?|nota|примечани[ея]|备注|注意?|说明)\s*[::.]\s*", re.I
)
_MARK = re.compile(
    r"(?:<sup>)?(\*+\)?|[†‡※①-⑳]|[((](?:\d{1,2}|[a-z]|\*+)[))]|(?:\d{1,2}|[a-z])\)|[¹²³⁴-⁹]\)?)(?:</sup>)?\s*"
)
_NUMBERED = re.compile(r"(\d{1,2})[.、]\s*(?=\D)")


@dataclass(frozen=True)
class Surroundings:
    above: tuple[str, ...] = ()  # the lines since the table above
    page_header: tuple[str, ...] = ()
    below: tuple[str, ...] = ()
    notes: tuple[Note, ...] = ()


def surroundings(view: View, tables: Sequence[Box], free: Sequence[Word]) -> list[Surroundings]:
    """For each table, top first. `free` are the words that stand in no table."""
    if not tables:
        return []
    cells = [[word for word in view.words if word.inside(box)] for box in tables]
    size = median([word.size for own in cells for word in own] or [word.size for word in free] or [1.0])
    lines = [phrases_of(line) for line in lines_of(word for word in free if not word.turned)]
    phrases = [
        p
        for line in lines
        for p in line
        if not _is_label(p, view.drawn, size) and (p.text[1:] or (len(line) > 1 and _MARK.match(p.text)))
    ]
    first = min(box[1] for box in tables)
    running = _running_header(view, first, phrases, size)
    phrases = [phrase for phrase in phrases if phrase not in running]
    titles = _titles(first, phrases, size)
    footer = view.frame[3] - FOOT * (view.frame[3] - view.frame[1])
    found: list[Surroundings] = []
    footnotes: list[tuple[int, Note]] = []
    for at, box in enumerate(tables):
        header = tuple(plain(p.text) for p in (*running, *_in_line(box, tables, titles)) if _is_wordy(p.text))
        above = _lines(_between(box, tables, phrases, upward=True))
        under = [
            p for p in _paragraphs(_between(box, tables, phrases, upward=False)) if p.y < footer or _MARK.match(p.text)
        ]
        ceiling = min((o[1] for o in tables if o[1] >= box[3] - 1 and _overlap(o, box)), default=1e9)
        below = _caption_under(box, under, ceiling, above)
        notes, marked = _notes(box, [own for own in under if own not in below], size)
        used = {word for own in (*below, *notes) for phrase in own.parts or [own] for word in phrase.parts or [phrase]}
        used |= {phrase for own in (*below, *notes) for phrase in (own, *own.parts)}
        phrases = [phrase for phrase in phrases if phrase not in used]
        footnotes += [(at, _note(own.text)) for own in marked]
        found.append(
            Surroundings(above, header, tuple(plain(own.text) for own in below), tuple(_note(n.text) for n in notes))
        )
    return list(_with_footnotes(found, footnotes, [" ".join(word.text for word in own) for own in cells]))


def _is_wordy(text: str) -> bool:
    return len(text) > 1 and any(map(str.isalpha, text))


def _is_label(phrase: Word, drawn: NDArray[np.float64], size: float) -> bool:
    """A letter or a measure in a drawing."""
    if (
        phrase.size > LARGER * size
        or max(map(len, re.findall(r"\w+", phrase.text)), default=0) > 3
        or re.fullmatch(r"[A-Z]{2,} ?\d+", phrase.text)
    ):
        return False
    (x, y), reach = drawn.T, LABEL_REACH * size
    is_near = (np.abs(x - phrase.x) < reach) & (np.abs(y - phrase.y) < reach)
    return bool(is_near.sum() > 4) or not phrase.text.strip("- ")


def _overlap(box: Box, other: Box) -> bool:
    return other[0] < box[2] and box[0] < other[2]


def _running_header(view: View, first: float, phrases: Sequence[Word], size: float) -> list[Word]:
    """What stands at the page's head above a rule or a band's edge, or far from all else and in plain type."""
    left, top, right, bottom = view.frame
    limit = top + HEAD * (bottom - top)
    rules = [
        r.at
        for r in (*view.across, *view.shading)
        if r.at < min(limit, first - 2 * size) and r.end - r.start > (right - left) / 2
    ]
    head = [phrase for phrase in phrases if phrase.y < min(limit, first)]
    if ruled := [phrase for phrase in head if phrase.y < max(rules, default=top)]:
        return ruled
    line = next(iter(lines_of(head)), [])
    following = min([first, *(phrase.y0 for phrase in phrases if line and phrase.y0 > line[0].y1)])
    return line if line and line[0].size < LARGER * size and following - line[0].y1 > NOTE_GAP * size else []


def _titles(first: float, phrases: Sequence[Word], size: float) -> list[Word]:
    """Lines above the first table in larger type than any further down, so that they hold for the whole page."""
    later = max(
        [
            size,
            *(
                phrase.size
                for phrase in phrases
                if phrase.y > first and len(phrase.text) > 3 and phrase.size < 1.9 * size
            ),
        ]
    )
    return [p for p in phrases if p.y < first and p.size > max(LARGER * size, 1.08 * later) and is_heading(p.text)]


def _between(box: Box, tables: Sequence[Box], phrases: Sequence[Word], upward: bool) -> list[Word]:
    """As far as the next table."""
    in_line = [other for other in tables if _overlap(other, box)]
    if upward:
        start, end = max((other[3] for other in in_line if other[3] <= box[1] + 1), default=-1e9), box[1]
    else:
        start, end = box[3], min((other[1] for other in in_line if other[1] >= box[3] - 1), default=1e9)
    return _in_line(box, tables, [phrase for phrase in phrases if start < phrase.y < end])


def _in_line(box: Box, tables: Sequence[Box], phrases: Sequence[Word]) -> list[Word]:
    """Beside another table, only what stands over or under this one."""
    beside = any(other != box and other[1] < box[3] - 1 and box[1] < other[3] - 1 for other in tables)
    return [phrase for phrase in phrases if not beside or _overlap(box, (phrase.x0, 0, phrase.x1, 0))]


def _lines(phrases: Sequence[Word]) -> tuple[str, ...]:
    """A paragraph of prose is one, so that no line of it passes for a caption."""
    prose = [
        own for own in _paragraphs(phrases) if own.text.endswith((".", "。")) and len(own.text) > LONGEST_HEADING / 2
    ]
    rest = [p for p in phrases if not any(p.inside((own.x0, own.y0, own.x1, own.y1)) for own in prose)]
    return tuple(joined(line).text for line in lines_of([*rest, *prose]))


def _starts_a_note(text: str) -> bool:
    return bool(_LEAD.match(text) or _MARK.match(text))


def _paragraphs(phrases: Sequence[Word]) -> list[Word]:
    """A line goes on from the one just above it, unless that ends a sentence or it starts a note."""
    paragraphs: list[list[Word]] = []
    for line in lines_of(phrases):
        for before, phrase in zip([None, *line], line, strict=False):
            if (
                before
                and (
                    _MARK.fullmatch(before.text)
                    or _LEAD.fullmatch(before.text)
                    or _NUMBERED.fullmatch(before.text + " x")
                    or phrase.x0 - before.x1 < 1.5 * phrase.size
                )
                and not _starts_a_note(phrase.text)
            ):
                next(own for own in paragraphs if before in own).append(phrase)
                continue
            is_new = _starts_a_note(phrase.text) or _NUMBERED.match(phrase.text)
            over = None if is_new else next((own for own in paragraphs if _runs_on(own, phrase)), None)
            if over is None:
                paragraphs.append(over := [])
            over.append(phrase)
    return [joined(own) for own in paragraphs]


def _runs_on(paragraph: Sequence[Word], phrase: Word) -> bool:
    left, _, right, bottom = bounds(paragraph)
    text = joined(paragraph).text
    return (
        -0.5 * phrase.size < phrase.y0 - bottom < 0.7 * phrase.size
        and _overlap((left, 0, right, 0), (phrase.x0, 0, phrase.x1, 0))
        and abs(phrase.size - paragraph[-1].size) < 0.2 * phrase.size
        and not text.endswith((".", "。"))
        and (
            _starts_a_note(text) or not is_heading(text) or phrase.text[0].islower() or right - left > 25 * phrase.size
        )
    )


def same_shape(text: str, other: str) -> bool:
    """Whether two titles differ only in their figures."""
    return re.sub(r"[\d.,]+", "0", plain(text)) == re.sub(r"[\d.,]+", "0", plain(other))


def _caption_under(box: Box, under: Sequence[Word], next_table: float, above: Sequence[str]) -> list[Word]:
    """Short lines that stand nearer to this table than to whatever follows, and are not like its own caption."""
    lines: list[Word] = []
    bottom = box[3]
    for own in under:
        is_short = is_heading(own.text) and _is_wordy(own.text) and not _starts_a_note(own.text)
        if not is_short or own.y0 - bottom > (0.8 if lines else CAPTION_GAP) * own.size:
            break
        lines.append(own)
        bottom = max(bottom, own.y1)
    if not lines or any(same_shape(own.text, text) for own in lines for text in above):
        return []
    following = min([next_table, *(own.y0 for own in under[len(lines) :] if not _starts_a_note(own.text))])
    return lines if lines[0].y0 - box[3] < 0.6 * (following - bottom) else []


def _notes(box: Box, under: Sequence[Word], size: float) -> tuple[list[Word], list[Word]]:
    """The sentences that follow closely on the table, and the footnotes further down."""
    notes: list[Word] = []
    bottom = box[3]
    for own in under:
        is_sentence = not is_heading(own.text) and len(plain(own.text)) > 8
        is_note = (
            (_starts_a_note(own.text) and _is_wordy(own.text)) or is_sentence or (notes and _NUMBERED.match(own.text))
        )
        if not is_note or own.y0 - bottom > NOTE_GAP * size or (own.size > 1.5 * size and not notes):
            break
        notes.append(own)
        bottom = max(bottom, own.y1)
    return notes, [own for own in under[len(notes) :] if _MARK.match(own.text) and _is_wordy(own.text)]


def _note(text: str) -> Note:
    rest = text[lead.end() :] if (lead := _LEAD.match(text)) else text
    if (mark := _MARK.match(rest) or _NUMBERED.match(rest)) and rest[mark.end() :]:
        return Note(plain(rest[mark.end() :]), plain(mark[1]).lstrip("^") if mark[1] < "①" else mark[1])
    return Note(plain(rest or text))


def _with_footnotes(
    found: Sequence[Surroundings], footnotes: Sequence[tuple[int, Note]], texts: Sequence[str]
) -> Iterator[Surroundings]:
    """A note belongs to each table that bears its mark. If none does, it belongs to the table above it."""
    marked = [*footnotes, *((at, note) for at, own in enumerate(found) for note in own.notes if note.mark)]

    def bears(at: int, note: Note) -> bool:
        mark = re.escape(note.mark or "")
        pattern = f"<sup>{mark}</sup>" + (
            rf"|(?<!\*){mark}(?!\*)" if not any(map(str.isalnum, note.mark or "")) else ""
        )
        return bool(re.search(pattern, " ".join((texts[at], *found[at].above[-2:]))))

    for at, own in enumerate(found):
        notes = list(own.notes)
        for under, note in marked:
            is_unclaimed = under == at and not any(bears(other, note) for other in range(len(found)))
            if (is_unclaimed or (under >= at and bears(at, note))) and all(note.mark != n.mark for n in notes):
                notes.append(note)
        yield replace(own, notes=tuple(notes))
