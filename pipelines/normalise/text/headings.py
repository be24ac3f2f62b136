"""Reads a piece of text as a heading."""

import re
from collections.abc import Iterator, Sequence
from dataclasses import dataclass, replace
from itertools import groupby

from pipelines.normalise.text.meaning import NOUNS, QUALIFIERS, SIDES, Heading, Term, noun_of, sense_of
from pipelines.normalise.text.units import Unit
from pipelines.normalise.text.vocabulary import Vocabulary, folded, is_letter

# Longer text is prose.
LONGEST = 400
MOST_CACHED = 50_000
# An ending of this many letters only inflects a stem, as in выход-ного.
INFLECTION = 4

_CJK = "\u3040-\u30ff\u4e00-\u9fff"
_MARK = "\x00"  # where a unit stood; a symbol leaves \x01, and a stated speed \x02
_NUMBER = r"\d+(?:[.,]\d+)?"
_MULTIPLIER = re.compile(r"(?:[x×*]\s?)?(?<![\d.,])10\^([-+]?\d)|(?<![A-Za-z])[x×]\s?1([0,]{1,7})(?!\d)|(in thousands)")
_MEASURED = re.compile(r"(?<![A-Za-zА-я\d])(\d{1,3}(?:[ ,.]\d{3})+|\d+(?:[.,]\d+)?)\s?[(\[]?$")
_GIVEN_FACTOR = re.compile(
    r"(?:=\s?|[^\W\d]\.?\s(?=\d[.,]))([12](?:[.,]\d\d?)?)(?![\d.,]*\d)|\b([12][.,]\d\d?) (?=[Ss])"
)
STAGES = re.compile(
    r"\b([1-5])[ -]?(?:(?:stage|stufig|stadi|[eé]tage|etapa|est[aá]gio|kademe|stopni|ступен)\w*|级|級|段)",
    re.IGNORECASE,
)
_DUTY = re.compile(r"(?:ПВ|ED|JC|Jc)\s?=?\s?(\d{2,3})\s?%|(\d{2,3})\s?%\s?ED")
# A maker's own symbol, between the words and the unit: "radial force FrR [kN]".
_OWN_SYMBOL = re.compile(r"[a-z]{3} ([TMPF](?:[a-z]{1,2}|[A-Za-z]{0,2}[A-Z][a-z]?)) ?[(\[]?\x00")
_CONDITION_UNITS = {"h": "life", "Hz": "frequency", "degC": "ambient"}


@dataclass(frozen=True, slots=True)
class _Word:
    text: str
    meanings: tuple[str, ...]  # none if it is not known
    is_symbol: bool = False


_BREAK, _SPEED = _Word("", ("break",)), _Word("rpm", ("break",))


def read_heading(text: str, vocabulary: Vocabulary) -> Heading:
    if (heading := vocabulary.headings.get(text)) is None:
        if len(vocabulary.headings) > MOST_CACHED:
            vocabulary.headings.clear()
        heading = vocabulary.headings[text] = _read(text, vocabulary)
    assert isinstance(heading, Heading)
    return heading


