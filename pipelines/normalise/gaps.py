"""Says what a table would have to state for its ratings to land whole."""

from pipelines.normalise.header import split_header
from pipelines.normalise.interpret import interpret
from pipelines.normalise.interpretation import Interpretation
from pipelines.normalise.series import SeriesNames
from pipelines.normalise.vocabulary import Label
from pipelines.recipes.recipe import Recipe

# A table of no known kind with fewer numbers than this is not worth a word.
FEWEST_NUMBERS = 6


def _may_hold_ratings(result: Interpretation) -> bool:
    numbers = sum(token.is_value for row in result.rows for token in row)
    unknown = result.kind in ("other", "range") and numbers >= FEWEST_NUMBERS and len(result.rows) > 2
    return not result.hint.skip and (result.kind == "ratings" or unknown)


def missing_from(result: Interpretation) -> list[str]:
    if not _may_hold_ratings(result):
        return []
    if result.kind != "ratings":
        return ["quantity"]
    causes = {remark.code for remark in (*result.ledger.rejects, *result.ledger.notes)}
    missing = [name for name, cause in (("size", "no_size"), ("keys", "no_layout")) if cause in causes]
    if result.lacks_size and result.hint.size is None:  # see what else it would lack
        (sized,) = interpret(
            [result.table], Recipe(tables=(result.hint.model_copy(update={"size": "1", "match": ""}),)), ""
        )
        return missing + [name for name in missing_from(sized) if name in ("unit", "ratio", "speed")]
    missing += ["unit"] if "unit_assumed" in causes and not result.hint.units else []
    rated = [reading for reading in result.ledger.readings if reading.quantity in ("p1_kw", "t2_nm")]
    if rated and not any({"ratio", "n2"} & reading.keys.keys() for reading in rated):
        missing.append("ratio")
    if any(reading.quantity == "p1_kw" and not {"n1", "n2"} & reading.keys.keys() for reading in rated):
        missing.append("speed")
    return missing


def unknown_headings(result: Interpretation) -> list[str]:
    if not _may_hold_ratings(result):
        return []
    names = SeriesNames(Recipe())
    header, _ = split_header(result.rows, names)
    worded = (token for token in header.tokens if not token.is_numeric and not names.model(token.text))
    return list(dict.fromkeys(token.text for token in worded if token.label == Label()))
