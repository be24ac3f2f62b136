"""Tells captions and headings from prose, among the lines between two tables."""

import re
from collections.abc import Sequence

from rich.cells import cell_len

from pipelines.read.markup import plain

# In terminal columns, where a Chinese character takes two. The longest bilingual captions reach about 100.
LONGEST_HEADING = 105
# A numbered title, a caption and a unit, each in two languages.
CAPTION_LINES = 6

_NOTE = re.compile(r"注|备注|note\b|annotation\b|[-*•(]\s?\d*\)?\s|\\?\*(?!\*)|\$\$|[①-⑳]|\(\d\)", re.I)
_SENTENCE = re.compile(r"[。;,]$|。|(?<![A-Z])\.$|——")


def is_heading(line: str) -> bool:
    text = plain(line)
    if not text or _NOTE.match(line.strip()) or _SENTENCE.search(text):
        return False
    return cell_len(text) <= LONGEST_HEADING


def split_caption(lines: Sequence[str]) -> tuple[list[int], list[int]]:
    """Indexes of the caption (the last unbroken run of headings) and of the headings before it."""
    headings = [index for index, line in enumerate(lines) if is_heading(line)]
    caption: list[int] = []
    for index in reversed(headings[-CAPTION_LINES:]):
        if caption and any(line.strip() for line in lines[index + 1 : caption[0]]):
            break
        caption.insert(0, index)
    return caption, headings[: len(headings) - len(caption)]
