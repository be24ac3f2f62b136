"""How a piece of text looks, in any format, and what a person sees of it."""

import re
from collections.abc import Iterable
from functools import lru_cache
from itertools import groupby
from typing import NamedTuple

Colour = tuple[int, int, int]

WHITE, BLACK = (255, 255, 255), (0, 0, 0)
# Of 255, in each channel. Office's palest grey is 13 from white and cannot be read on it; the next is 38, and can.
SAME_COLOUR = 20
# In points. Text is set at 1 to hide it; the smallest print in catalogues is about 4.
SMALLEST_TYPE = 2
HIDDEN, STRUCK, BLENDED = "hidden text", "struck-through text", "text in the colour of its background"
NO_VALUE = "—"
_NUMBER = re.compile(r"[\d.,]+")
_EMPTIED_FIELD = re.compile(r"(?<![^\t\n]) *\0[\0 ]*(?![^\t\n])")
OVERSTRUCK = re.compile("(?:[^\t\n|][\u0335\u0336])+")  # how plain text is struck through


class Look(NamedTuple):
    hidden: bool = False
    struck: bool = False
    raised: bool = False
    ink: Colour | None = None  # None: automatic, or not known
    paper: Colour | None = WHITE  # None: a picture or a pattern, or not known

    @property
    def unseen(self) -> str:
        """Why the text does not count, if it does not."""
        if self.hidden or self.struck:
            return HIDDEN if self.hidden else STRUCK
        return BLENDED if _are_alike(self.ink, self.paper) else ""


Run = tuple[str, Look]
Lost = tuple[str, str]  # why, and the text


def seen(runs: Iterable[Run]) -> tuple[str, list[Lost]]:
    """The text that counts, and the rest. Raised text stays marked, or a footnote's mark would be read as a digit."""
    if (
        len(runs := list(runs)) == 1
        and _NUMBER.fullmatch(runs[0][0])
        and not runs[0][1].unseen
        and not runs[0][1].raised
    ):
        return runs[0][0], []  # most cells, without the steps below
    pieces, lost = [], []
    for (why, raised), group in groupby(runs, lambda run: (run[1].unseen, run[1].raised)):
        text = "".join(text for text, _ in group)
        if not text.strip():
            pieces.append(text)
        elif why:
            lost.append((why, text.strip()))
            pieces.append(re.sub(r"\S+", "\0", text))
        else:
            pieces.append(f"<sup>{text.strip()}</sup>{' ' * text[-1].isspace()}" if raised else text)
    text = "".join(pieces).replace("\u00ad", "")  # a soft hyphen
    if lost:
        has_fields = "\t" in text and re.search(r"[^\s\0]", text)
        text = (_EMPTIED_FIELD.sub(NO_VALUE, text) if has_fields else text).replace("\0", "")
    if "\u0336" in text or "\u0335" in text:
        lost += [(STRUCK, struck[::2]) for struck in OVERSTRUCK.findall(text)]
        text = OVERSTRUCK.sub("", text)
    return re.sub(r"^[^\S\t]+", "", text.rstrip()), lost  # a tab in front may leave a row's first cell blank


@lru_cache(maxsize=1024)
def _are_alike(ink: Colour | None, paper: Colour | None) -> bool:
    return bool(ink and paper and all(abs(a - b) <= SAME_COLOUR for a, b in zip(ink, paper, strict=True)))


def from_hex(text: str | None) -> Colour | None:
    """`#RRGGBB`, `RRGGBB`, or Office's `AARRGGBB`."""
    if not text or not re.fullmatch(r"#?(?:[0-9a-fA-F]{2}){3,4}", text):
        return None
    red, green, blue = bytes.fromhex(text[-6:])
    return red, green, blue
