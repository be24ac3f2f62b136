"""`gearcat recipe`: a recipe with a blank for each thing that a table leaves unsaid. As drafted, it changes nothing."""

import json
import textwrap
from collections.abc import Iterator, Sequence
from dataclasses import dataclass
from pathlib import Path

from pipelines.cli.console import printable
from pipelines.normalise.blanks import Blank, blanks_of
from pipelines.normalise.result import Interpretation
from pipelines.normalise.shortfall import missing_from, unknown_headings
from pipelines.read.decode import read_settings
from pipelines.recipes.hints import LINE_ROLES, matched_text, says
from schemas.quantities import QUANTITIES

MOST_BLANKS, LONGEST_MATCH = 60, 80
# What to write for each thing that a table leaves unsaid.
_TO_FILL = {
    "quantity": ['quantities = ["t2_nm"]  # only for a grid: what each of its cells holds, in order'],
    "size": ['series = ""', 'size = ""  # if the whole table rates one model'],
    "ratio": ["ratio = 0  # if the whole table has one"],
    "speed": ["n1_rpm = 0  # if the whole table has one"],
    "keys": ["header_rows = 1", 'lines below may also key rows: "row 2-5" = { size = "40", n1_rpm = 1400 }'],
    "condition": ['condition = "duty=heavy"  # what sets this table apart'],
}
_BY_GUESS = {"tables_alike": "condition", "size_from_file_name": "size", "speed_guessed": "speed"}
_BY_GUESS |= {"unit_guessed": "unit"}
_LINES = (
    "Under [tables.lines], say what each row or column holds, with its unit if the page has none that is known: "
    '"t2_nm in kgf·m". A heading may state keys too: { size = "40", ratio = 10, n1_rpm = 1400 }. '
    f"A blank changes nothing. Choose from: {', '.join(LINE_ROLES)}."
)


@dataclass(frozen=True)
class Outline:
    """What a draft needs to know of a table."""

    place: str
    page: int | None
    text: str  # in which a recipe's phrases are looked for
    phrases: tuple[str, ...]  # that might pick it out, the most readable first
    series: tuple[str, ...]  # that it rates
    missing: tuple[str, ...]
    blanks: tuple[Blank, ...]
    is_short: bool
    is_typeset: bool
    kind: str
    unitless: tuple[str, ...]  # the quantities that it names with no known unit
    recipe: Path | None  # that it was read with


def outline_of(result: Interpretation, place: str, recipe: Path | None) -> Outline:
    table, readings = result.table, result.ledger.readings
    guesses = dict.fromkeys(reading.guess.code for reading in readings if reading.guess)
    missing = dict.fromkeys([*missing_from(result), *(_BY_GUESS[code] for code in guesses if code in _BY_GUESS)])
    rows = [" ".join(token.text for token in row) for row in result.rows[:4]]
    phrases = (*reversed(table.caption), *reversed(table.headings), *rows)
    headings = [column.heading for own, _ in result.panels for column in own.columns]
    headings += [line.heading for own, _ in result.panels for line in own.lines]
    bare = [reading.quantity for reading in readings if not reading.unit]
    bare += [name for heading in headings for name in heading.quantities if heading.odd]
    return Outline(
        place,
        table.page,
        matched_text(table),
        tuple(phrase[:LONGEST_MATCH].strip() for phrase in phrases if printable(phrase) == phrase),
        tuple(dict.fromkeys(reading.series for reading in readings)),
        tuple(missing),
        tuple(blanks_of(result)),
        bool(missing or guesses or unknown_headings(result)),
        table.page is not None and table.reader != "ocr",
        result.kind,
        tuple(dict.fromkeys(name for name in bare if QUANTITIES[name].unit)),
        recipe,
    )


