"""How an element's text looks, from its own style and that of the elements around it."""

import re
from functools import lru_cache
from typing import NamedTuple

from selectolax.lexbor import LexborHTMLParser
from tinycss2.color4 import parse_color

from pipelines.read.looks import BLACK, SMALLEST_TYPE, Colour, Look
from pipelines.read.web.css import Style, Styles

# In pixels. Text is moved this far to take it off the screen, usually by 9999.
OFF_SCREEN = -500
_LENGTH = re.compile(r"(-?\d*\.?\d+)([a-z%]*)")
_PIXELS = {"": 1, "px": 1, "pt": 4 / 3, "em": 16, "rem": 16, "%": 0.16, "in": 96, "cm": 38, "mm": 3.8}
_PICTURE = re.compile(r"url\(|gradient\(|var\(")
_CLIPPED = re.compile(r"rect\((?:[01](?:px)?[ ,]*){4}\)|inset\((?:50|100)%\)")


class Appearance(NamedTuple):
    look: Look = Look(ink=BLACK)
    removed: bool = False  # with all that it holds, and its place
    invisible: bool = False  # unless an element inside says otherwise, as also for `tiny`
    tiny: bool = False
    keeps_spaces: bool = False

    def within(self, style: Style, is_styled_elsewhere: bool = False) -> "Appearance":
        """That of an element inside this one. Where a sheet is missing, colours that it may have set are not known."""
        if not style and not is_styled_elsewhere:
            return self
        removed = self.removed or _is_removed(style)
        visibility = style.get("visibility")
        invisible = visibility != "visible" and (visibility in ("hidden", "collapse") or self.invisible)
        size = _pixels(style.get("font-size") or style.get("font", "").split("/")[0])
        tiny = self.tiny if size is None else size < SMALLEST_TYPE
        ink, paper = (None, None) if is_styled_elsewhere else (self.look.ink, self.look.paper)
        clear = False
        if style.get("color", "inherit") not in ("inherit", "currentcolor"):
            ink, alpha = _colour(style["color"])
            clear = alpha == 0 and not _PICTURE.search(" ".join(style.values()))  # else a gradient fills the letters
        struck = "line-through" in style.get("text-decoration", "") + style.get("text-decoration-line", "")
        raised = self.look.raised or style.get("vertical-align") == "super"
        look = Look(
            removed or invisible or tiny or clear, self.look.struck or struck, raised, ink, _paper(style, paper)
        )
        keeps_spaces = style["white-space"].startswith("pre") if "white-space" in style else self.keeps_spaces
        return Appearance(look, removed, invisible or clear, tiny, keeps_spaces)


@lru_cache(maxsize=1024)
def look_within(tags: str) -> Look:
    """That of a text which follows these opening tags."""
    page = LexborHTMLParser(f"{tags}x")
    styles, appearance, node = Styles(page), Appearance(), page.body
    while node is not None and node.is_element_node:
        appearance = appearance.within(styles.of(node, node.tag or "", node.attributes))
        node = node.last_child
    return appearance.look


def _is_removed(style: Style) -> bool:
    def below(limit: float, *names: str) -> bool:
        return any((size := _pixels(style.get(name, ""))) is not None and size <= limit for name in names)

    cuts = any(style.get(name) in ("hidden", "clip") for name in ("overflow", "overflow-x", "overflow-y"))
    return (
        style.get("display") == "none"
        or style.get("mso-hide") == "all"
        or style.get("content-visibility") == "hidden"
        or below(0, "opacity")
        or bool(re.search(r"scale[xy]?\(0[,)]", style.get("transform", "")))
        or below(OFF_SCREEN, "text-indent")
        or (style.get("position") in ("absolute", "fixed", "relative") and below(OFF_SCREEN, "left", "top"))
        or (cuts and below(1, "width", "height", "max-width", "max-height"))
        or bool(_CLIPPED.match(style.get("clip") or style.get("clip-path", "")))
    )


def _paper(style: Style, behind: Colour | None) -> Colour | None:
    paper, pictured = behind, False
    for name, value in style.items():
        if name in ("background", "background-image"):
            pictured = bool(_PICTURE.search(value)) or (name == "background-image" and value != "none")
        if name in ("background", "background-color") and value not in ("none", "inherit", "initial", "unset"):
            found = (_colour(word) for word in re.findall(r"\w+\([^()]*\)|\S+", value))
            colour, alpha = next((one for one in found if one[0]), (None, 1))
            paper = behind if alpha == 0 else colour if alpha == 1 else None
    return None if pictured else paper


@lru_cache(maxsize=1024)
def _colour(text: str) -> tuple[Colour | None, float]:
    found = parse_color(f"#{text}" if re.fullmatch(r"[0-9a-f]{6}", text) else text)
    if found is None or isinstance(found, str) or found.space not in ("srgb", "hsl", "hwb"):
        return None, 1
    red, green, blue = (round(255 * min(1, max(0, part or 0))) for part in found.to("srgb").coordinates)
    return (red, green, blue), found.alpha


def _pixels(text: str) -> float | None:
    found = _LENGTH.fullmatch(text)
    return float(found[1]) * _PIXELS[found[2]] if found and found[2] in _PIXELS else None
