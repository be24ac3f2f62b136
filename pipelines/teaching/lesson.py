"""What a user says of one table, and the recipe's entries that say it of every table like it."""

import re
from collections import defaultdict
from collections.abc import Iterator, Mapping, Sequence
from dataclasses import dataclass, replace
from enum import Enum, auto
from functools import cached_property
from itertools import starmap
from typing import Any

from pydantic import BaseModel, ConfigDict, Field

from pipelines.normalise.segment.borrowed import names_another_speed, names_another_unit
from pipelines.normalise.text.models import SeriesNames
from pipelines.read.table import Table
from pipelines.recipes.editing import Change, Edit, KeyPath
from pipelines.recipes.hints import Hint, Marks, Named, TableKeys
from pipelines.recipes.line_names import LineName, spelling
from pipelines.teaching.lines import Line, Lines, is_lasting

_NUMBER = re.compile(r"\d+")
KEY_ROLES = ("size", "series", "ratio", "n1_rpm", "n2_rpm")


class Said(Named):
    """Of a row or a column. If it says nothing, what the recipe says of that line is taken back."""

    alone: bool = False  # and not of the others that have its heading

    @property
    def in_a_recipe(self) -> object:
        said = {key: _plain(value) for key, value in self.model_dump(exclude_none=True, exclude={"alone"}).items()}
        return " in ".join(said.values()) if said.keys() <= {"holds", "unit"} else said


class Lesson(BaseModel):
    """It holds only what differs from the recipe. In `table`, a key that is set to nothing is taken back."""

    model_config = ConfigDict(extra="forbid", frozen=True)

    lines: dict[str, Said] = Field(default_factory=dict)  # by Line.id
    table: Hint = Hint()
    is_for_one: bool = False  # and not for the other tables with its headings

    def __bool__(self) -> bool:
        return bool(self.lines or self.table.model_fields_set)


class Reach(Enum):
    ALIKE = auto()  # every table with these headings, in any edition
    THIS = auto()  # the table with this title, in any edition
    UNCHANGED = auto()  # this table, while its cells stay as they are: all that a place can be trusted for


@dataclass(frozen=True)
class Pupil:
    """A table that is being taught, among the tables of its edition."""

    table_id: str
    marks: Marks
    edition: Sequence[Marks]
    hint: Hint  # what the recipe says of it so far
    lines: Lines
    names: SeriesNames

    @property
    def table(self) -> Table:
        return self.marks.table

    def picked_by(self, picks: dict[str, Any]) -> int:
        return sum(map(Hint.model_validate(picks).applies_to, self.edition))


