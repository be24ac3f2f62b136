"""The fonts, fills and number formats of an XLSX workbook."""

import colorsys
from typing import NamedTuple

from xlrd.formatting import excel_default_palette_b8

from pipelines.read.looks import BLACK, SMALLEST_TYPE, WHITE, Colour, Look, from_hex
from pipelines.read.office.number_formats import BUILT_IN
from pipelines.read.package import Element, name_of

# A cell names the theme's colours in this order, which is not the one that the theme lists them in.
_THEME = ("lt1", "dk1", "lt2", "dk2", *(f"accent{n}" for n in range(1, 7)), "hlink", "folHlink")


class CellStyle(NamedTuple):
    look: Look = Look()
    code: str = "General"


class Styles:
    def __init__(self, styles: Element, theme: Element) -> None:
        scheme = {name_of(colour): colour[0] for colour in theme.iterfind(".//{*}clrScheme/*") if len(colour)}
        themed = {name: from_hex(colour.get("lastClr") or colour.get("val")) for name, colour in scheme.items()}
        self._theme = [({"lt1": WHITE, "dk1": BLACK} | themed).get(name) for name in _THEME]
        own = [from_hex(colour.get("rgb")) for colour in styles.iterfind("{*}colors/{*}indexedColors/*")]
        self._palette = own or [*excel_default_palette_b8[:8], *excel_default_palette_b8]
        codes = {str(key): code for key, code in BUILT_IN.items()}
        codes |= {one.get("numFmtId", ""): one.get("formatCode", "") for one in styles.iterfind("{*}numFmts/*")}
        fonts = dict(enumerate(map(self.font, styles.iterfind("{*}fonts/*"))))
        fills = dict(enumerate(map(self._fill, styles.iterfind("{*}fills/*"))))
        self.cells = {
            str(at): CellStyle(
                fonts.get(int(xf.get("fontId", 0)), Look())._replace(paper=fills.get(int(xf.get("fillId", 0)), WHITE)),
                codes.get(xf.get("numFmtId", ""), "General"),
            )
            for at, xf in enumerate(styles.iterfind("{*}cellXfs/*"))
        }
        self.changes = list(styles.iterfind("{*}dxfs/*"))  # what conditional formats do

    def font(self, font: Element) -> Look:
        parts = {name_of(part): part for part in font}
        values = {name: part.get("val", "1") for name, part in parts.items()}
        return Look(
            hidden=0 < float(values.get("sz") or 0) < SMALLEST_TYPE and parts["sz"].get("val") is not None,
            struck=values.get("strike") in ("1", "true"),
            raised=values.get("vertAlign") == "superscript",
            ink=self.colour(parts.get("color")),
        )

    def colour(self, element: Element | None) -> Colour | None:
        if element is None:
            return None
        colour = from_hex(element.get("rgb"))
        for name, choices in (("theme", self._theme), ("indexed", self._palette)):
            if (index := element.get(name, "")).isdecimal():
                colour = choices[int(index)] if int(index) < min(len(choices), 64) else None  # 64 is "automatic"
        if colour is None or not (tint := float(element.get("tint", 0))):
            return colour
        hue, light, saturation = colorsys.rgb_to_hls(*(part / 255 for part in colour))
        light = light * (1 + tint) if tint < 0 else light * (1 - tint) + tint
        red, green, blue = (round(255 * part) for part in colorsys.hls_to_rgb(hue, light, saturation))
        return red, green, blue

    def _fill(self, fill: Element) -> Colour | None:
        if (pattern := fill.find("{*}patternFill")) is None:
            return None if len(fill) else WHITE
        kind = pattern.get("patternType", "none")
        if kind != "solid":
            return WHITE if kind == "none" else None
        return BLACK if (colour := pattern.find("{*}fgColor")) is None else self.colour(colour)
