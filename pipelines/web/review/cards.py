"""A finding's source and plot, as the report shows them."""

import tomllib
from contextlib import nullcontext
from dataclasses import replace
from functools import cache
from importlib.resources import files

from pipelines.report.cards import Card, Cards
from pipelines.web.bench import Bench
from pipelines.web.review.queue import Findings, Item
from pipelines.web.source.pictures import DRAWING, is_replaced
from pipelines.wording import templates


def card_of(bench: Bench, findings: Findings, item: Item) -> Card:
    def read() -> Cards:
        with bench.connect() as connection:
            return Cards(connection, [own.finding for own in findings.targets if own.finding], bench.workspace.raw)

    cards = bench.kept(("cards", item.edition.key), read)
    with DRAWING if item.finding["page"] else nullcontext():
        card = cards.card(item.finding)
    return replace(card, crop=None) if card.crop and is_replaced(bench, item.finding) else card


def rule_name(rule: str) -> dict[str, str]:
    """By language."""
    return _rule_names().get(rule) or {"en": rule, "zh": rule}


@cache
def _rule_names() -> dict[str, dict[str, str]]:
    words = tomllib.loads(files("pipelines.report").joinpath("words.toml").read_text("utf-8"))
    return dict.fromkeys(templates()["repair"], words["page"]["read_past"]) | dict(words["rule"])