@dataclass(frozen=True)
class Teaching:
    pupil: Pupil
    lesson: Lesson

    @cached_property
    def edit(self) -> Edit:
        said: dict[Reach, dict[KeyPath, object]] = defaultdict(dict)
        unsaid: list[KeyPath] = []
        for reach, path, value in (*self._of_table(), *self._of_lines()):
            if value or value == 0:
                said[Reach.THIS if reach is Reach.ALIKE and not self.headings else reach][path] = value
            else:
                unsaid.append(path)
        changes: list[Change] = []
        for reach in (reach for reach in Reach if reach in said):
            picks = self._picks(reach)
            same = changes.pop().said if changes and changes[-1].picks == picks else {}
            changes.append(Change(picks, {**same, **said[reach]}))
        return Edit(self.pupil.table, changes, unsaid)

    @cached_property
    def headings(self) -> list[str]:
        """What makes another table alike: the headings that have a meaning, or all if the lesson gives none."""
        lines, every = self.pupil.lines, self.pupil.lines.lasting_headings()
        taught = [line for line, said in self._lines() if said.holds != "skip" and self._name(line, said)[0].heading]
        taught += [line for line in lines.by_id.values() if self._was_taught(line)]
        meant = {token for line in taught for token in line.headings if is_lasting(token) or token is line.own}
        meant |= {token for token in every if token.label.senses or not taught}
        return list(dict.fromkeys(token.text for token in sorted(meant, key=lambda own: (own.cell.line, own.col))))

    @cached_property
    def alike(self) -> int:
        """How many tables of the edition have those headings, with this one."""
        return self.pupil.picked_by({"headings": self.headings}) if self.headings else 1

    @property
    def is_shared(self) -> bool:
        return any(change.picks == {"headings": self.headings} for change in self.edit.changes)

    @property
    def is_by_place(self) -> bool:
        return any("digest" in change.picks for change in self.edit.changes)

    def _lines(self) -> list[tuple[Line, Said]]:
        return [(self.pupil.lines.by_id[line], said) for line, said in self.lesson.lines.items()]

    def _was_taught(self, line: Line) -> bool:
        return bool(line.name and (named := line.named_in(self.pupil.hint)) and named.holds != "skip")

    def _of_lines(self) -> Iterator[tuple[Reach, KeyPath, object]]:
        for line, said in self._lines():
            name, reach = self._name(line, said)
            if reach is Reach.ALIKE and (self.lesson.is_for_one or self._overrules_title(said.holds, said.unit)):
                reach = Reach.THIS
            is_an_exception = name != line.name and line.places[0] in self.pupil.lines.banners and said.in_a_recipe
            names = {line.place, None if is_an_exception else line.name, name} - {None}
            for other in names:  # each may override the name for all its twins
                yield reach, ("lines", str(other)), said.in_a_recipe if other == name else None

    def _name(self, line: Line, said: Said) -> tuple[LineName, Reach]:
        """The first row under a header holds keys in every table or in none, but its values are this table's own."""
        is_key = said.holds in KEY_ROLES
        if line.name and (line.way == "column" or not line.name.way or is_key):
            is_alone = said.alone or line.name.way is not None
            return line.name if is_alone else replace(line.name, nth=None), Reach.ALIKE
        is_edge = line.places[0] == 0 and is_key and not self.pupil.lines.top and self._is_a_grid()
        return line.place, Reach.THIS if is_edge else Reach.UNCHANGED

    def _is_a_grid(self) -> bool:
        return bool(self.lesson.table.quantities or self.pupil.hint.quantities)

    def _of_table(self) -> Iterator[tuple[Reach, KeyPath, object]]:
        """Tables that are alike differ in their models, and grids in what their cells hold: titles tell those."""
        said = {key: _plain(value) for key, value in self.lesson.table.model_dump(exclude_unset=True).items()}
        if said.get("size") and (codes := self.pupil.names.codes(said["size"])) and not codes[1:]:
            said |= {"size": codes[0].size, "series": said.get("series") or codes[0].series}
        for key, value in said.items():
            is_shared = self._is_shared(key, said)
            if key not in TableKeys.model_fields:
                yield Reach.ALIKE if is_shared else Reach.THIS, (key,), value
            elif not value:
                yield from ((Reach.THIS, path, None) for path in ((key,), ("defaults", key)))
            elif is_shared and not getattr(self.pupil.hint, key):
                yield Reach.ALIKE, ("defaults", key), value
            else:
                yield Reach.THIS, (key,), value

    def _is_shared(self, key: str, said: Mapping[str, Any]) -> bool:
        """Another speed than the others were given is this table's own, as is what goes against its title."""
        if self.lesson.is_for_one or not self.headings:
            return False
        if key in ("quantities", "units") and any(starmap(self._overrules_title, said.get("units", {}).items())):
            return False
        if key == "n1_rpm":
            is_another = self.alike > 1 and self.pupil.hint.defaults.n1_rpm
            return not is_another and not names_another_speed(self.pupil.table, said[key])
        if key == "kind":
            return bool(said[key] != "other")
        is_general = key == "series" and "size" not in said and not self.pupil.hint.defaults.series
        return self.alike == 1 or is_general or key in ("header_rows", "decimal")

    def _overrules_title(self, quantity: str | None, unit: str | None) -> bool:
        return names_another_unit(self.pupil.table, quantity, unit, self.pupil.names.vocabulary)

    def _picks(self, reach: Reach) -> dict[str, Any]:
        table, headings = self.pupil.table, {"headings": self.headings} if self.headings else {}
        if reach is Reach.ALIKE:
            return headings
        titles = (*self.pupil.lines.titles, *reversed(table.caption), *table.below, *reversed(table.headings))
        telling = (title for title in (*titles, *table.page_header) if not self._is_a_serial(title))
        ways: list[dict[str, Any]] = [{"headings": [title, *self.headings]} for title in telling]
        ways = [*ways, headings | {"file": table.file}] if reach is Reach.THIS else []
        return next((way for way in ways if self.pupil.picked_by(way) == 1), {"digest": self.pupil.marks.digest})

    def _is_a_serial(self, title: str) -> bool:
        """It differs from another's by its number alone, as `Table 3`, which the next edition may give to that one."""
        keys = self.lesson.table.size or "", f"{self.lesson.table.ratio or 0:g}", f"{self.lesson.table.n1_rpm or 0:g}"
        if not set(_NUMBER.findall(title)).isdisjoint(n for n in _NUMBER.findall(" ".join(keys)) if n[1:]):
            return False
        words = _NUMBER.sub("", spelling(title))
        others = (text for marks in self.pupil.edition for text in marks.spellings if text != spelling(title))
        return any(_NUMBER.sub("", text) == words for text in others)


def _plain(value: Any) -> Any:
    """As a person would write it in TOML: 1400, and not 1400.0."""
    if isinstance(value, tuple):
        return list(value)
    return int(value) if isinstance(value, float) and value.is_integer() else value
