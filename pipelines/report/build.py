"""Writes the report: one page for all catalogues, and for each a page that can be sent to its maker alone."""

import json
import math
import re
import tomllib
from dataclasses import dataclass
from functools import cache
from pathlib import Path
from typing import Any

from filelock import FileLock
from jinja2 import Environment, FileSystemLoader, StrictUndefined

from pipelines.land.diff import successions
from pipelines.land.errata import FOR_THE_MAKER
from pipelines.report import plot
from pipelines.report.cards import Card
from pipelines.report.content import Section, gather
from pipelines.report.freshness import DETAILS, MAKERS, are_checks_current, load_checks, load_pages, page_of
from pipelines.stamps import PAGES, SMALL_WAREHOUSE, stamps
from pipelines.wording import figure, templates
from pipelines.workspace import write_whole
from schemas.conditions import Band
from schemas.quantities import QUANTITIES
from schemas.warehouse import open_read_only, rows_of

_HERE = Path(__file__).parent


@dataclass(frozen=True)
class Pages:
    """What the front page needs of the catalogues."""

    summaries: dict[str, dict[str, Any]]
    sections: list[Section]
    findings: str  # those of the sections, as markup


def write_report(database: Path, report: Path) -> Path:
    return write_front_page(write_pages(database, report), database, report)


def write_pages(database: Path, report: Path) -> Pages:
    """In a large warehouse, only the catalogues that changed get new pages, and each has its findings to itself."""
    environment, raw = _environment(), database.parent.with_name("raw")
    makers = environment.get_template("maker.html")
    report.mkdir(parents=True, exist_ok=True)
    with FileLock(report.with_name(".report.lock")), open_read_only(database) as connection:
        due, written = stamps(connection), load_pages(report)
        is_small = len(due) <= SMALL_WAREHOUSE
        steps = {(step["catalogue"], step["edition"]): step for step in successions(connection)}
        sections, pages = [], {}
        for edition in rows_of(connection, "FROM editions WHERE is_current ORDER BY catalogue"):
            name = edition["catalogue"]
            details = page_of(report, name, DETAILS)
            if not is_small and written.get(name, {}).get("stamp") == due[name] and details.exists():
                pages[name] = written[name]
                continue
            section = gather(connection, edition, steps.get((name, edition["edition"])), raw)
            pages[name] = _summary(section) | {"stamp": due[name]}
            write_whole(page_of(report, name), makers.render(section=section, groups=_for_the_maker(section)))
            if is_small:
                sections.append(section)
            else:
                own = Pages({name: pages[name]}, [section], _findings(environment, [section]))
                write_whole(details, _ours(environment, own, checks=[], up="../"))
        for folder, kept in ((MAKERS, pages), (DETAILS, {} if is_small else pages)):
            for stale in (path for path in (report / folder).glob("*.html") if path.stem not in kept):
                stale.unlink()
    return Pages(pages, sections, _findings(environment, sections))


def write_front_page(pages: Pages, database: Path, report: Path) -> Path:
    """It alone shows the checks, so the other pages can be written while those run."""
    checks = {"checks": load_checks(report), "is_checked": are_checks_current(database, report)}
    write_whole(report / "index.html", _ours(_environment(), pages, **checks, up=""))
    write_whole(report / PAGES, json.dumps(pages.summaries, ensure_ascii=False))
    return report / "index.html"


def _for_the_maker(section: Section) -> dict[str, list[Card]]:
    return {kind: [card for card in section.cards if card.finding["kind"] == kind] for kind in FOR_THE_MAKER}


def _ours(environment: Environment, pages: Pages, **more: object) -> str:
    content = {"summary": list(pages.summaries.values()), "groups": _groups(pages.sections), **vars(pages)}
    return environment.get_template("report.html").render(content, **more)


def _findings(environment: Environment, sections: list[Section]) -> str:
    filters = ("catalogue", "series", "rule", "severity", "state")
    markup: str = _macro(environment, "findings")(_groups(sections), filters, for_maker=False)
    return markup


def _groups(sections: list[Section]) -> dict[str, list[Card]]:
    """For whoever sizes a reducer, a wrong number is as wrong if the conversion to text made it."""
    groups: dict[str, list[Card]] = {"wrong": [], "question": [], "doubt": [], "decided": []}
    cards = (card for section in sections for card in section.cards)
    for card in sorted(cards, key=lambda card: -(card.finding["priority"] or 0)):
        if card.finding["state"] != "open":
            groups["decided"].append(card)
        elif card.finding["kind"] == "doubt":
            groups["doubt"].append(card)
        else:
            groups["question" if card.is_question else "wrong"].append(card)
    return groups


def _summary(section: Section) -> dict[str, Any]:
    return {name: section.edition[name] for name in ("catalogue", "edition", "tables", "facts", "suspects")} | {
        "guessed": section.guessed,
        "short": sum(bool(table["shortfall"]) for table in section.short),
        "open": section.count(state="open"),
        "overstating": section.count(state="open", overstates=True),
        "unread": sum(row["cells"] for row in section.unread),
    }


def _condition(part: str) -> str:
    """`ratio=..12.5` is i ≤ 12.5."""
    name, _, value = part.replace("ratio=", "i=").replace("_", " ").partition("=")
    band = Band.parse(value)
    if band is None or band.is_point:
        return value if name == "factor" else f"{name} = {value}"
    if math.isinf(band.low):
        return f"{name} {'<' if band.short else '≤'} {figure(band.high)}"
    return f"{name} ≥ {figure(band.low)}" if math.isinf(band.high) else f"{name} = {value.replace('..', '–')}"


def _environment() -> Environment:
    environment = Environment(
        loader=FileSystemLoader(_HERE / "templates"),
        autoescape=True,
        undefined=StrictUndefined,
        trim_blocks=True,
        lstrip_blocks=True,
    )
    environment.filters.update(figure=figure, condition=_condition)
    # It stands on two pages, and is most of the work.
    environment.filters["evidence"] = cache(lambda card: _macro(environment, "evidence")(card))
    words = tomllib.loads((_HERE / "words.toml").read_text("utf-8"))
    for name, quantity in QUANTITIES.items():
        label = re.split("[:,.]", quantity.description)[0]
        words["quantity"].setdefault(name, {"en": label[0].lower() + label[1:], "zh": quantity.chinese})
    for name in templates()["repair"]:  # a repair that reads past a misprint is a finding too
        words["rule"].setdefault(name, words["page"]["read_past"])
    environment.globals.update(words=templates() | words, quantities=QUANTITIES, frame=plot)
    return environment


def _macro(environment: Environment, name: str) -> Any:
    return getattr(environment.get_template("findings.html").module, name)
