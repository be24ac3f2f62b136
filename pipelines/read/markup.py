"""Strips the HTML, LaTeX and Markdown that converters leave in cells and captions."""

import html
import re
import unicodedata
from functools import lru_cache

_FOOTNOTE = re.compile(r"<sup>\s*(?:[*\\]+\)?|\(?\w\))\s*</sup>|\^\{?\*+\}?")
# Only known tags are markup: `i<16` is a range of ratios.
_TAG = re.compile(r"</?(?:sub|i|b|u|em|strong|span)(?:\s[^<>]*)?>|</sup>", re.IGNORECASE)
_BREAK = re.compile(r"<br\s*/?>|</?p>", re.IGNORECASE)
_LATEX_SIGNS = {"geq": "≥", "ge": "≥", "leq": "≤", "le": "≤", "eta": "η", "times": "×", "cdot": "·"}
_LATEX_SIGNS |= {"sim": "~", "circ": "°", "sqrt": "√", "frac": "/"}
_SUPERSCRIPT = re.compile(r"\s*([⁻⁰¹²³⁴⁵⁶⁷⁸⁹ᵃᵇᶜᵈᵉ]+)")
_SUBSCRIPT = re.compile(r"\s+(?=[₀-₉]|_[{(\w])")
_PLAIN = re.compile(r"[0-9.,]*")
_SNAKE_CASE = re.compile(r"[^\W_]{2,}(?:_[^\W_]+)+")
_CAMEL_CASE = re.compile(r"[A-Za-z][a-z]{3,}[A-Z][A-Za-z]+")
_THOUSANDS_GAP = re.compile(r"(?<=\d)[\u00a0\u2009\u202f'’](?=\d{3}(?!\d))")
_MARKED_CODE = re.compile(r"([A-ZА-Я]{2}[ -]?\d{2,}[A-Z]?)(?:<sup>\d</sup>|[¹²³⁴-⁹])")  # a model has no exponent
_BROKEN_KILO = re.compile(r"(?<=[(\[])[kK] (?=W|N)")
_CIRCLED = re.compile("[①-⑳]")
_OTHER_DIGIT = re.compile(r"(?![0-9])\d")
# Arabic's decimal and thousands marks, and the marks that only steer the direction of writing.
_ARABIC_MARKS = str.maketrans("٫٬", ".'", "\u061c\u200e\u200f\u202a\u202b\u202c\u2066\u2067\u2068\u2069")


def _in_western_digits(text: str) -> str:
    return _OTHER_DIGIT.sub(lambda digit: str(int(digit[0])), text.translate(_ARABIC_MARKS))


@lru_cache(maxsize=65536)
def plain(text: str) -> str:
    """`P <sub>1</sub>`, `$P_1$` and `P ₁` all become `P1`. A superscript keeps a `^`, so 12² is not 122."""
    if _PLAIN.fullmatch(text):
        return text
    text = html.unescape(text) if "&" in text else text
    text = _THOUSANDS_GAP.sub("", text if text.isascii() else _in_western_digits(text))
    text = text.replace("_", " ") if _SNAKE_CASE.fullmatch(text) else text
    text = re.sub(r"(?<=[a-z])(?=[A-Z])", " ", text) if _CAMEL_CASE.fullmatch(text) else text
    text = re.sub(r"(?<=\d\d)\\?_(?=\d)|(?<=[\dA-Z])_(?=[A-Z]\d+[.:])", "-", text)  # size and ratio, as in VF 49_60
    text = _BROKEN_KILO.sub("k", _MARKED_CODE.sub(r"\1", text))
    text = _FOOTNOTE.sub("", text).replace("<sup>", "^")
    text = _TAG.sub("", re.sub(r"\s+<sub>", "", _BREAK.sub(" ", text)))
    text = _SUPERSCRIPT.sub(r"^\1", _SUBSCRIPT.sub("", _CIRCLED.sub("*", text)))
    text = re.sub(r"\\([a-zA-Z]+)", lambda command: _LATEX_SIGNS.get(command[1], ""), text)
    text = re.sub(r"^#+\s|\*\*|[${}\\\u200b\ufeff]|(?<!\d)_(?=[{(]|\w{1,2}\b)", "", text)
    return " ".join(unicodedata.normalize("NFKC", text).replace("−", "-").replace("_", " ").split())
