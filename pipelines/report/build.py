"""Writes the report: one page for all catalogues, and one for each that can be sent to its maker alone."""

import json
import tomllib
from collections.abc import Sequence
from pathlib import Path
from typing import Any

from jinja2 import Environment, FileSystemLoader, StrictUndefined

from pipelines.land.diff import successions
from pipelines.report import plot
from pipelines.report.content import gather
from pipelines.report.freshness import CHECKS, load_checks
from pipelines.wording import figure, templates
from schemas.quantities import QUANTITIES
from schemas.warehouse import open_read_only, rows_of

_HERE = Path(__file__).parent
_CATALOGUES = "catalogues"


def save_checks(report: Path, outcomes: Sequence[dict[str, Any]]) -> None:
    _write(report / CHECKS, json.dumps(outcomes, ensure_ascii=False, indent=1))


def write_report(database: Path, report: Path) -> Path:
    with open_read_only(database) as connection:
        editions = rows_of(connection, "FROM editions WHERE is_current ORDER BY catalogue")
        steps = {(step["catalogue"], step["edition"]): step for step in successions(connection)}
        sections = [
            gather(connection, e, steps.get((e["catalogue"], e["edition"])), database.parent.with_name("raw"))
            for e in editions
        ]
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
