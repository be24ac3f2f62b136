"""Marks what a rendered Markdown text would not show, and reads its headings, links and footnotes."""

import re

from pipelines.read.flow import Line
from pipelines.read.looks import BLENDED, HIDDEN, OVERSTRUCK, STRUCK, Look, Lost, seen
from pipelines.read.remarks import Remarks
from pipelines.read.table import Note
from pipelines.read.web.appearance import look_within
from pipelines.read.web.spacing import kind_of, stand_apart

# Unseen text stays in its line between two control characters, which no decoded text holds.
_OPENERS = {HIDDEN: "\x01", STRUCK: "\x02", BLENDED: "\x03"}
_END = "\x04"
_REASONS = {opener: why for why, opener in _OPENERS.items()}
_FENCED = re.compile("([\x01-\x03])([^\x04]*)\x04")
_NEVER_SHOWN = re.compile(
    r"<!--.*?(?:-->|\Z)|<(script|style|template)\b[^<>]*>.*?(?:</\1>|\Z)", re.IGNORECASE | re.DOTALL
)
# `10~~20 30~~40` is two ranges.
_TILDES = re.compile(r"(?<![\d~])~~(?=[^\s~])([^\n\t~]+)(?<=\S)~~|~~(?=[^\s~])([^\n\t~]+)(?<=\S)~~(?![\d~])")
_TAG = re.compile(r"<(/?)([a-zA-Z][a-zA-Z0-9]*)(\s[^<>]*)?>")
_STRIKING = ("del", "s", "strike")
_HEADING = re.compile(r" {0,3}(#{1,6})\s|\s*<h([1-6])\b", re.IGNORECASE)
_LINK = re.compile(r"(!?)\[([^\[\]\n]*)\]\((?:[^()\s]*[/.#][^()\s]*(?:\s\"[^\"\n]*\")?)?\)")
_WRAPPED = re.compile(r"(`|__|[*_])([^\s*_`](?:[^*_`]*[^\s*_`])?)\1")
_LAYOUT_TAG = re.compile(r"</?(?:a|span|font|small|big|mark|ins|code|nobr|center|div|img|h[1-6])(?:\s[^<>]*)?/?>", re.I)
_TOUCHING = re.compile(r"(?:</?(?:span|div|a|b|strong|small|img|sub)(?:\s[^<>]*)?>)+", re.IGNORECASE)
_REFERENCE = re.compile(r"\[\^(\w+)\](?!:)")
_FOOTNOTE = re.compile(r"^\[\^(\w+)\]:\s*(.+)", re.MULTILINE)


def without_comments(text: str, remarks: Remarks) -> str:
    """Nor scripts and styles. Its lines are kept."""

    def blank(found: re.Match[str]) -> str:
        if not found[1] and not found[0].endswith("-->"):
            return found[0]
        if not found[1] and re.search(r"\d\s*(?:\||\t|</t[dh])", found[0]):
            remarks.skipped("table rows in a comment", f"line {text.count(chr(10), 0, found.start()) + 1}")
        return "\n" * found[0].count("\n")

    return _NEVER_SHOWN.sub(blank, text) if "-->" in text or re.search(r"<(?:scr|sty|tem)", text, re.I) else text


def unseen_spans(text: str, sheets: str) -> list[tuple[int, int, str]]:
    """The start, end and reason of each outermost element that hides or strikes what it holds."""
    opened: list[tuple[str, str, int]] = []  # name, tag, start
    spans: list[tuple[int, int, str]] = []
    for tag in _TAG.finditer(text):
        name = tag[2].lower()
        if not tag[1] and (tag[3] or name in (*_STRIKING, "div", "span")) and name not in ("img", "br", "input", "hr"):
            opened = [*opened[-20:], (name, tag[0], tag.start())]
        elif tag[1] and (matching := [at for at, one in enumerate(opened) if one[0] == name]):
            if why := look_within(sheets + "".join(one[1] for one in opened[: matching[-1] + 1])).unseen:
                start = opened[matching[-1]][2]
                while spans and spans[-1][0] >= start:
                    spans.pop()
                spans.append((start, tag.end(), why))
            del opened[matching[-1] :]
    return spans


def fenced(text: str, why: str) -> str:
    """The text marked as unseen, a cell at a time."""

    def mark(piece: re.Match[str]) -> str:
        return f"{_OPENERS[why]}{piece[0]}{_END}" if piece[0].strip(" -:") else piece[0]

    return re.sub(r"[^|\t\n]+", mark, _TAG.sub(lambda tag: "\n" * tag[0].count("\n"), text))


def with_strikes_fenced(text: str) -> str:
    return _TILDES.sub(lambda found: fenced(re.sub("[\x01-\x04]", "", found[1] or found[2]), STRUCK), text)


def shown(text: str) -> tuple[str, list[Lost]]:
    """A cell's or a line's text as it is rendered, and what of it is unseen."""
    lost: list[Lost] = []
    if _END in text:
        lost = [(_REASONS[opener], piece.strip()) for opener, piece in _FENCED.findall(text)]
        text = re.sub("[\x01-\x04]", "", _FENCED.sub("", text))
        text = text if text.strip("*_ ") else ""
    if OVERSTRUCK.search(text):
        text, struck = seen([(text, Look())])
        lost += struck
    if "[" in text:
        text = _REFERENCE.sub(r"<sup>\1)</sup>", _LINK.sub(lambda link: "" if link[1] else link[2], text))
    text = (_LAYOUT_TAG.sub("", _TOUCHING.sub(_parted, text)) if "<" in text else text).strip()
    return (wrapped[2] if (wrapped := _WRAPPED.fullmatch(text)) else text), lost


def _parted(tags: re.Match[str]) -> str:
    before, after = tags.string[: tags.start()], tags.string[tags.end() :]
    edges = []
    for tag in _TAG.finditer(tags[0]):
        attributes: dict[str, str | None] = dict(re.findall(r"(\w+)=(\"[^\"]*\"|'[^']*'|\S*)", tag[3] or ""))
        edges.append((kind_of(tag[2].lower(), attributes, {}), not tag[1]))
    return " " * stand_apart(before, after, edges) + tags[0]


def line_of(text: str, source: str, following: str) -> Line:
    """A heading is marked by `#`, a tag or a rule under it."""
    if heading := _HEADING.match(source):
        return Line(text.rstrip("# "), len(heading[1]) if heading[1] else int(heading[2]))
    if text and re.fullmatch(r"={3,}|-{3,}", following.strip()) and not re.match(r"\w+:\s|[-=]{3}", text):
        return Line(text, 1 if "=" in following else 2)
    return Line("" if re.fullmatch(r"={3,}|-{3,}|`{3}\w*|\[(?://|\^\w+)\]:.*", text) else text)


def footnotes(text: str) -> dict[str, Note]:
    """By the mark that `shown` leaves in a cell."""
    return {f"<sup>{mark})</sup>": Note(shown(note)[0], mark) for mark, note in _FOOTNOTE.findall(text)}