def _read(printed: str, vocabulary: Vocabulary) -> Heading:
    text = _rejoined(printed[:LONGEST])
    conditions = [f"stages={match[1]}" for match in STAGES.finditer(text)]
    conditions += [f"duty={match[1] or match[2]}%" for match in _DUTY.finditer(text)]
    text, units, measured = _without_units(_DUTY.sub(" ", STAGES.sub(" ", text)), vocabulary)
    words = _without_speeds_side(list(_words(text, vocabulary, bool(units))))
    if any("service_factor" in word.meanings for word in words) and (factor := _GIVEN_FACTOR.search(text)):
        # "At service factor 1" heads the rating itself. At another, it heads a figure worked out from the rating.
        words = [word for word in words if "service_factor" not in word.meanings] + [_Word("", ("neutral",))]
        given = float((factor[1] or factor[2]).replace(",", "."))
        conditions += [f"service_factor={given:g}" if given != 1 else "base"]
    terms, loose = _terms(_without_clauses(words), units)
    unknown, beside = ((), ()) if _is_confirmed(terms, words) else _unknown(words)
    if not terms and (own := _symbol_with_more(text, units, vocabulary)):
        terms, beside = (own,), ()
    short = [word.text for word in words if not word.meanings and not _counts(word.text)]
    bracketed = [own for own in re.findall(r"[(\[]([^\W\d][^\s()\[\]]{1,11})[)\]]", text) if _is_odd(own, words)]
    said = [
        m for w in words for m in w.meanings if m not in ("break", "neutral") and (not w.is_symbol or m[:3] == "by_")
    ]
    return Heading(
        printed,
        terms,
        loose,
        (*said, *measured, *conditions),
        units,
        unknown,
        beside,
        (*bracketed, *(own for own in short if len(own) == 2 and own.isalpha() and not units)),
        bool(re.fullmatch(r"[^\W\d]\d?(?:\s?\(\w+\d\))?", printed)) and printed < "\u2e80" and printed != "η",
    )


def _is_confirmed(terms: Sequence[Term], words: Sequence[_Word]) -> bool:
    """Its words and a symbol that leaves nothing open, such as T2B, say the same. Any other word only explains."""
    symbols = [frozenset(word.meanings) for word in words if word.is_symbol and noun_of(frozenset(word.meanings))]
    worded = _worded([word for word in words if not word.is_symbol])[0]
    if not (len(terms) == len(symbols) == 1 and worded):
        return False
    is_open = noun_of(terms[0]) in ("torque", "power", "speed") and not (
        symbols[0] - NOUNS - SIDES and worded[0] - NOUNS - SIDES
    )
    return not is_open and sense_of(symbols[0]) == sense_of(worded[0]) == sense_of(terms[0])


def _symbol_with_more(text: str, units: Sequence[Unit], vocabulary: Vocabulary) -> Term | None:
    """FRVL in kN is some radial load: a symbol with a subscript that is not known, and a force's unit."""
    word = re.match(r"[A-Z][A-Za-z\d]{2,5}\b", text) if any(unit.dimension == "force" for unit in units) else None
    symbols = (vocabulary.symbol(word[0][:length]) for length in (3, 2) if word)
    return next((symbol for symbol in symbols if symbol and symbol & {"radial", "axial"}), None)


def _rejoined(text: str) -> str:
    """Undoes line breaks inside words, and subscripts that were set apart."""
    text = re.sub(rf"(?<=[{_CJK}])\s+(?=[{_CJK}])|(?<=[a-zа-я]{{2}})-\s-?(?=[a-zа-я])", "", text)
    text = re.sub(r"-1 (\[min) ?\]", r" \1-1]", text)  # an exponent that was set on the line above
    text = re.sub(r"\b([PTMni]) (N[12]?)\b(?! ?[·.]?m\b)", r"\1\2", text)
    text = re.sub(r"\b([PTMn][nN]?|Ta|F[raRA]) ([12]N?)\b(?![.,]\d|/min)", r"\1\2", text)
    text = re.sub(r"(?<=[A-Za-z])(?=\d\d\s?°)", " ", text)
    return re.sub(r"\b(HP|[kK]W)([12])\b", r"P\2 \1", text)


