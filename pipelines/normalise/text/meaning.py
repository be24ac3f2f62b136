"""What a heading means: the keys, quantities, units and conditions that it names."""

import re
from collections.abc import Iterable
from dataclasses import dataclass, replace
from functools import cache, cached_property

from pipelines.normalise.text.units import Unit
from schemas.quantities import QUANTITIES

KEYS = ("size", "ratio", "n1", "n2")
Term = frozenset[str]  # a noun and its qualifiers

# Outline drawings letter their dimensions A, B1, d(m6). This many such letters make T1, n2 or i letters too.
DRAWING_LETTERS = 4

SIDES = frozenset({"input", "output"})
# Of the nouns that one heading holds, those of the first group count: "efficiency at rated speed" is no speed.
_FIRST = ("inertia", "stiffness", "backlash")
_LAST = (("service_factor",), ("actual",), ("speed", "ratio"), ("weight", "oil"), ("life",), ("size",), ("stages",))
_KNOWN = {noun for group in (_FIRST, *_LAST) for noun in group}
_RATED = tuple({q.words[0].split()[-1]: None for q in QUANTITIES.values() if q.words}.keys() - _KNOWN)
_RANKS = (_FIRST, _RATED, *(group for group in _LAST if group != ("actual",)))
NOUNS = frozenset(noun for group in _RANKS for noun in group)
QUALIFIERS = frozenset(
    {word for q in QUANTITIES.values() for entry in q.words for word in entry.split()} - NOUNS
    | {"rated", "ignored", "index", "starting", *SIDES}
)
# These leave a quantity what it is, unless another quantity is named by them.
_HARMLESS = frozenset({"rated", "continuous", "maximum"})
# What a unit names, where the heading has no noun.
_UNIT_NOUNS = {"power": "power", "torque": "torque", "speed": "speed", "stiffness": "stiffness", "inertia": "inertia"}
_FOREIGN = frozenset({"other", "dimensions", "price", "lubrication", "factors", "area", "roll_spacing", "contents"})
# The conditions under which a rating can hold. The vocabulary's others belong to selection factors.
_CONDITIONS = (
    "site",
    "cooling",
    "duty",
    "load",
    "life",
    "service_factor",
    "frequency",
    "ambient",
    "bearings",
    "stages",
)


def noun_of(term: Term) -> str:
    return min(term & NOUNS, default="")


@cache
def sense_of(term: Term) -> str:
    """A quantity or a key; `speed` if it does not say of which shaft; `other` for what gearcat does not land."""
    if "index" in term and term & {"size", "ratio", "speed"}:
        return "index"
    if "starting" in term:  # the most that it bears at a start is a peak; what it takes to start it is no rating
        term = term - {"starting"} | {"peak" if term & {"maximum", "peak"} else "ignored"}
    if "rated" in term or "continuous" in term:
        term -= {"maximum"} if "speed" not in term or "continuous" in term else set()
    if "output" in term and "speed" in term:
        return "n2" if term <= {"speed", "output", "rated", "continuous", "actual"} else "other"
    fitting = []
    for quantity in QUANTITIES.values():
        allowed = _HARMLESS | {"index"} | (SIDES if quantity.side == "either" else {quantity.side})
        allowed |= {"average", "no_load"} if quantity.dangerous == "low" else set()
        allowed |= (
            {"peak", "momentary"} if "emergency" in term or ("peak" in term - {"power"} and "torque" in term) else set()
        )
        for entry in (frozenset(words.split()) for words in quantity.words):
            if entry <= term <= entry | allowed:
                fitting.append((len(entry), quantity.name))
    if fitting:
        return max(fitting, key=lambda pair: pair[0])[1]
    noun = noun_of(term)
    if noun not in ("size", "ratio", "speed") or term & {"ignored", "motor", "no_load"}:
        return "other"
    if noun == "ratio":
        return "other" if "maximum" in term else "ratio"
    return "size" if noun == "size" else "n1" if "input" in term else "speed"


def _dimension(term: Term) -> str:
    noun = noun_of(term)
    return next((q.dimension for q in QUANTITIES.values() if q.words and noun in q.words[0].split()), "none")