def draft_recipe(tables: Sequence[Outline]) -> str:
    is_barren = not any(table.series or table.is_short for table in tables)
    short = [table for table in tables if table.is_short or (is_barren and table.blanks)]
    lines = ["# Finish this and save it as raw/<catalogue>/recipe.toml. See docs/recipes.md."]
    if in_use := next((table.recipe for table in tables if table.recipe), None):  # saving the draft replaces it
        lines += [*map(printable, read_settings(in_use).splitlines()), "", "# The recipe in use ends here."]
    else:
        lines += ["format = 1", '# maker = [""]', '# codes = ["{series}{size}-{ratio}*"]  # how a model code splits']
    lines += ["", *textwrap.wrap(_LINES, 118, initial_indent="# ", subsequent_indent="# ")] if short else []
    while short:
        alike = [table for table in short if _is_alike(table, short[0])]
        entry, covered = _entry(short[0], alike, tables)
        lines += ["", *entry]
        short = [table for table in short if not any(table is own for own in covered)]
    for series in dict.fromkeys(name for table in tables for name in table.series if not in_use):
        about = [f"[series.{_quoted(series)}]", 'name = ""', f"types = [{_quoted(series)}]", "efficiency = 0.9"]
        lines += ["", *(f"# {line}" for line in about)]
    return "\n".join(lines)


def _is_alike(one: Outline, other: Outline) -> bool:
    """One entry can finish both: they have the same headings, and lack no key that may differ between them."""
    is_keyed = one.kind == "ratings" and not {"size", "ratio", "speed", "condition"} & {*one.missing}
    names = [[blank.name for blank in table.blanks] for table in (one, other)]
    return one is other or (is_keyed and one.missing == other.missing and names[0] == names[1])


def _entry(table: Outline, alike: Sequence[Outline], tables: Sequence[Outline]) -> tuple[list[str], list[Outline]]:
    """Its lines, and the tables that it finishes. Its phrase picks out no other table, if any phrase can."""

    def picked(phrase: str, page: int | None) -> list[Outline]:
        return [own for own in tables if says(own.text, phrase) and page in (None, own.page)]

    def merit(choice: tuple[str, int | None]) -> tuple[int, int]:
        found = picked(*choice)
        strangers = sum(not any(own is other for other in alike) for own in found)
        return strangers, strangers - len(found)

    phrases = [phrase for phrase in table.phrases if says(table.text, phrase)] or [""]
    phrase, page = min(((own, page) for page in (None, table.page) for own in phrases), key=merit)
    covered = [own for own in picked(phrase, page) if any(own is other for other in alike)]
    lead = _one_line(table.place) + f" (and {len(covered) - 1} like it)" * (len(covered) > 1)
    lines = [f"# {lead} does not say: {', '.join(table.missing)}" if table.missing else f"# {lead}"]
    others = [_one_line(own.place) for own in picked(phrase, page) if not any(own is other for other in alike)]
    lines += [f"# Take care: this entry also applies to {', '.join(others[:3])}."] if others else []
    lines += ["[[tables]]", f"match = {_quoted(phrase)}", *([f"page = {page}"] if page else [])]
    return [*lines, *_choices(table), *_lines(table.blanks)], covered


def _choices(table: Outline) -> Iterator[str]:
    unsaid = table.missing if table.kind == "ratings" else ("quantity", "size", "ratio", "speed", "unit")
    yield from (f"# {line}" for name in unsaid for line in _TO_FILL.get(name, ()))
    if "unit" in unsaid:
        units = (f"{name} = {_quoted(QUANTITIES[name].unit)}" for name in table.unitless or ("p1_kw", "t2_nm"))
        yield f"# units = {{ {', '.join(units)} }}  # as they are printed"
    if table.is_typeset and {"values", "keys"} & {*table.missing}:
        yield '# reader = "pdfplumber"  # or "camelot", if `gearcat tables FILE --draw DIR` shows a wrong grid'
    if table.kind != "ratings":
        yield '# kind = "ratings"  # or dimensions, factors, load_classes'
    yield "# skip = true"


def _lines(blanks: Sequence[Blank]) -> Iterator[str]:
    if blanks:
        yield "[tables.lines]"
    for blank in sorted(blanks, key=lambda own: len(blanks) > MOST_BLANKS and not own.is_open)[:MOST_BLANKS]:
        samples = _one_line("; ".join(blank.samples))[:LONGEST_MATCH] or "over other headings"
        if blank.is_open:
            guess = f" (guessed: {blank.read_as})" if blank.read_as else ""
            yield f'{_quoted(blank.name)} = ""  # {samples}{guess}'
        else:
            yield f"# {_quoted(blank.name)} = {_quoted(blank.read_as or '')}  # {samples}"


def _one_line(text: str) -> str:
    return printable(" ".join(text.split()))


def _quoted(text: str) -> str:
    return json.dumps(printable(text), ensure_ascii=False)