def _without_units(text: str, vocabulary: Vocabulary) -> tuple[str, tuple[Unit, ...], list[str]]:
    """A unit after a number, as in `10 mm from the flange`, is not the heading's own, but may set a condition."""
    factor = 1.0
    if power := _MULTIPLIER.search(text):
        factor = 10.0 ** int(power[1] or (3 if power[3] else power[2].count("0")))
        text = _MULTIPLIER.sub(" ", text)
    units, conditions, kept, done = [], [], "", 0
    for start, end, unit in vocabulary.units.find(text):
        spelt, number = text[start:end], _MEASURED.search(text[max(done, start - 12) : start])
        is_bracketed = text[start - 1 : start] in ("(", "[") and text[end : end + 1] in (")", "]")
        if is_bracketed and unit.dimension in ("torque", "power", "force"):  # as in "force at E/2 (N)"
            number = None
        is_last = not text[end:].strip(" .*)]") and (start > 0 or spelt in "NНW%'" or spelt.islower())
        if len(spelt) == 1 and is_letter(spelt) and not (is_bracketed or number or (is_last and spelt not in "nAaLВ")):
            continue
        if spelt in "'′" and is_letter(text[end : end + 1]):  # as in d'entrée
            continue
        is_symbol = spelt.istitle() and len(spelt) > 1 and vocabulary.symbol(spelt)  # Ma is no mA
        if is_symbol or (spelt == "n" and not is_bracketed) or (unit.name == "h" and len(spelt) > 3 and not number):
            continue
        kept, done = kept + text[done:start] + "\x02" * bool(number and unit.dimension == "speed") + _MARK, end
        value = float(re.sub(r"[ ,.](?=\d{3})", "", number[1]).replace(",", ".")) if number else 0
        if unit.dimension == "torque" and value == 1000:
            units.append(replace(unit, factor=1000.0))
        elif not number:
            units.append(replace(unit, factor=factor) if unit.dimension != "speed" else unit)
        elif unit.name in _CONDITION_UNITS and (unit.name != "h" or value > 24):
            conditions.append(f"{_CONDITION_UNITS[unit.name]}={value:g}")
    return kept + text[done:], tuple(units), conditions


def _words(text: str, vocabulary: Vocabulary, has_unit: bool) -> Iterator[_Word]:
    """Its symbols and words in order, with a break at each punctuation mark."""
    if text.islower() and has_unit:  # a column name such as t1_nm
        text = re.sub(r"\b[tpm][12]\b", lambda symbol: symbol[0].upper(), text)
    spaced = "".join(f"{re.escape(symbol)}(?![^\\W{_CJK}])|" for symbol in vocabulary.spaced_symbols if symbol in text)
    symbols: list[_Word] = []

    def lift(match: re.Match[str]) -> str:
        meanings = vocabulary.symbol(match[0])
        is_article = match[0] in ("a", "u", "U") and len(text.split()) > 2
        if is_article or (match[0] in ("A2", "R1", "R2") and not has_unit and match[0] != text):  # as in Table A2
            meanings = None
        if not meanings:
            return match[0]
        symbols.append(_Word(match[0], tuple(sorted(meanings)), is_symbol=True))
        return "\x01"

    cased = re.sub(rf"{spaced}[^\W{_CJK}]+", lift, text.replace("\x01", " "))
    names = {folded(name) for name in re.findall(r"\b[A-ZА-Я]{1,5}\b", cased)} if not cased.isupper() else set()
    if own := _OWN_SYMBOL.search(cased):
        names.add(folded(own[1]))
    text, done, stem = folded(cased), 0, False
    for start, end, phrase in (*vocabulary.phrases_in(text), (len(text), len(text), None)):
        for gap in re.finditer(
            rf"[{_CJK}\u3099\u309a]+|[^\W{_CJK}]+|[,;()\[\]/:\x00-\x02]|(?<![一二三])、", text[done:start]
        ):
            if gap[0] == "\x01":
                yield symbols.pop(0)
            elif not gap[0][0].isalnum():
                yield _SPEED if gap[0] == "\x02" else _BREAK
            elif gap[0] in ("t", "m", "p", "n") and (letter := _letter(gap[0], cased)):
                yield letter
            elif not (stem and gap.start() == 0 and len(gap[0]) <= INFLECTION) and gap[0] not in names:
                yield _Word(gap[0], vocabulary.abbreviated(gap[0]) if text[done + gap.end() :][:1] == "." else ())
        if phrase:
            yield _Word(phrase.text, phrase.meanings)
            done, stem = end, phrase.open_end


