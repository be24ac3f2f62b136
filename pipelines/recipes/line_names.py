"""The ways in which a recipe names a row or a column: by a heading, from a heading, or by its place."""

import re
from dataclasses import dataclass
from functools import lru_cache

from pipelines.read.markup import plain

_COUNT = r"[1-9]\d{0,3}"
_PLACE = re.compile(rf"(row|column) ({_COUNT})(?:-({_COUNT}))?")
_FROM = re.compile(rf"(row|column) (?:of|(?:({_COUNT}) )?(after|before)) (.+)", re.DOTALL)
_EVERY_BANNER = "every banner"
_NTH = re.compile(rf"(.+) #({_COUNT})", re.DOTALL)


@lru_cache(maxsize=65536)
def spelling(text: str) -> str:
    """Headings match without regard to case or spaces, unless they are single letters."""
    bare = "".join(plain(text).split())
    return bare.casefold() if len(bare) > 1 else bare


@dataclass(frozen=True)
class LineName:
    heading: str | None = None
    nth: int | None = None  # of the cells that print the heading, from 1
    way: str | None = None  # row, column or banner; with none, the name is that of the heading's own cell
    steps: range = range(1)  # from the heading, or else from the table's first row or column

    @classmethod
    def parse(cls, text: str) -> "LineName":
        if text == _EVERY_BANNER:
            return cls(way="banner")
        if place := _PLACE.fullmatch(text):
            return cls(way=place[1], steps=range(int(place[2]) - 1, int(place[3] or place[2])))
        way, step = None, 0
        if near := _FROM.fullmatch(text):
            way, step, text = near[1], int(near[2] or 1) * {"after": 1, "before": -1, None: 0}[near[3]], near[4]
        nth = _NTH.fullmatch(text)
        return cls(nth[1] if nth else text, int(nth[2]) if nth else None, way, range(step, step + 1))

    def __str__(self) -> str:
        if self.way == "banner":
            return _EVERY_BANNER
        step, heading = self.steps[0], f"{self.heading} #{self.nth}" if self.nth else self.heading
        if heading is None:
            return f"{self.way} {step + 1}" + f"-{self.steps.stop}" * (len(self.steps) > 1)
        if self.way is None:
            return heading
        side = "after" if step > 0 else "before" if step else "of"
        return f"{self.way} {f'{abs(step)} ' * (abs(step) > 1)}{side} {heading}"
