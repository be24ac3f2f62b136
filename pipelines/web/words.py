"""The pages' words, and the language that a request asks for."""

import re
import tomllib
from dataclasses import dataclass
from functools import cache
from typing import Any

from starlette.requests import HTTPConnection

from pipelines.web.parts import FRAME, PARTS
from pipelines.web.phrases import reworded
from schemas.conditions import split_condition
from schemas.quantities import QUANTITIES

LANGUAGES = {"en": "English", "zh": "中文"}
LANGUAGE_COOKIE = "gearcat-language"


@cache
def all_words() -> dict[str, dict[str, Any]]:
    """The groups of every part's `words.toml`. A group stands in one file only."""
    groups: dict[str, dict[str, Any]] = {}
    for folder in (FRAME, *PARTS.values()):
        own = tomllib.loads((folder / "words.toml").read_text("utf-8"))
        if twice := own.keys() & groups.keys():
            raise ValueError(f"{folder / 'words.toml'}: another part has the groups {sorted(twice)}.")
        groups |= own
    return groups


@dataclass(frozen=True)
class Words:
    """`t("group.name", count=3)` in a template or a route. An entry's `one` is its English for a count of 1."""

    language: str

    def __call__(self, key: str, /, **details: object) -> str:
        group, _, name = key.partition(".")
        entry = all_words()[group][name]
        is_one = self.language == "en" and details.get("count") == 1 and "one" in entry
        return str(entry["one" if is_one else self.language]).format(**details)

    def get(self, group: str, name: str) -> str:
        """For a name that comes from data, and stands for itself where the group lacks it."""
        return self(f"{group}.{name}") if name in all_words()[group] else name

    def either(self, english: str, chinese: str | None) -> str:
        return chinese if chinese and self.language == "zh" else english

    def say(self, sentence: str) -> str:
        """What a command would print in English, worded for the page."""
        return reworded(sentence, self.language) or reworded(sentence, "en") or sentence

    def quantity(self, name: str) -> str:
        if name in all_words()["quantity"]:
            return self(f"quantity.{name}")
        return self.either(re.split("[:,.]", QUANTITIES[name].description)[0], QUANTITIES[name].chinese)

    def condition(self, condition: str | None) -> str:
        def said(name: str, value: str) -> str:
            key = next((key for key in (f"{name}={value}", name) if key in all_words()["condition"]), None)
            return self(f"condition.{key}", value=value.replace("..", "…")) if key else f"{name} {value}"

        return self.either(", ", "，").join(said(*part) for part in split_condition(condition).items())


def words_for(request: HTTPConnection) -> Words:
    """`?lang=`, else the last such choice, else the first of the browser's languages that the pages speak."""
    accepted = [one.strip()[:2].lower() for one in request.headers.get("accept-language", "").split(",")]
    asked = (request.query_params.get("lang"), request.cookies.get(LANGUAGE_COOKIE), *accepted)
    return Words(next((one for one in asked if one in LANGUAGES), "en"))