def _letter(letter: str, text: str) -> _Word | None:
    """`n out` is a speed. A lone letter says nothing more than its unit does."""
    return _Word(letter, ("speed",), is_symbol=True) if letter == "n" and re.match(r"n\s+[^\W\d]", text) else None


def _without_speeds_side(words: Sequence[_Word]) -> list[_Word]:
    """In "input 2000 rpm rated torque" and "torque at 2000 rpm input", it is the speed that is the input's."""
    if _SPEED not in words:
        return list(words)
    at = words.index(_SPEED)
    before = [own for own in range(at) if words[own].meanings and words[own] is not _BREAK][-1:]
    after = [own for own in range(at + 1, len(words)) if words[own] is not _BREAK]
    is_first = bool(before) and not any(NOUNS.intersection(w.meanings) for w in words[: before[0]][-2:])
    near = [*(before if is_first else []), *(after if len(after) == 1 else [])]
    side = next((own for own in near if words[own].meanings == ("input",)), None)
    return [word for own, word in enumerate(words) if own != side and word is not _SPEED]


def _without_clauses(words: Sequence[_Word]) -> list[_Word]:
    """In "torque at rated input speed", the words from "at" on describe no torque."""
    kept: list[_Word] = []
    for _, phrase in groupby(words, lambda word: word is _BREAK):
        own = list(phrase)
        at = next((at for at, word in enumerate(own) if "at" in word.meanings), len(own))
        before = {m for word in (*kept, *own[:at]) for m in word.meanings} & (NOUNS | QUALIFIERS)
        ends = [
            end for end in range(at, len(own)) if not own[end].is_symbol and (NOUNS | {"other"}) & {*own[end].meanings}
        ]
        if before and ends and not before.intersection(own[ends[0]].meanings) & NOUNS:
            is_trailing = all(not NOUNS.intersection(word.meanings) for word in own[ends[0] + 1 :])
            rest = [w for w in own[ends[0] + 1 :] if not (is_trailing and SIDES.intersection(w.meanings))]
            own[at:] = [_BREAK, *rest]
        kept += own
    return kept


def _terms(words: Sequence[_Word], units: Sequence[Unit]) -> tuple[tuple[Term, ...], Term]:
    """What it names, and the qualifiers that have no noun."""
    worded, loose = _worded([word for word in words if not word.is_symbol])
    symbols = list(dict.fromkeys(frozenset(word.meanings) for word in words if word.is_symbol))
    loose |= frozenset(m for symbol in symbols if not noun_of(symbol) for m in symbol & {"ignored"})
    dimensions = {unit.dimension for unit in units}
    terms: list[Term] = []
    for symbol in (symbol for symbol in symbols if noun_of(symbol)):
        noun = noun_of(symbol)
        if noun in ("speed", "power") and not worded and len(dimensions) == len(symbols) == 1:
            # N1 is a power to some makers, and P2 a load.
            noun = {"power": "power", "force": "radial"}.get(min(dimensions), noun)
            symbol = symbol - NOUNS | {noun}
        same = [term for term in worded if noun_of(term) == noun]
        if not same and noun in ("radial", "axial") and any(term & {"radial", "axial"} for term in worded):
            continue
        more = (same[0] if len(same) == 1 else frozenset()) | (loose if not worded else set())
        if more & {"thermal", "peak", "emergency", "tilting", "average", "no_load"}:
            symbol -= {"rated"}
        elif "rated" in more:  # T0 is a rating to some makers
            symbol -= {"no_load"}
        terms.append(symbol | (more - (SIDES if symbol & SIDES else set())))
    lettered = {noun_of(term) for term in terms}
    terms += [term for term in worded if noun_of(term) not in lettered]
    order = [m for word in words for m in word.meanings]
    terms.sort(key=lambda term: order.index(noun_of(term)) if noun_of(term) in order else 0)
    parted = (own for term in terms for own in ([term - {"output"}, term - {"input"}] if term >= SIDES else [term]))
    return tuple(dict.fromkeys(parted)), loose if not worded else loose & {"ignored"}


