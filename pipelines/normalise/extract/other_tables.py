"""Reads the tables that hold no ratings, once the ratings have shown each series' sizes."""

from collections import defaultdict
from collections.abc import Sequence
from dataclasses import replace

from pipelines.normalise.clean.named import with_named_dimensions, without_skipped
from pipelines.normalise.extract.dimensions.setting import Setting
from pipelines.normalise.extract.dimensions.table import read_dimension_tables
from pipelines.normalise.extract.factors import read_factors
from pipelines.normalise.extract.kinds import may_hold_ratings
from pipelines.normalise.extract.load_classes import read_load_classes
from pipelines.normalise.result import Interpretation
from pipelines.normalise.segment.side_by_side import unfold
from pipelines.normalise.text.models import SeriesNames
from pipelines.wording import say


def read_other_tables(results: Sequence[Interpretation], names: SeriesNames) -> None:
    sizes = defaultdict(set)
    for reading in (reading for result in results for reading in result.ledger.readings):
        sizes[reading.series].add(reading.size)
    setting = Setting(names, "", None, sizes)
    industry: str | None = None
    dimensions = []
    for result in results:
        ledger, caption, series = result.ledger, result.table.caption, result.series[0]
        if result.kind == "dimensions":
            named = next(filter(None, map(names.types_in, caption)), ())
            continued = not caption and setting.series == series
            setting = Setting(
                names, series, setting.type if continued else next(iter(named), None), sizes, result.table
            )
            setting = replace(setting, type=result.hint.type or setting.type)
            dimensions.append((with_named_dimensions(result.rows, result.hint), setting, ledger))
        elif result.kind == "factors":
            for rows in unfold(result.rows):
                read_factors(rows, caption, series, names, ledger)
        elif result.kind == "load_classes":
            result.machines = list(read_load_classes(result.rows, industry))
            industry = next((str(about["industry"]) for _, about in result.machines[-1:] if about["industry"]), None)
            ledger.use_as_keys(token for row in result.rows for token in row)
        elif result.kind != "ratings" and not ledger.rejects:
            cells = (token for row in result.rows for token in row)
            if may_hold_ratings(result):
                ledger.reject_numeric(cells, "not_understood")
            else:
                ledger.reject_numeric(cells, "other_table", kind=say(f"kind.{result.kind}"))
    read_dimension_tables(dimensions)
    for result in (result for result in results if result.kind != "ratings"):
        result.ledger = without_skipped(result.ledger, result.rows, result.hint)
