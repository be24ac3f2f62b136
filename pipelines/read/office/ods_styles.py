"""The styles of an OpenDocument spreadsheet, each with what it inherits."""

import re

from pipelines.read.looks import SMALLEST_TYPE, WHITE, Look, from_hex
from pipelines.read.package import Element, attributes

Properties = dict[str, str]

_POINTS = {"pt": 1, "in": 72, "cm": 28.35, "mm": 2.835, "px": 0.75}


class Styles:
    def __init__(self) -> None:
        self._own: dict[tuple[str, str], tuple[str | None, Properties]] = {}
        self._inks: dict[str, str | None] = {}  # of number formats
        self._whole: dict[tuple[str, str | None], Properties] = {}

    def add(self, style: Element) -> None:
        about = attributes(style)
        properties = {name: value for part in style for name, value in attributes(part).items()}
        if "text-line-through-type" in properties:  # either of the two may be given alone
            properties.setdefault("text-line-through-style", properties["text-line-through-type"])
        if "data-style-name" in about:
            properties["data-style-name"] = about["data-style-name"]
        self._own[about.get("family", ""), about.get("name", "")] = about.get("parent-style-name"), properties

    def add_number_format(self, style: Element) -> None:
        """Only its colour matters. One with sections leaves positive numbers to another."""
        if style.find("{*}map") is None:
            self._inks[attributes(style).get("name", "")] = attributes(style.find("{*}text-properties")).get("color")

    def of_cell(self, name: str, is_number: bool) -> Look:
        properties = self.of("table-cell", name)
        ink = self._inks.get(properties.get("data-style-name", "")) if is_number else None
        look = look_of(properties, Look())
        return look._replace(ink=from_hex(ink)) if ink else look

    def of(self, family: str, name: str | None) -> Properties:
        if (family, name) not in self._whole:
            self._whole[family, name] = {}  # ends a loop of parents
            parent, own = self._own.get((family, name or ""), (None, {}))
            self._whole[family, name] = (self.of(family, parent) if parent else {}) | own
        return self._whole[family, name]


def look_of(properties: Properties, around: Look) -> Look:
    """Whatever the properties do not set stays as it is around them."""
    hidden, struck, raised, ink, paper = around
    if "text-line-through-style" in properties:
        struck = properties["text-line-through-style"] != "none"
    if "text-position" in properties:
        raised = bool(re.match(r"super|[1-9]", properties["text-position"]))
    if "color" in properties or "use-window-font-color" in properties:
        ink = None if properties.get("use-window-font-color") == "true" else from_hex(properties.get("color"))
    if "background-color" in properties:
        paper = from_hex(properties["background-color"]) or paper or WHITE
    tiny = points(properties.get("font-size")) < SMALLEST_TYPE
    return Look(hidden or tiny or properties.get("display") == "none", struck, raised, ink, paper)


def points(length: str | None) -> float:
    """Infinite if it is not given."""
    found = re.fullmatch(r"(\d*\.?\d+)(pt|in|cm|mm|px)", length or "")
    return float(found[1]) * _POINTS[found[2]] if found else float("inf")
