"""Writes a selection as a printable calculation sheet."""

from dataclasses import asdict
from pathlib import Path

from jinja2 import Environment, FileSystemLoader, StrictUndefined

from selection.duty import flag
from selection.results import Selection, shown


def write_sheet(selection: Selection, path: Path) -> None:
    environment = Environment(
        loader=FileSystemLoader(Path(__file__).parent), autoescape=True, undefined=StrictUndefined, trim_blocks=True
    )
    environment.filters["shown"] = lambda value: (
        "" if value is None else value if isinstance(value, str) else shown(value)
    )
    given = {flag(name): value for name, value in asdict(selection.duty).items() if value is not None}
    path.write_text(environment.get_template("sheet.html").render(selection=selection, given=given), "utf-8")
