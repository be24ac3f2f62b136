"""Finds the unit that a code names, however a nameplate or an order writes it."""

import re
import unicodedata
from collections.abc import Iterator, Sequence
from dataclasses import dataclass
from difflib import get_close_matches

from schemas.errors import GearcatError
from schemas.methods import MARK, entry_for
from selection.catalogue import Series, Size
from selection.duty import FieldError
from selection.ordering.marking import ROMAN, assembly_form, frame_code, order_code
from selection.ordering.offers import Offer, listed_offers, open_ranges
from selection.results import shown

# A plate may round the ratio, or give the exact one.
RATIO_ROUNDING = 0.005
# No plate holds more, and a number of this many digits is still finite.
LONGEST_CODE = 200

_STANDARD = re.compile(r"\b(?:JB|GB|ZB|Q)\s*/?\s*[TZ]?B?\s*J?\s*\d{3,}[\d.\-\s]*$")
_STATED_RATIO = re.compile(r"(?<![A-Z])I\s*[=≈:]\s*(?:1\s*[:/]\s*)?(\d+(?:\.\d+)?)(?:\s*:\s*1\b)?")
_TOKEN = re.compile(r"\d+(?:\.\d+)?|[^\W\d_]+")


@dataclass(frozen=True)
class Named:
    series: Series
    type: str
    size: Size
    offer: Offer | None = None  # None where the code gives no ratio
    assembly: str | None = None
    fan: bool = False
    left_over: str = ""  # what was not understood

    @property
    def model(self) -> str:
        rules = self.series.rules
        if self.offer is None:
            return frame_code(rules, self.type, self.size.name)
        return order_code(rules, self.type, self.size.name, self.offer, self.assembly, self.fan).rstrip("-")


def _plain(code: str) -> str:
    text = re.sub(r"[‐-―−－_]", "-", unicodedata.normalize("NFKC", code)).upper().strip()
    return re.sub(r"(?<=\d),(?=\d)", ".", text)


def _pattern(frame: str, between_digits: str) -> str:
    """Letters and numbers may stand apart. A nought may be lost from the front of a number, or stamped as O."""
    runs = map(re.escape, _TOKEN.findall(_plain(frame)))
    parts = ("[0O]*" + between_digits.join(run.lstrip("0") or "0") if run.isdecimal() else run for run in runs)
    return r"[\s\-./]*".join(parts) + r"(?!\d|\.\d)"


def _frames(offered: Sequence[Series], text: str, between_digits: str) -> Iterator[tuple[int, Series, str, Size]]:
    squashed = re.sub(r"\W", "", text)
    for series in offered:
        for name in dict.fromkeys([*series.types, series.name]):
            for size in series.sizes.values() if squashed.startswith(re.sub(r"\W", "", _plain(name))) else ():
                frames = {frame_code(series.rules, name, size.name), f"{name}-{size.name}"}
                ends = [m.end() for frame in frames if (m := re.match(_pattern(frame, between_digits), text))]
                if ends:
                    yield max(ends), series, name, size


def find_model(offered: Sequence[Series], code: str) -> Named:
    text = _plain(code)
    if len(text) > LONGEST_CODE:
        raise GearcatError(f"A model's code has at most {LONGEST_CODE} characters.")
    text = text[:1] + _STANDARD.sub("", text[1:])
    found = list(_frames(offered, text, "")) or list(_frames(offered, text, r"\s?"))
    if not found:
        raise GearcatError(_unknown(offered, code))
    end = max(one[0] for one in found)
    found = [one for one in found if one[0] == end]
    if len(catalogues := sorted({series.catalogue for _, series, _, _ in found})) > 1:
        raise FieldError(f"{code!r} is in several catalogues. Give --catalogue: {', '.join(catalogues)}.", "catalogue")
    _, series, name, size = max(found, key=lambda one: _plain(one[3].name) in text)  # 132M2-17 is not 132M217
    built = [one for one in series.types if series.is_built(one, size.name)]
    if name in series.types and name not in built:
        raise GearcatError(
            f"{name} is not built in size {size.name}. That size comes as {', '.join(built) or 'no type'}."
        )
    return _with_suffix(Named(series, name if name in built else (built or [name])[0], size), text[end:])


