"""Whether two inline elements that touch hold one text or two.

A site sets `<span>105</span><span>100</span>` apart with a sheet that is not in the file. A word processor breaks one
number into two spans wherever its font changes.
"""

import re
from typing import Literal

from pipelines.read.web.css import Style

Edge = Literal["script", "run", "item"]  # a sub- or superscript, a change of font, or anything else

_FONT = re.compile(r"font|mso-|letter-spacing", re.IGNORECASE)
_GAP = re.compile(r"margin|padding|display|float|width", re.IGNORECASE)
# Parts of a number, a bracket and its content, and a symbol and its index.
_ONE_TEXT = re.compile(r"\d\0[.,]\d|\d[.,]\0\d|[(\[/·-]\0|\0[)\]/·*%°-]|(?<![^\W_])[A-Za-zη]\0\w")


def edge_of(tag: str, attributes: dict[str, str | None], style: Style) -> Edge:
    if tag in ("sub", "sup") or style.get("vertical-align") in ("sub", "super"):
        return "script"
    own = attributes.get("style") or ""
    is_run = tag == "font" or "lang" in attributes or bool(_FONT.search(own))
    return "run" if is_run and not _GAP.search(own) else "item"


def stand_apart(before: str, after: str, left: Edge, right: Edge) -> bool:
    if right == "script" or left == right == "run":
        return False
    return not _ONE_TEXT.search(f"{before[-2:]}\0{after[:2]}")
