"""Terminal output: results on standard output, messages on standard error, and text shown as text."""

import csv
import json
import os
import re
import shlex
import sys
from collections.abc import Iterable, Iterator, Sequence
from contextlib import contextmanager
from decimal import Decimal
from math import isfinite

from rich.cells import cell_len

from pipelines import progress

_CONTROL = re.compile(r"[\x00-\x08\x0b-\x1f\x7f-\x9f]")


def printable(text: str) -> str:
    """A catalogue's text may not move the cursor or recolour the terminal."""
    return _CONTROL.sub(lambda char: f"\\x{ord(char[0]):02x}", text)


def tell(message: str) -> None:
    print(printable(message), file=sys.stderr, flush=True)


def for_shell(argument: str) -> str:
    """As the user must type it. Windows' command prompt knows only double quotes, and needs none for a backslash."""
    if sys.platform == "win32":
        return argument if re.fullmatch(r"[\w.:/\\+-]+", argument) else f'"{argument}"'
    return shlex.quote(argument)


def near(path: os.PathLike[str]) -> str:
    """The shorter way to write a path."""
    try:
        return min(os.path.relpath(path), os.fspath(path), key=len)
    except ValueError:  # it is on another drive
        return os.fspath(path)


def _shown(value: object) -> str:
    if value is None:
        return ""
    if isinstance(value, bool):
        return str(value).lower()
    return f"{value:.10g}" if isinstance(value, float) else printable(" ".join(str(value).split()))


def print_table(names: Sequence[str], rows: Sequence[Sequence[object]]) -> None:
    """Aligned columns, never cut short: a rating with digits missing is worse than a wide line."""
    texts = [[_shown(value) for value in row] for row in (names, *rows)]
    widths = [max(cell_len(row[col]) for row in texts) for col in range(len(names))]
    numeric = [any(type(row[col]) in (int, float, Decimal) for row in rows) for col in range(len(names))]
    texts.insert(1, ["─" * width for width in widths])
    for row in texts:
        pads = (" " * (width - cell_len(text)) for width, text in zip(widths, row, strict=True))
        cells = (pad + text if right else text + pad for pad, text, right in zip(pads, row, numeric, strict=True))
        print("  ".join(cells).rstrip())


def print_csv(names: Sequence[str], rows: Iterable[Sequence[object]]) -> None:
    writer = csv.writer(sys.stdout, lineterminator="\n")
    writer.writerow(names)
    writer.writerows([_shown(value) if isinstance(value, bool) else value for value in row] for row in rows)


def print_json(data: object) -> None:
    print(json.dumps(_jsonable(data), ensure_ascii=False, indent=1, default=str))


def _jsonable(value: object) -> object:
    if isinstance(value, dict):
        return {str(key): _jsonable(item) for key, item in value.items()}
    if isinstance(value, list | tuple):
        return [_jsonable(item) for item in value]
    if isinstance(value, float | Decimal):
        return float(value) if isfinite(value) else None
    return value


@contextmanager
def showing_progress(prefix: str = "") -> Iterator[None]:
    """In a terminal, shows what the work inside says that it is doing."""
    if not sys.stderr.isatty():
        yield
        return
    from rich.console import Console
    from rich.text import Text

    with (
        Console(stderr=True).status(Text(prefix)) as status,
        progress.heard_by(lambda doing: status.update(Text(printable(prefix + doing)))),
    ):
        yield
