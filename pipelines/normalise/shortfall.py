"""Says where the reading of a table fell short, and what a recipe would have to state."""

from collections import Counter

from pipelines.normalise.blanks import blanks_of
from pipelines.normalise.extract.kinds import may_hold_ratings
from pipelines.normalise.result import Interpretation
from pipelines.normalise.text.meaning import KEYS
from pipelines.wording import say

# A table falls short when more than this share of what it rates is lost for want of a heading or a key.
TOLERATED = 0.2

# What a reject or a guess shows to be missing.
_MISSING = {
    "unproven_row": "values",
    "no_size": "size",
    "size_from_file_name": "size",
    "no_key": "keys",
    "no_heading": "keys",
    "heading_lost": "keys",
    "conflicting": "keys",
    "key_guessed": "keys",
    "default_doubted": "keys",
    "blocks_guessed": "keys",
    "facing_guessed": "keys",
    "rows_alike": "keys",
    "columns_alike": "keys",
    "tables_alike": "keys",
    "no_unit": "unit",
    "unknown_unit": "unit",
    "unit_guessed": "unit",
    "speed_guessed": "speed",
    "word_guessed": "quantity",
    "maximum_guessed": "quantity",
    "invented_repeats": "values",
    "unaligned_table": "values",
    "unreadable": "values",
    "stack_mismatch": "values",
    "ambiguous_comma": "values",
}


def missing_from(result: Interpretation) -> list[str]:
    if not may_hold_ratings(result):
        return []
    if result.kind != "ratings":
        return ["quantity"]
    ledger = result.ledger
    counts = Counter(_MISSING.get(remark.code) for remark in ledger.rejects)
    counts += Counter(_MISSING.get(reading.guess.code) for reading in ledger.readings if reading.guess)
    missing = [name for name, count in counts.items() if name and count > TOLERATED * len(ledger.readings)]
    missing += ["unit"] * (counts["unit"] > 0 and "unit" not in missing)
    rated = [reading for reading in ledger.readings if reading.quantity in ("p1_kw", "t2_nm")]
    roles = {role for reading in rated for role in (*reading.keys, *reading.cases)}
    if not ledger.readings:  # see what else it would lack
        roles = {role for own, _ in result.panels for column in own.columns for role in (column.role, *column.keys)}
        roles |= {role for own, _ in result.panels for role in own.panel.stated}
        headings = [column.heading for own, _ in result.panels for column in own.columns if column.role == "quantity"]
        is_bare = any(
            not own.unit_of(name) for own in headings for name in own.quantities if name in ("p1_kw", "t2_nm")
        )
        missing += ["unit"] * (is_bare and "size" in missing and not result.hint.units)
        has_power = any("p1_kw" in own.quantities for own in headings)
    else:
        has_power = any(reading.quantity == "p1_kw" for reading in rated)
    missing += ["ratio"] * (
        bool(rated or "size" in missing) and not {"ratio", "n2"} & roles and bool(unknown_headings(result) or not rated)
    )
    missing += ["speed"] * (has_power and not {"n1", "n2"} & roles & set(KEYS))
    return list(dict.fromkeys(missing))


def unknown_headings(result: Interpretation) -> list[str]:
    """The cells that head a row or a column of numbers, and were not understood."""
    if not may_hold_ratings(result):
        return []
    if result.kind != "ratings":
        return [blank.name for blank in blanks_of(result) if blank.is_open and blank.has_heading]
    texts: list[str] = []
    for candidate, _ in result.panels:
        filled = {token.col for row in candidate.panel.body for token in row if token.is_figure}
        for column in (
            column for column in candidate.columns if column.col in filled and not column.heading.is_certain
        ):
            is_unread = column.role == "unknown" or (
                column.role == "quantity" and (column.unknown or column.heading.odd)
            )
            is_unread = is_unread or (column.role == "plain" and not column.keys and column.unknown)
            if column.heading.odd and result.hint.units.keys() & column.heading.quantities:
                continue
            texts += column.labels[-1:] if is_unread and any(map(str.isalpha, "".join(column.labels))) else ()
        for line in (line for line in candidate.lines if line.labels and any(token.is_figure for token in line.tokens)):
            is_unread = not line.heading.is_understood or (
                line.heading.quantities and (line.heading.unknown or line.heading.odd)
            )
            texts += [line.labels[0].text] if is_unread and not line.labels[0].given else []
    return list(dict.fromkeys(texts))


def shortfall_of(result: Interpretation, landed: int) -> str | None:
    """In plain words, for a table that looks like ratings and gave none, or gave them only in part or as guesses."""
    missing = missing_from(result)
    if not missing:
        return None
    state = "unread" if result.kind != "ratings" else "partial" if landed else "none"
    causes = "; ".join(say(f"shortfall.{name}").en for name in missing if state != "unread")
    return say(f"shortfall.{state}", causes=causes).en
