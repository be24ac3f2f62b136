"""Changes a recipe's entries, and leaves the rest of its text as the user wrote it."""

import copy
import re
from collections.abc import Iterator, Mapping, MutableMapping, Sequence
from contextlib import suppress
from dataclasses import dataclass
from pathlib import Path
from typing import Any

import tomlkit
from tomlkit.exceptions import TOMLKitError
from tomlkit.items import Array, Item

from pipelines.read.table import Table
from pipelines.recipes.hints import Hint, Marks
from pipelines.recipes.recipe import settings_in
from schemas.errors import GearcatError

KeyPath = tuple[str, ...]  # as ("lines", "Koko")
Entry = MutableMapping[str, Any]

_PICKING = ("match", "headings", "file", "page", "digest")
_ENTRY_STARTS = re.compile(r"^(?=[ \t]*\[\[\s*tables\s*\]\])", re.MULTILINE)


@dataclass(frozen=True)
class Change:
    """What to say of the tables that `picks` picks out."""

    picks: Mapping[str, object]
    said: Mapping[KeyPath, object]


@dataclass(frozen=True)
class Edit:
    table: Table
    changes: Sequence[Change]
    unsaid: Sequence[KeyPath] = ()  # taken out of each entry that applies to the table

    def as_text(self) -> str:
        """What it says, as entries of their own."""
        return "\n\n".join(map(_as_text, self._amend([])))

    def on_settings(self, settings: Mapping[str, Any]) -> dict[str, Any]:
        edited = copy.deepcopy(dict(settings))
        if added := self._amend(edited.get("tables", [])):
            edited["tables"] = [*edited.get("tables", []), *added]
        return edited

    def on_text(self, text: str, path: Path) -> str:
        """The text of `on_settings`. New entries go at the end, so that no comment is parted from what it is about."""
        wanted = self.on_settings(settings_in(text, path))
        with suppress(TOMLKitError):
            if settings_in(edited := self._rewritten(text), path) == wanted:
                return edited
        raise GearcatError(f"{path}: is laid out in a way that gearcat cannot add to. Nothing was changed.")

    def _rewritten(self, text: str) -> str:
        """Each entry is parsed apart, as tomlkit would gather those that other tables stand between."""
        parts = [tomlkit.parse(part) for part in _ENTRY_STARTS.split(text)]
        added = self._amend([entry for part in parts for entry in part.get("tables", ())])
        if isinstance(listed := parts[0].get("tables"), Array):  # tables = [{ … }]
            listed.extend(map(_inline, added))
            added = []
        kept = "".join(part.as_string() for part in parts).rstrip("\n")
        return "\n\n".join(filter(None, (kept, *map(_as_text, added)))) + "\n"

    def _amend(self, entries: Sequence[Entry]) -> list[dict[str, Any]]:
        """Changes the entries that are there, and returns those to add."""
        marks = Marks(self.table)
        applying = [entry for entry in entries if Hint.model_validate(_picks(entry)).applies_to(marks)]
        for entry in applying:
            for path in self.unsaid:
                _unsay(entry, path)
        added: list[dict[str, Any]] = []
        for change in self.changes:
            if (amended := next(_amendable(applying, change), None)) is None:
                added.append(amended := dict(change.picks))
            for path, value in change.said.items():
                _say(amended, path, value)
        return added


def _picks(entry: Entry) -> dict[str, Any]:
    return {key: entry[key] for key in _PICKING if key in entry}


def _amendable(entries: Sequence[Entry], change: Change) -> Iterator[Entry]:
    """The entries that pick out the same tables, and that no later one would override."""
    for entry in reversed(entries):
        if _picks(entry) == change.picks:
            yield entry
        elif any(path[-1] in _holder(entry, path) for path in change.said):
            return


def _holder(entry: Entry, path: KeyPath) -> Entry:
    holder: Entry = entry.get(path[0], {}) if path[1:] else entry
    return holder


def _unsay(entry: Entry, path: KeyPath) -> None:
    if path[-1] in (holder := _holder(entry, path)):
        del holder[path[-1]]


def _say(entry: Entry, path: KeyPath, value: object) -> None:
    is_text = isinstance(entry, Item)
    if path[1:] and path[0] not in entry:
        entry[path[0]] = tomlkit.inline_table() if is_text else {}
    _holder(entry, path)[path[-1]] = _inline(value) if is_text else value


def _inline(value: object) -> Any:
    if not isinstance(value, dict):
        return value
    table = tomlkit.inline_table()
    table.update({key: _inline(own) for key, own in value.items()})
    return table


def _as_text(entry: Mapping[str, Any]) -> str:
    keys = tomlkit.dumps({key: _inline(value) for key, value in entry.items() if key != "lines"})
    lines = tomlkit.dumps({name: _inline(said) for name, said in entry.get("lines", {}).items()})
    return (f"[[tables]]\n{keys}" + f"[tables.lines]\n{lines}" * bool(lines)).rstrip("\n")
