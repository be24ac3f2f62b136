"""Reads the tables that hold no ratings, once the ratings have shown each series' sizes."""

from collections import defaultdict
from collections.abc import Sequence

from pipelines.normalise.dimensions.table import Setting, read_dimensions
from pipelines.normalise.factors import read_factors
from pipelines.normalise.interpretation import Interpretation
from pipelines.normalise.load_classes import read_load_classes
from pipelines.normalise.panels import unfold
from pipelines.normalise.series import SeriesNames
from pipelines.wording import say


def read_other_tables(results: Sequence[Interpretation], names: SeriesNames) -> None:
    sizes = defaultdict(set)
    for reading in (reading for result in results for reading in result.ledger.readings):
        if reading.size:
            sizes[reading.series].add(reading.size)
    setting = Setting(names, "", None, sizes)
    industry: str | None = None
    for result in results:
        ledger, caption, series = result.ledger, result.table.caption, result.series[0]
        if result.kind == "dimensions":
            named = next(filter(None, map(names.types_in, caption)), ())
            continued = not caption and setting.series == series
            setting = Setting(names, series, setting.type if continued else next(iter(named), None), sizes)
            read_dimensions(result.rows, setting, ledger)
        elif result.kind == "factors":
            for rows in unfold(result.rows):
                read_factors(rows, caption, series, names, ledger)
        elif result.kind == "load_classes":
            result.machines = list(read_load_classes(result.rows, industry))
            industry = next((str(about["industry"]) for _, about in result.machines[-1:] if about["industry"]), None)
            ledger.use_as_keys(token for row in result.rows for token in row)
        elif result.kind != "ratings" and not ledger.rejects:
            cells = (token for row in result.rows for token in row)
            ledger.reject_numeric(cells, "other_table", kind=say(f"kind.{result.kind}"))