@dataclass(frozen=True)
class Heading:
    text: str = ""
    terms: tuple[Term, ...] = ()  # in the order in which it names them
    loose: Term = frozenset()  # qualifiers that wait for a noun from another heading
    words: tuple[str, ...] = ()  # the meanings of its words
    units: tuple[Unit, ...] = ()
    unknown: tuple[str, ...] = ()  # words that were not understood, and might change its meaning
    beside: tuple[str, ...] = ()  # those of them that stand right beside its noun
    odd: tuple[str, ...] = ()  # what may be a unit that is not known
    is_lettered: bool = False  # it is only a letter or a symbol, as a drawing's dimensions are
    given: str | None = None  # what a recipe or the physics says it is
    is_certain: bool = False  # it comes from them, and not from the page

    def __bool__(self) -> bool:
        return bool(self.text or self.given)

    def __add__(self, far: "Heading") -> "Heading":
        """This heading under a farther one, which says what this one leaves out."""
        if not self or not far:
            return self or far
        if self.given or far.given:
            giver = self if self.given else far
            return replace(giver, words=self.words + far.words, units=(*giver.units, *self.units, *far.units))
        return Heading(
            f"{far.text} {self.text}",
            self._terms_under(far),
            self.loose | far.loose,
            self.words + far.words,
            self.units + far.units,
            self.unknown + far.unknown,
            self.beside + far.beside,
            self.odd + far.odd,
            is_certain=self.is_certain or far.is_certain,
        )

    def _terms_under(self, far: "Heading") -> tuple[Term, ...]:
        def with_(term: Term, more: Iterable[str]) -> Term:
            return term | (frozenset(more) - (SIDES if term & SIDES else set()))

        if self.is_lettered and "dimensions" in far.words:  # a drawing's letter
            return ()
        if not self.terms:
            dimensions = {unit.dimension for unit in self.units} & {"power", "torque", "speed"}
            chosen = [term for term in far.terms if not dimensions or _dimension(term) in dimensions]
            chosen = [term for term in chosen if term & self.loose] or chosen
            return tuple(with_(self.loose, term) for term in chosen)
        terms = []
        for term in self.terms:
            same = [other for other in far.terms if noun_of(other) == noun_of(term)]
            above = same[0] if len(same) == 1 else frozenset()
            terms.append(with_(term, (above | far.loose) - (_HARMLESS if term - SIDES - NOUNS else set())))
        return tuple(terms)

    @cached_property
    def named(self) -> tuple[Term, ...]:
        """Its terms that count; with none, what its units name."""
        if self.terms:
            nouns = next(group for group in _RANKS if any(noun_of(term) in group for term in self.terms))
            if nouns[0] in _RATED or not self._by_units({"power", "torque"}):
                return tuple(term for term in self.terms if noun_of(term) in nouns)
            return self._by_units({"power", "torque"})
        if [unit.dimension for unit in self.units] == ["mass"] and not self.unknown and set(self.words) <= {"gearbox"}:
            return (frozenset({"weight"}),) if re.match(r"\W*(?:m\b|kg)", self.text, re.IGNORECASE) else ()
        return () if self.is_lettered or _FOREIGN.intersection(self.words) else self._by_units(set(_UNIT_NOUNS))

    def _by_units(self, dimensions: set[str]) -> tuple[Term, ...]:
        nouns = dict.fromkeys(_UNIT_NOUNS[unit.dimension] for unit in self.units if unit.dimension in dimensions)
        nouns = {} if any(noun_of(term) in _FIRST for term in self.terms) else nouns
        return tuple(self.loose | {noun} for noun in nouns if noun != "speed" or len(nouns) == 1)

    @cached_property
    def senses(self) -> tuple[str, ...]:
        if self.given:
            return tuple(self.given.split())
        senses = tuple(dict.fromkeys(self._sense(term) for term in self.named))
        if senses:
            return senses
        if "index" in self.loose:
            return ("index",)
        foreign = {word for word in self.words if word in _FOREIGN or word.startswith("by_")}
        is_foreign = "ignored" in self.loose or foreign - (
            {"other", "lubrication", "by_ambient"} if self.cases else set()
        )
        if is_foreign or ("motor" in self.loose and "gearbox" not in self.words):
            return ("other",)
        return ("size",) if "gearbox" in self.words and not self.loose and not self.unknown else ()

    def _sense(self, term: Term) -> str:
        sense = sense_of(term)
        if sense not in QUANTITIES:
            is_foreign = {"price", "area", "factors"} & set(self.words) or self.words[:1] == ("dimensions",) * (
                sense != "size"
            )
            return "other" if is_foreign and self.words else sense
        stray = {unit.dimension for unit in self.units} & {"length", "angle", "other"}
        return "other" if stray and QUANTITIES[sense].unit and not self.unit_of(sense) else sense

    @cached_property
    def quantities(self) -> tuple[str, ...]:
        """The ratings that it names, in order."""
        return tuple(sense for sense in self.senses if sense in QUANTITIES and QUANTITIES[sense].view == "facts")

    @cached_property
    def keys(self) -> frozenset[str]:
        """The keys that it names, even beside a quantity, as a table's corner does."""
        senses = self.senses if self.given else (*self.senses, *map(sense_of, self.terms))
        return frozenset(sense for sense in senses if sense in (*KEYS, "speed", "index"))

    @property
    def is_key(self) -> bool:
        return bool(self.senses) and all(sense in self.keys for sense in self.senses)

    @property
    def is_other(self) -> bool:
        """It names something that is neither a key nor a rating."""
        return bool(self.senses) and not self.quantities and not self.keys

    @property
    def is_understood(self) -> bool:
        """It says something, whatever else it holds."""
        return bool(self.senses or self.loose or self.units or self.conditions)

    @cached_property
    def conditions(self) -> tuple[str, ...]:
        return tuple(dict.fromkeys(word for word in self.words if "=" in word))

    @cached_property
    def cases(self) -> dict[str, str]:
        """The conditions that it sets for a rating."""
        pairs = [condition.split("=", 1) for condition in reversed(self.conditions)]
        return {name: value for name, value in pairs if name in _CONDITIONS or self.is_certain}

    def has(self, qualifier: str) -> bool:
        return qualifier in self.loose or any(qualifier in term for term in self.named)

    def unit_of(self, quantity: str) -> Unit | None:
        dimension = QUANTITIES[quantity].dimension
        return next(filter(None, (unit.for_dimension(dimension) for unit in self.units)), None)


NOTHING = Heading()
