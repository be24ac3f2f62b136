"""Writes the report: one page for all catalogues, and one for each that can be sent to its maker alone."""

import json
import tomllib
from collections.abc import Sequence
from pathlib import Path
from typing import Any

from jinja2 import Environment, FileSystemLoader, StrictUndefined

from pipelines.report import plot
from pipelines.report.content import gather
from pipelines.wording import figure, templates
from schemas.quantities import QUANTITIES
from schemas.warehouse import open_read_only, rows_of

_HERE = Path(__file__).parent
_CHECKS, _CATALOGUES = "checks.json", "catalogues"


def save_checks(report: Path, outcomes: Sequence[dict[str, Any]]) -> None:
    _write(report / _CHECKS, json.dumps(outcomes, ensure_ascii=False, indent=1))


def load_checks(report: Path) -> list[dict[str, Any]]:
    path = report / _CHECKS
    return list(json.loads(path.read_text("utf-8"))) if path.exists() else []


def is_fresh(database: Path, report: Path) -> bool:
    index = report / "index.html"
    return index.exists() and index.stat().st_mtime_ns >= database.stat().st_mtime_ns


def write_report(database: Path, report: Path) -> Path:
    with open_read_only(database) as connection:
        editions = rows_of(connection, "FROM editions WHERE is_current ORDER BY catalogue")
        sections = [gather(connection, edition) for edition in editions]
    environment = Environment(
        loader=FileSystemLoader(_HERE / "templates"),
        autoescape=True,
        undefined=StrictUndefined,
        trim_blocks=True,
        lstrip_blocks=True,
    )
    environment.filters["figure"] = figure
    words = tomllib.loads((_HERE / "words.toml").read_text("utf-8"))
    environment.globals.update(words=templates() | words, quantities=QUANTITIES, frame=plot)
    page = environment.get_template("report.html")
    for stale in (report / _CATALOGUES).glob("*.html"):
        stale.unlink()
    for section in sections:
        own = page.render(sections=[section], cards=section.cards, checks=[], single=True)
        _write(report / _CATALOGUES / f"{section.edition['catalogue']}.html", own)
    cards = sorted((card for section in sections for card in section.cards), key=lambda card: card.rank)
    index = report / "index.html"
    _write(index, page.render(sections=sections, cards=cards, checks=load_checks(report), single=False))
    return index


def _write(path: Path, text: str) -> None:
    path.parent.mkdir(parents=True, exist_ok=True)
    partial = path.with_name(f".{path.name}.partial")
    partial.write_text(text, "utf-8")
    partial.replace(path)
