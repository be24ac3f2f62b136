"""Reads the notes and footnotes that stand under a table."""

import re
import unicodedata
from collections.abc import Iterable

from pipelines.read.markup import plain
from pipelines.read.table import Note

_LEAD = re.compile(
    r"[*_]{0,2}(?:备注|備考|说明|附注|[注註](?:意|記)?|notes?|remarks?|annotation|n\.b\.|anmerkung(?:en)?|hinweise?|not[ae]"
    r"|примечани[ея])[*_]{0,2}(?:\s*[:：.][*_]{0,2}|\s*$|\s+(?=[(（]?\d)|(?<=[注註])(?=[\s(（\d]))\s*",
    re.IGNORECASE,
)
_MARK = re.compile(
    r"<sup>\s*\(?(\d{1,2}|[a-z]|[*†‡]+)\)?\s*</sup>|\[\^(\w+)\]:|\\?[*※](\d)\b\)?|((?:\\?[*＊]){1,4}|[†‡§※]+)\)?"
    r"|[(（\[]?(\d{1,2}|[a-z])[)）\]]|([①-⑳])|⁽?([¹²³⁴-⁹])[⁾)]?"
)
_NUMBERED = re.compile(r"(\d{1,2})\s?(?:[.、．:：](?!\d)|\s(?=\D))")  # a mark only in a list that is headed "Notes"
_BULLET = re.compile(r"[-•–]\s+")
_EMPHASIS = re.compile(r"(\*{1,3})[^*\s](?:[^*]*[^*\s])?\1(?!\*)")


def note_in(line: str, in_list: bool = False) -> Note | None:
    """The note that the line is, if it says so by a mark or a word. `Notes:` alone is one with no text."""
    line = line.strip().removeprefix(">").strip()
    lead = _LEAD.match(line)
    rest = line[lead.end() :] if lead else line
    if bullet := _BULLET.match(rest):
        rest = rest[bullet.end() :]
    mark = None if _EMPHASIS.match(rest) else _MARK.match(rest) or (_NUMBERED.match(rest) if lead or in_list else None)
    if mark and (text := plain(rest[mark.end() :]).lstrip(":.) ")) and re.search(r"[^\W\d_]", text):
        return Note(text, _sign(next(filter(None, mark.groups()))))
    return Note(plain(rest)) if lead or (bullet and in_list) else None


def leading_notes(lines: Iterable[str]) -> tuple[list[Note], int]:
    """The notes that the lines begin with, and how many lines they take."""
    notes: list[Note] = []
    taken, in_list = 0, False
    for count, line in enumerate(lines, 1):
        if not line.strip():
            continue
        note = note_in(line, in_list)
        if note is None and notes and not notes[-1].text:
            note = Note(plain(line))
        if note is None or (_NUMBERED.match(line) and note.mark != str(sum(bool(n.mark) for n in notes) + 1)):
            break  # a number out of turn is that of the next section
        in_list = in_list or bool(_LEAD.match(line.strip()))
        notes.append(note)
        taken = count
    return [note for note in notes if note.text], taken


def _sign(mark: str) -> str:
    """`¹` is mark 1."""
    return mark if "①" <= mark <= "⑳" else unicodedata.normalize("NFKC", mark).replace("\\", "")
