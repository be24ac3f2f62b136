"""Finds the declarations that hold for each element of a page: from its attributes, its sheets and its own style."""

import re
from collections import defaultdict
from collections.abc import Iterable, Iterator
from functools import lru_cache
from typing import Any

import tinycss2
from selectolax.lexbor import LexborHTMLParser, LexborNode, SelectolaxError

Style = dict[str, str]
Declaration = tuple[str, str, bool]  # property, value, whether it is !important

# In pixels: a page is read as a desktop shows it.
SCREEN_WIDTH = 1280
_MATTERS = re.compile(
    r"display|visibility|content-visibility|opacity|color|background(?:-color|-image)?|font(?:-size)?|vertical-align"
    r"|text-(?:decoration(?:-line)?|indent)|position|left|top|clip(?:-path)?|overflow(?:-[xy])?|(?:max-)?(?:width|height)"
    r"|caption-side|white-space|mso-hide|transform|--.+"
)
# What browsers, Bootstrap, Tailwind, WordPress and MediaWiki hide, by sheets that are not in the page.
_WIDER = "".join(f':not([class*="{size}:"]):not([class*="d-{size}-"])' for size in ("sm", "md", "lg", "xl"))
_USUAL = f"""
    .hidden{_WIDER}, .d-none{_WIDER} {{ display: none }}
    dialog:not([open]), .sr-only, .visually-hidden, .screen-reader-text, .sortkey {{ display: none }}
    .line-through, .text-decoration-line-through {{ text-decoration: line-through }}
"""
_BY_TAG = {"sup": {"vertical-align": "super"}, "pre": {"white-space": "pre"}}
_BY_TAG |= {tag: {"text-decoration": "line-through"} for tag in ("del", "s", "strike")}
_BY_ATTRIBUTE = {"bgcolor": "background-color", "background": "background-image", "text": "color", "color": "color"}


class Styles:
    def __init__(self, page: LexborHTMLParser) -> None:
        sheets = [node.text() for node in page.css("style") if _applies(node.attributes.get("media") or "")]
        self.is_partial = bool(page.css_first('link[rel~="stylesheet" i]')) or any("@import" in s for s in sheets)
        self._matched: dict[int, list[Declaration]] = defaultdict(list)
        self._variables: dict[str, set[str]] = defaultdict(set)
        rules = [(rank > 0, *rule) for rank, sheet in enumerate([_USUAL, *sheets]) for rule in _parsed(sheet)]
        for _, selector, declarations in sorted(rules, key=lambda rule: (rule[0], _specificity(rule[1]))):
            try:
                nodes = page.css(selector)
            except SelectolaxError:  # a browser, too, passes over a selector that it does not know
                continue
            for node in nodes:
                self._matched[node.mem_id] += (one for one in declarations if not one[0].startswith("--"))
            for name, value, _ in (one for one in declarations if nodes and one[0].startswith("--")):
                self._variables[name].add(value)

    def of(self, node: LexborNode, tag: str, attributes: dict[str, str | None]) -> Style:
        style = dict(_BY_TAG.get(tag, ()))
        declarations = self._matched.get(node.mem_id, [])
        if attributes:
            style |= {name: value.lower() for key, name in _BY_ATTRIBUTE.items() if (value := attributes.get(key))}
            if "hidden" in attributes:
                style["display"] = "none"
            declarations = [*declarations, *_declarations(attributes.get("style") or "")]
        for name, value, _ in sorted(declarations, key=lambda declaration: declaration[2]):
            style.pop(name, None)  # so that a shorthand and its parts stay in their order
            style[name] = re.sub(r"var\((--[\w-]+)[^()]*\)", self._variable, value) if "var(" in value else value
        return style

    def _variable(self, use: re.Match[str]) -> str:
        """One that differs within the page stays unknown."""
        values = self._variables.get(use[1], set())
        return next(iter(values)) if len(values) == 1 else use[0]


@lru_cache(maxsize=4096)
def _declarations(text: str) -> tuple[Declaration, ...]:
    return tuple(
        (part.lower_name, tinycss2.serialize(part.value).strip().lower(), part.important)
        for part in tinycss2.parse_blocks_contents(text, skip_comments=True)
        if part.type == "declaration" and _MATTERS.fullmatch(part.lower_name)
    )


@lru_cache(maxsize=8)
def _parsed(sheet: str) -> list[tuple[str, tuple[Declaration, ...]]]:
    return list(_rules(sheet))


def _rules(sheet: str) -> Iterator[tuple[str, tuple[Declaration, ...]]]:
    for rule in tinycss2.parse_stylesheet(sheet, skip_comments=True, skip_whitespace=True):
        if rule.type == "qualified-rule" and (declarations := _declarations(tinycss2.serialize(rule.content))):
            yield from ((selector, declarations) for selector in _selectors(rule.prelude))
        elif rule.type == "at-rule" and rule.content:
            is_media = rule.lower_at_keyword == "media" and _applies(tinycss2.serialize(rule.prelude))
            if is_media or rule.lower_at_keyword == "layer":
                yield from _rules(tinycss2.serialize(rule.content))


def _selectors(tokens: Iterable[Any]) -> Iterator[str]:
    """Those of a list that select elements, rather than such parts as `::before`."""
    text = "".join("\n" if token == "," else token.serialize().replace("\n", " ") for token in tokens)
    return (one.strip() for one in text.split("\n") if not re.search(r"::|:(?:before|after|first-l[ei])", one))


def _specificity(selector: str) -> tuple[int, int, int]:
    bare = re.sub(r"\[[^\]]*\]", ".a", selector).replace(":not(", " (")
    return bare.count("#"), bare.count(".") + bare.count(":"), len(re.findall(r"(?:^|[\s>+~(])[a-zA-Z]", bare))


def _applies(media: str) -> bool:
    def holds(query: str) -> bool:
        if re.search(r"\b(?:print|speech|dark|portrait|not)\b", query):
            return False
        query = re.sub(r"width\s*([<>])=?", lambda sign: "max-width:" if sign[1] == "<" else "min-width:", query)
        bounds = re.findall(r"(min|max)-(?:device-)?width\s*:\s*(\d+)[.\d]*(r?em)?", query)
        return all((int(size) * (16 if em else 1) <= SCREEN_WIDTH) == (end == "min") for end, size, em in bounds)

    return any(map(holds, media.lower().split(",")))
