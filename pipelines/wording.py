"""Sentences in English and Chinese, filled in from `wording.toml`."""

import tomllib
from dataclasses import dataclass
from functools import cache
from pathlib import Path
from typing import Any


@dataclass(frozen=True, slots=True)
class Sentence:
    en: str
    zh: str

    def __add__(self, other: "Sentence") -> "Sentence":
        return Sentence(f"{self.en} {other.en}".strip(), self.zh + other.zh)


@cache
def templates() -> dict[str, Any]:
    return tomllib.loads(Path(__file__).with_name("wording.toml").read_text("utf-8"))


def guess_rules() -> list[str]:
    """The rules of the findings that are gearcat's own doubts, and no fault of the maker's."""
    return list(templates()["guess"])


def figure(value: float) -> str:
    """A number as an engineer writes it: no exponent and no trailing zeros."""
    return f"{float(f'{value:.7g}'):f}".rstrip("0").removesuffix(".")


def say(key: str, /, **details: object) -> Sentence:
    group, name = key.split(".")
    template = templates()[group][name]

    def fill(language: str) -> str:
        shown = {
            field: getattr(v, language) if isinstance(v, Sentence) else figure(v) if isinstance(v, float) else v
            for field, v in details.items()
        }
        return str(template[language]).format(**shown)

    return Sentence(fill("en"), fill("zh"))
