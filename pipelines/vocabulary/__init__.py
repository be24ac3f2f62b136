"""The built-in words, in a file for each language.

`[words]` and `[units]` make up headings: see normalise/text/vocabulary.py. `[prose]` says what a sentence is about, and
`[dimension_units]` holds the spellings that count only in a table of dimensions.
"""

import re
import tomllib
from functools import cache
from pathlib import Path
from typing import Any, Literal


@cache
def languages() -> list[dict[str, Any]]:
    return [tomllib.loads(path.read_text("utf-8")) for path in sorted(Path(__file__).parent.glob("*.toml"))]


def listed(section: str, name: str) -> list[str]:
    """The phrases of one entry, in all languages."""
    return [phrase for language in languages() for phrase in language.get(section, {}).get(name, ())]


def speaks_of(subject: Literal["limit", "example"], text: str) -> bool:
    return bool(_prose(subject).search(text))


@cache
def _prose(subject: str) -> re.Pattern[str]:
    """A phrase matches whole words, but for an end that a `*` opens."""
    patterns = (rf"\b{re.escape(phrase)}\b" for phrase in listed("prose", subject))
    return re.compile("|".join(patterns).replace(r"\b\*", "").replace(r"\*\b", ""), re.IGNORECASE)