def _unknown(offered: Sequence[Series], code: str) -> str:
    frames = {
        frame_code(series.rules, name, size)
        for series in offered
        for name in series.types
        for size in series.sizes
        if series.is_built(name, size)
    }
    near = get_close_matches(re.split(r"(?<=\d)-", _plain(code))[0], sorted(frames), n=4, cutoff=0.6)
    advice = f"Did you mean {', '.join(near)}?" if near else f"Series: {', '.join(one.name for one in offered)}."
    return f"No catalogue has a model {code!r}. {advice}"


def _with_suffix(unit: Named, suffix: str) -> Named:
    series, rules, offer = unit.series, unit.series.rules, None
    marking = rules.marking or "{ratio}"
    if stated := _STATED_RATIO.search(suffix):
        offer, suffix = _at_ratio(unit, float(stated[1])), suffix.replace(stated[0], " ")
    tokens = _TOKEN.findall(suffix)
    for fixed in _TOKEN.findall(_plain(MARK.sub(" ", marking.partition("{size}")[2]))):
        if fixed in tokens:
            tokens.remove(fixed)
    if re.search(r"\{(ratio|ratio_code|n2|speed_code)\}", marking):
        is_coded = "{speed_code}" in marking
        at = next((at for at, one in enumerate(tokens) if one[0].isdecimal() or (is_coded and one in ROMAN)), None)
        if at is not None and not (stated and "{ratio_code}" not in marking):
            coded = _by_mark(unit, marking, tokens.pop(at))
            if offer and offer != coded:
                raise GearcatError(
                    f"{unit.model}: its code means ratio {shown(coded.ratio)}, and not {shown(offer.ratio)}."
                )
            offer = coded
    elif offer is None and len(offers := listed_offers(series, unit.size)) == 1:
        offer = offers[0]
        tokens = [one for one in tokens if one != shown(offer.ratio)]
    rest = "".join(tokens)
    fan = bool(rules.fan and rest.endswith(rules.fan))
    rest = rest.removesuffix(rules.fan or "") if fan else rest
    assembly = assembly_form(rules, rest) if rest and rules.assembly and len(rest) <= len("VIII") else None
    return Named(series, unit.type, unit.size, offer, assembly, fan, "" if assembly else rest)


def _by_mark(unit: Named, marking: str, token: str) -> Offer:
    offers, codes = listed_offers(unit.series, unit.size), entry_for(unit.size.name, unit.series.rules.codes) or ()
    number = ROMAN.index(token) + 1 if token in ROMAN else float(token)
    is_code = token in ROMAN or "{ratio_code}" in marking
    if is_code and not (number == int(number) and 1 <= number <= len(codes)):
        raise GearcatError(
            f"{unit.model}: {token} is not among its {len(codes)} codes. To give the ratio itself, write i={token}."
        )
    value = codes[int(number) - 1] if is_code else number
    if "{n2}" not in marking and "{speed_code}" not in marking:
        return _at_ratio(unit, value)
    if offer := next((one for one in offers if one.listed_n2 == value), None):
        return offer
    speeds = ", ".join(shown(one.listed_n2) for one in reversed(offers) if one.listed_n2)
    raise GearcatError(f"{unit.model} is not listed at {shown(value)} r/min. Its output speeds: {speeds}.")


def _at_ratio(unit: Named, ratio: float) -> Offer:
    offers = listed_offers(unit.series, unit.size) or [Offer(one, one) for one in unit.size.ratios]
    errors = [(abs(ratio / one.ratio - 1), one) for one in offers]
    errors += [(abs(ratio / one.actual.likely - 1) + 1e-9, one) for one in offers if one.actual]
    error, nearest = min(errors, key=lambda pair: pair[0], default=(1.0, None))
    if nearest and error <= RATIO_ROUNDING:
        return nearest
    ranges = open_ranges(unit.series, unit.size)
    if ratio > 1 and not offers and (not ranges or any(band.low <= ratio and band.reaches(ratio) for band in ranges)):
        return Offer(ratio, ratio, is_listed=False)
    known = ", ".join(shown(one.ratio) for one in offers) or ", ".join(
        str(band).replace("..", " to ") for band in ranges
    )
    raise GearcatError(f"{unit.model} is not listed with ratio {shown(ratio)}. Its ratios: {known or 'none'}.")