def _worded(words: Sequence[_Word]) -> tuple[list[Term], Term]:
    """Each qualifier goes to a noun of its own phrase: the next one, or in French or Italian order the last."""
    terms: list[set[str]] = []
    waiting: set[str] = set()
    for _, phrase in groupby(words, lambda word: word is _BREAK):
        meanings = [m for word in phrase for m in word.meanings if m in NOUNS or m in QUALIFIERS]
        noun_first = bool(meanings) and meanings[0] in NOUNS and meanings[-1] not in NOUNS
        started = len(terms)
        for meaning in meanings:
            if meaning in NOUNS:
                terms.append({meaning, *waiting})
                waiting = set()
            elif noun_first and len(terms) > started:
                terms[-1].add(meaning)
            else:
                waiting.add(meaning)
        if terms:
            terms[-1] |= waiting
            waiting = set()
    return _merged(terms), frozenset(waiting)


def _merged(terms: Sequence[set[str]]) -> list[Term]:
    """The same thing in several languages is one term."""
    merged: list[Term] = []
    for term in map(frozenset, terms):
        for at, other in enumerate(merged):
            both = term | other
            is_contrary = both >= SIDES and not (term >= SIDES or other >= SIDES)
            is_contrary |= all(own - SIDES - NOUNS for own in (term, other)) and sense_of(term) != sense_of(other)
            if noun_of(term) == noun_of(other) and (not is_contrary or "index" in both):
                merged[at] = both
                break
        else:
            merged.append(term)
    return merged


def _counts(word: str) -> bool:
    """Shorter scraps, and those with digits, are marks and symbols."""
    return word[0] > "\u2e80" or (len(word) > 2 and word.isalpha())


def _is_odd(bracketed: str, words: Sequence[_Word]) -> bool:
    return any(not word.meanings and word.text in folded(bracketed) for word in words) and _MARK not in bracketed


def _script(word: _Word) -> int:
    return (word.text > "\u0400") + (word.text > "\u2e80")


def _unknown(words: Sequence[_Word]) -> tuple[tuple[str, ...], tuple[str, ...]]:
    """The words that were not understood, and those beside a noun; none if another language says it all."""
    kept = [
        word for word in words if (word.meanings and not word.is_symbol) or (not word.meanings and _counts(word.text))
    ]
    strange = [at for at, word in enumerate(kept) if not word.meanings]
    nouns = [at for at, word in enumerate(kept) if NOUNS.intersection(word.meanings)]
    if not strange:
        return (), ()
    for noun in nouns:
        same = [at for at in nouns if set(kept[at].meanings) & set(kept[noun].meanings)]
        start = max((at for at in same if at < noun), default=-1)
        end = min((at for at in same if at > noun), default=len(kept))
        near = [at for at in strange if start < at < end]
        foreign = [at for at in near if _script(kept[at]) != _script(kept[noun])]
        parted = [at for at in near if _is_nearer_another(kept, at, noun, same)]
        is_translated = len(foreign) > 1 or any(_script(kept[at]) != _script(kept[noun]) for at in same)
        if set(near) <= {*parted, *(foreign if is_translated else ())}:
            return (), ()
    beside = [at for at in strange if any(_touches(kept, at, noun) for noun in nouns)]
    return tuple(kept[at].text for at in strange), tuple(kept[at].text for at in beside)


def _is_nearer_another(words: Sequence[_Word], strange: int, noun: int, same: Sequence[int]) -> bool:
    """A slash or a bracket parts the strange word from this noun, and not from its translation."""

    def is_parted(other: int) -> bool:
        return any(word is _BREAK for word in words[min(strange, other) : max(strange, other)])

    return is_parted(noun) and not all(map(is_parted, same))


def _touches(words: Sequence[_Word], strange: int, noun: int) -> bool:
    between = words[min(strange, noun) + 1 : max(strange, noun)]
    return _script(words[strange]) == _script(words[noun]) and all(QUALIFIERS & {*w.meanings} for w in between)
