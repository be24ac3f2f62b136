"""Writes the report: one page for all catalogues, and one for each that can be sent to its maker alone."""

import json
import re
import tomllib
from pathlib import Path
from typing import Any

from filelock import FileLock
from jinja2 import Environment, FileSystemLoader, StrictUndefined, Template

from pipelines.land.diff import successions
from pipelines.report import plot
from pipelines.report.content import Section, gather
from pipelines.report.freshness import are_checks_current, load_checks, load_pages, page_of
from pipelines.stamps import PAGES, SMALL_WAREHOUSE, stamps
from pipelines.wording import figure, templates
from pipelines.workspace import write_whole
from schemas.quantities import QUANTITIES
from schemas.warehouse import open_read_only, rows_of

_HERE = Path(__file__).parent


def write_report(database: Path, report: Path) -> Path:
    """In a large warehouse, only the catalogues that changed get a new page."""
    template, raw = _template(), database.parent.with_name("raw")
    report.mkdir(parents=True, exist_ok=True)
    with FileLock(report.with_name(".report.lock")), open_read_only(database) as connection:
        due, written = stamps(connection), load_pages(report)
        is_small = len(due) <= SMALL_WAREHOUSE
        steps = {(step["catalogue"], step["edition"]): step for step in successions(connection)}
        sections, pages = [], {}
        for edition in rows_of(connection, "FROM editions WHERE is_current ORDER BY catalogue"):
            name = edition["catalogue"]
            if not is_small and name in written and written[name]["stamp"] == due[name]:
                pages[name] = written[name]
                continue
            section = gather(connection, edition, steps.get((name, edition["edition"])), raw)
            pages[name] = _summary(section) | {"stamp": due[name]}
            own = template.render(
                summary=[pages[name]], sections=[section], cards=section.cards, checks=[], single=True
            )
            write_whole(page_of(report, name), own)
            sections += [section] if is_small else []
        for stale in (path for path in page_of(report, "any").parent.glob("*.html") if path.stem not in pages):
            stale.unlink()
        cards = sorted((card for section in sections for card in section.cards), key=lambda card: card.rank)
        whole = {"summary": pages.values(), "sections": sections, "cards": cards, "checks": load_checks(report)}
        is_checked = are_checks_current(database, report)
        write_whole(report / "index.html", template.render(**whole, is_checked=is_checked, single=False))
        write_whole(report / PAGES, json.dumps(pages, ensure_ascii=False))
    return report / "index.html"


def _summary(section: Section) -> dict[str, Any]:
    return {name: section.edition[name] for name in ("catalogue", "edition", "tables", "facts", "suspects")} | {
        "guessed": section.guessed,
        "short": sum(bool(table["shortfall"]) for table in section.short),
        "open": section.count(state="open"),
        "overstating": section.count(state="open", overstates=True),
        "unread": sum(row["cells"] for row in section.unread),
    }


def _template() -> Template:
    environment = Environment(
        loader=FileSystemLoader(_HERE / "templates"),
        autoescape=True,
        undefined=StrictUndefined,
        trim_blocks=True,
        lstrip_blocks=True,
    )
    environment.filters["figure"] = figure
    words = tomllib.loads((_HERE / "words.toml").read_text("utf-8"))
    for name, quantity in QUANTITIES.items():
        label = re.split("[:,.]", quantity.description)[0]
        words["quantity"].setdefault(name, {"en": label[0].lower() + label[1:], "zh": quantity.chinese})
    for name in templates()["repair"]:  # a repair that reads past a misprint is a finding too
        words["rule"].setdefault(name, words["page"]["read_past"])
    environment.globals.update(words=templates() | words, quantities=QUANTITIES, frame=plot)
    return environment.get_template("report.html")
