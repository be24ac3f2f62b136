"""Rewords what the commands say, for a page: in Chinese, and with a form's words in place of flags.

The selection writes English, and its JSON keeps it. `phrases.toml` matches those sentences whole and carries their
numbers over untouched. A sentence that it cannot word in full stays as it is.
"""

import re
import tomllib
from dataclasses import dataclass
from functools import cache, lru_cache

from pipelines.web.parts import FRAME, PARTS

# Past these, a text is no sentence of gearcat's, and searching it would take long.
LONGEST, MOST_JOINTS = 1200, 24
# What a blank in a phrase takes: a figure or a symbol, any text as it stands, or another phrase.
_BLANKS = {"{#}": r"(\S+)", "{=}": "(.+?)", "{}": "(.+?)"}
_BLANK = re.compile(r"(\{[#=]?\})")
# Between the phrases of a list, between sentences, and before an aside.
_JOINT = re.compile(r"[;,] | and | or |(?<=\.) | (?=\()")
_FLAG = re.compile(r"(?<![\w'\"-])--[a-z]")
_WORD = re.compile(r"\b[A-Za-z][a-z]+\b")


@dataclass(frozen=True)
class _Phrase:
    pattern: re.Pattern[str]
    blanks: list[str]
    wording: str


@dataclass(frozen=True)
class _Book:
    whole: dict[str, str]
    phrases: list[_Phrase]  # those with most words of their own first
    joints: dict[str, str]
    symbols: frozenset[str]


@cache
def _book(language: str) -> _Book:
    paths = (folder / "phrases.toml" for folder in (FRAME, *PARTS.values()))
    stated, *others = (tomllib.loads(path.read_text("utf-8")) for path in paths if path.exists())
    own = {said: wording for book in (stated, *others) for said, wording in book.get(language, {}).items()}
    phrases = []
    for said in sorted(filter(_BLANK.search, own), key=lambda said: -len(_BLANK.sub("", said))):
        pattern = "".join(_BLANKS.get(part) or re.escape(part) for part in _BLANK.split(said))
        phrases.append(_Phrase(re.compile(pattern), _BLANK.findall(said), own[said]))
    whole = {said: wording for said, wording in own.items() if not _BLANK.search(said)}
    return _Book(whole, phrases, stated["joints"].get(language, {}), frozenset(stated["symbols"]))


def reworded(text: str, language: str) -> str | None:
    """None where some part of it is not in the book."""
    return _reworded(text, language) if len(text) <= LONGEST else None


@lru_cache(maxsize=20_000)
def _reworded(text: str, language: str) -> str | None:
    book = _book(language)
    if text in book.whole:
        return book.whole[text]
    for phrase in book.phrases:
        if match := phrase.pattern.fullmatch(text):
            filled = zip(match.groups(), phrase.blanks, strict=True)
            parts = [_reworded(part, language) if blank == "{}" else part for part, blank in filled]
            if None not in parts:
                return phrase.wording.format(*parts)
    if not _FLAG.search(text) and (language == "en" or book.symbols.issuperset(_WORD.findall(text))):
        return text
    return _in_parts(text, language)


def _in_parts(text: str, language: str) -> str | None:
    """As a list of phrases."""
    joints = _book(language).joints
    found = list(_JOINT.finditer(text))
    for joint in found if len(found) <= MOST_JOINTS else ():
        head = _reworded(text[: joint.start()], language)
        if head and (tail := _reworded(text[joint.end() :], language)):
            return head + joints.get(joint[0], joint[0]) + tail
    return None
