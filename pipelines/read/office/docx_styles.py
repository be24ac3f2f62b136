"""What a Word file's styles give a run of text, a paragraph or a table."""

import re

from pipelines.read.looks import BLACK, SMALLEST_TYPE, WHITE, Colour, Look, from_hex
from pipelines.read.package import Element, attributes, name_of

Properties = dict[str, dict[str, str]]  # each with its attributes

_HIGHLIGHTS = {"black": BLACK, "white": WHITE, "yellow": (255, 255, 0), "red": (255, 0, 0)}
# In half points. Converters lift a whole line by one or two, to centre it.
RAISED = 5
# Of 255, in every channel. The bands of Word's table styles are paler.
PALE = 190
_BODY_TEXT = "9"  # the outline level of what is no heading


def properties(element: Element | None) -> Properties:
    return {} if element is None else {name_of(part): attributes(part) for part in element}


def value(found: Properties, name: str) -> str:
    return found.get(name, {}).get("val", "")


def is_on(found: Properties, name: str) -> bool:
    return name in found and value(found, name) not in ("0", "false", "off")


class Styles:
    def __init__(self, styles: Element) -> None:
        self._styles = {attributes(style).get("styleId", ""): style for style in styles.iterfind("{*}style")}
        self._inherited: dict[tuple[str, str], Properties] = {}

    def of(self, style: str, part: str) -> Properties:
        """A style's `rPr`, `pPr`, `tblPr` or `tcPr`, with those of the styles that it is based on."""
        if (style, part) not in self._inherited:
            self._inherited[style, part] = {}  # ends a loop of styles
            if (own := self._styles.get(style)) is not None:
                base = self.of(value(properties(own), "basedOn"), part)
                self._inherited[style, part] = base | properties(own.find(f"{{*}}{part}"))
        return self._inherited[style, part]

    def name(self, style: str) -> str:
        return (value(properties(self._styles.get(style)), "name") or style).lower()

    def level(self, style: str, paragraph: Properties) -> int | None:
        if named := re.fullmatch(r"title|heading ?([1-9])", self.name(style)):
            return int(named[1] or 0)
        outline = value(paragraph, "outlineLvl")
        return int(outline) + 1 if outline.isdecimal() and outline != _BODY_TEXT else None

    def dark_parts(self, style: str) -> set[str]:
        """Where a table's style has a fill that white text shows on: its first or last row or column, or its body."""
        seen, parts = set(), set()
        while style not in seen and (own := self._styles.get(style)) is not None:
            for shade in own.iter("{*}shd"):
                if min(paper_of({"shd": attributes(shade)}, WHITE) or BLACK) < PALE:
                    part = attributes(next(shade.iterancestors("{*}tblStylePr"), None)).get("type", "")
                    parts.add(part if part.startswith(("first", "last")) else "firstRow" if "Cell" in part else "body")
            seen.add(style)
            style = value(properties(own), "basedOn")
        return parts


def paper_of(found: Properties, behind: Colour | None) -> Colour | None:
    shade = found.get("shd", {})
    pattern, fill = shade.get("val", "clear"), shade.get("fill", "auto")
    if pattern == "solid":
        return from_hex(shade.get("color")) or BLACK
    if pattern == "clear" and (fill != "auto" or "themeFill" in shade):
        return from_hex(fill)
    return behind if pattern in ("nil", "clear") else None


def look_of(run: Properties, paper: Colour | None) -> Look:
    size, lift, highlight = value(run, "sz"), value(run, "position"), value(run, "highlight")
    themed = {"background1": WHITE, "light1": WHITE}.get(run.get("color", {}).get("themeColor", ""))
    return Look(
        hidden=is_on(run, "vanish") or (size.isdecimal() and 0 < int(size) < 2 * SMALLEST_TYPE),  # in half points
        struck=is_on(run, "strike") or is_on(run, "dstrike"),
        raised=value(run, "vertAlign") == "superscript" or (lift.isdecimal() and int(lift) >= RAISED),
        ink=from_hex(value(run, "color")) or themed,
        paper=paper_of(run, paper) if highlight in ("", "none") else _HIGHLIGHTS.get(highlight),
    )
