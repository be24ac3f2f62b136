"""Gives back the ratios that a spreadsheet took for dates or times as they were typed: 1/10, 1:10 or 10:1."""

import re
from collections import defaultdict
from collections.abc import Iterator, Mapping, Sequence
from datetime import datetime, timedelta
from itertools import groupby
from typing import NamedTuple

from pipelines.read.rows import WORD

Place = tuple[int, int]  # line, col

MINUTES_A_DAY = 24 * 60
_RATIO = re.compile(r"1\s*[/:]\s*[\d.,]+|[\d.,]+\s*[/:]\s*1|[-—–]")


class Moment(NamedTuple):
    value: datetime | timedelta
    is_guessed: bool  # shown without a full year, as is a date that the spreadsheet made of what was typed

    def __str__(self) -> str:
        if isinstance(self.value, datetime):
            return f"{self.value:%Y-%m-%d}"
        minutes = round(self.value.total_seconds() / 60)
        return f"{minutes // 60}:{minutes % 60:02}:00"


def moment_of(serial: float, code: str, from_1904: bool) -> Moment:
    bare = re.sub(r'"[^"]*"|\\.|\[[^hH\]]*\]', "", code).lower()
    if not re.search(r"[dy]|mmm", bare):
        return Moment(timedelta(days=serial), True)
    start = datetime(1904, 1, 1) if from_1904 else datetime(1899, 12, 30)
    return Moment(start + timedelta(days=serial), "yyyy" not in bare or "d" not in bare)


def restored(moments: Mapping[Place, Moment], texts: Mapping[Place, str]) -> dict[Place, str]:
    """A date is restored only if all the values in its row or column are such ratios: 1.5 also becomes 1 May."""
    ratios = {place: ratio for place, moment in moments.items() if (ratio := _from_time(moment))}
    for run in _runs(moments, texts):
        others = [place for place in run if place not in moments and not _RATIO.fullmatch(texts[place])]
        dates = {p: moments[p].value for p in run if p in moments and p not in ratios}
        if not dates and len(others) < len(run):
            ratios |= {place: ratio for place in others if (ratio := _from_share_of_day(texts[place]))}
        elif not others and len({texts[place] for place in run}) > 1:
            ratios |= _from_dates(dates)
    return ratios


def among_numbers(moments: Mapping[Place, Moment], texts: Mapping[Place, str]) -> set[Place]:
    """The dates in a column of numbers."""
    runs = (run for run in _runs(moments, texts) if run[0][1] == run[-1][1])
    return {place for run in runs if not moments.keys() >= set(run) for place in run if place in moments}


def _runs(moments: Mapping[Place, Moment], texts: Mapping[Place, str]) -> Iterator[Sequence[Place]]:
    """The stretches of each column and row, between cells of words, that hold a date."""
    for axis in (1, 0):
        wanted, lines = {place[axis] for place in moments}, defaultdict(list)
        for place in sorted(place for place in texts if place[axis] in wanted):
            lines[place[axis]].append(place)
        for line in lines.values():
            for _, group in groupby(line, lambda place: bool(WORD.search(texts[place]))):
                if moments.keys() & (run := list(group)):
                    yield run


def _from_time(moment: Moment) -> str | None:
    if isinstance(moment.value, datetime):
        return None
    hours, minutes = divmod(round(moment.value.total_seconds() / 60), 60)
    return f"{hours}:{minutes}" if 1 in (hours, minutes) and hours > 0 and minutes else None


def _from_share_of_day(text: str) -> str | None:
    """With 60 minutes or more, 1:80 becomes the plain number 0.09722."""
    minutes = float(text) * MINUTES_A_DAY if re.fullmatch(r"0\.\d{6,}", text) else 0
    return f"1:{round(minutes) - 60}" if minutes > 119.9 and abs(minutes - round(minutes)) < 0.001 else None


def _from_dates(moments: Mapping[Place, datetime | timedelta]) -> dict[Place, str]:
    """1/10 becomes 10 January or 1 October of the year it is typed in, and 1/50 becomes January 1950."""
    dates = {place: date for place, date in moments.items() if isinstance(date, datetime)}
    this_year = {date.year for date in dates.values() if (date.month, date.day) != (1, 1)}
    if len(dates) < len(moments) or len(this_year) > 1 or any(1 not in (d.month, d.day) for d in dates.values()):
        return {}
    below = {p: d.month * d.day if d.year in this_year else d.year % 100 for p, d in dates.items()}
    return {place: f"1/{number}" for place, number in below.items() if number > 1}
