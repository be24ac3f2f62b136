"""Whether the texts on the two sides of an inline tag are one text or two.

A site sets `<span>105</span><span>100</span>` apart with a sheet that is not in the file. A word processor breaks one
number into two spans wherever its font changes.
"""

import re
from collections.abc import Sequence
from typing import Literal

from pipelines.read.web.css import Style

# A sub- or superscript; a change of font; what may well be set off from the text beside it; anything else.
Kind = Literal["script", "run", "apart", "plain"]
Edge = tuple[Kind, bool]  # and whether the element begins there

_FONT = re.compile(r"font|mso-|letter-spacing", re.IGNORECASE)
_GAP = re.compile(r"margin|padding|display|float|width|position", re.IGNORECASE)
_SET_OFF = {"a", "abbr", "button", "img", "input", "label", "small", "svg"}
# Parts of a number, a bracket and its content, and a symbol and its index.
_ONE_TEXT = re.compile(r"\d\0[.,]\d|\d[.,]\0\d|[(\[/·-]\0|\0[)\]/·*%°-]|(?<![^\W_])[A-Za-zη]\0\w")


def kind_of(tag: str, attributes: dict[str, str | None], style: Style) -> Kind:
    if tag in ("sub", "sup") or style.get("vertical-align") in ("sub", "super"):
        return "script"
    own = attributes.get("style") or ""
    if tag in _SET_OFF or _GAP.search(own):
        return "apart"
    if tag == "font" or "lang" in attributes or _FONT.search(own):
        return "run"
    return "apart" if "class" in attributes else "plain"


def stand_apart(before: str, after: str, edges: Sequence[Edge]) -> bool:
    """`edges` are the tags between the two texts, in their order."""
    kinds = {kind for kind, _ in edges}
    if before[-1:].isdigit() and after[:1].isdigit() and kinds & {"apart", "script"}:
        return True
    side_by_side = not edges[0][1] and edges[-1][1]
    if not side_by_side or ("script", True) in edges or ("run" in kinds and "apart" not in kinds):
        return False
    return not _ONE_TEXT.search(f"{before[-2:]}\0{after[:2]}")
