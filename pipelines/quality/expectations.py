"""Great Expectations suites over the landed warehouse: what no single row can show.

Row-level contracts are pandera's, in schemas/contracts.py.
"""

import html
import os
import tempfile
from collections.abc import Callable
from dataclasses import dataclass
from importlib import import_module
from pathlib import Path
from typing import Any

from pipelines.quality.data_docs import publish
from pipelines.quality.measures import measure
from schemas.fields import FACT_KEY, NOT_RATINGS

# Room for one ruined table: a table beyond repair can be a fifth of a catalogue's rating cells, and one whose
# rows are mostly copies can make 8% of its facts suspect.
LEAST_LANDED, MOST_SUSPECT = 0.75, 0.10
# From one edition to the next, makers add and revise; they rarely drop or change a fifth of their ratings.
LEAST_KEPT, MOST_CHANGED = 0.8, 0.2


@dataclass(frozen=True)
class Suite:
    """`query` gives the rows to check, each with its `catalogue`, and named by its `subject` column."""

    description: str
    query: str
    expectations: Callable[[Any], list[Any]]  # takes the module great_expectations.expectations
    is_integrity: bool = False  # a failure is a fault of the warehouse, and not of a catalogue


@dataclass(frozen=True)
class Outcome:
    suite: str
    passed: bool
    failures: tuple[str, ...]
    page: str  # its Data Docs page, relative to the report


def _between(module: Any, column: str, description: str, **bounds: float) -> Any:
    return module.ExpectColumnValuesToBeBetween(column=column, description=description, **bounds)


_REFERENCES = (
    ("store.facts", "table_id", "source_tables"),
    ("facts", "series", "models"),
    ("facts", "finding_id", "findings"),
    ("findings", "fact_id", "store.facts"),
    ("findings", "table_id", "source_tables"),
    ("rejects", "table_id", "source_tables"),
    ("source_tables", "edition", "store.editions"),
)


def _orphans(table: str, column: str, target: str) -> str:
    keys = ", ".join(dict.fromkeys(("catalogue", "edition", column)))
    name = f"'{table.removeprefix('store.')}.{column}'"
    return f"""SELECT catalogue, {name} AS reference, 0 AS orphan FROM store.editions UNION ALL
               SELECT catalogue, {name}, 1 FROM {table} ANTI JOIN {target} USING ({keys}) WHERE {column} IS NOT NULL"""


SUITES = {
    "unique_keys": Suite(
        "No two facts of an edition share an id, or a series, size, ratio, speed, quantity and condition.",
        f"""SELECT catalogue, catalogue || '/' || edition AS subject,
                   count(*) - count(DISTINCT fact_id) AS repeated_ids,
                   count(*) - count(DISTINCT ({", ".join(FACT_KEY)})) AS repeated_keys
            FROM store.facts GROUP BY catalogue, edition""",
        lambda e: [_between(e, column, "None repeats.", max_value=0) for column in ("repeated_ids", "repeated_keys")],
        is_integrity=True,
    ),
    "references": Suite(
        "Every fact, finding and reject points to a table, fact, finding and model that exist.",
        f"""SELECT catalogue, catalogue || ' ' || reference AS subject, sum(orphan)::INTEGER AS orphans
            FROM ({" UNION ALL ".join(_orphans(*reference) for reference in _REFERENCES)}) GROUP BY ALL""",
        lambda e: [_between(e, "orphans", "No reference is left dangling.", max_value=0)],
        is_integrity=True,
    ),
    "coverage": Suite(
        f"Each edition has facts, and at least {LEAST_LANDED:.0%} of its rating cells landed.",
        f"""SELECT catalogue, catalogue || '/' || edition AS subject, facts,
                  round(landed / nullif(landed + coalesce(unread, 0), 0), 3) AS landed_share
           FROM editions
           LEFT JOIN (SELECT catalogue, edition, sum(landed_cells) AS landed FROM source_tables GROUP BY ALL)
               USING (catalogue, edition)
           LEFT JOIN (SELECT catalogue, edition, count(*) AS unread FROM rejects
                      WHERE cause NOT IN {(*NOT_RATINGS, "empty_table")} GROUP BY ALL)
               USING (catalogue, edition)""",
        lambda e: [
            _between(e, "facts", "The edition has facts.", min_value=1),
            _between(e, "landed_share", "Most rating cells landed.", min_value=LEAST_LANDED),
        ],
    ),
    "suspect_share": Suite(
        f"At most {MOST_SUSPECT:.0%} of an edition's facts are suspect.",
        """SELECT catalogue, catalogue || '/' || edition AS subject,
                  round(suspects / nullif(facts, 0), 3) AS suspect_share
           FROM editions""",
        lambda e: [_between(e, "suspect_share", "Few facts are suspect.", max_value=MOST_SUSPECT)],
    ),
    "edition_drift": Suite(
        f"An edition keeps {LEAST_KEPT:.0%} of the previous one's ratings, and changes at most {MOST_CHANGED:.0%}.",
        """WITH steps AS (
               SELECT catalogue, edition,
                      lag(edition) OVER (PARTITION BY catalogue ORDER BY sort_key, edition) AS previous
               FROM store.editions
           ), keyed AS (
               SELECT catalogue, edition, value,
                      concat_ws('|', series, size, 'i' || ratio, coalesce('n1' || n1_rpm, 'n2' || n2_rpm),
                                quantity, condition) AS key
               FROM facts
           )
           SELECT steps.catalogue, steps.catalogue || '/' || steps.edition AS subject,
                  round(count(b.value) / nullif(count(a.value), 0), 3) AS kept_share,
                  round(avg((abs(b.value / a.value - 1) > 0.01)::INTEGER), 3) AS changed_share
           FROM steps
           LEFT JOIN keyed a ON a.catalogue = steps.catalogue AND a.edition = steps.previous
           LEFT JOIN keyed b ON b.catalogue = steps.catalogue AND b.edition = steps.edition AND b.key = a.key
           GROUP BY steps.catalogue, subject""",
        lambda e: [
            _between(e, "kept_share", "Most earlier ratings are still there.", min_value=LEAST_KEPT),
            _between(e, "changed_share", "Most ratings are unchanged.", max_value=MOST_CHANGED),
        ],
    ),
}


def great_expectations() -> Any:
    """Imported only when asked for: it takes seconds."""
    os.environ["GX_ANALYTICS_ENABLED"] = "false"
    return import_module("great_expectations")


def run_suites(database: Path, report: Path) -> list[Outcome]:
    """Validates the warehouse, and writes the Data Docs under the report's folder."""
    gx = great_expectations()
    base = gx.data_context.types.base
    frames = measure(database, {name: suite.query for name, suite in SUITES.items()}, report)
    with tempfile.TemporaryDirectory() as site:
        backend = {"class_name": "TupleFilesystemStoreBackend", "base_directory": site}
        config = base.DataContextConfig(
            store_backend_defaults=base.InMemoryStoreBackendDefaults(),
            analytics_enabled=False,
            progress_bars=base.ProgressBarsConfig(globally=False),
            data_docs_sites={
                "site": {"class_name": "SiteBuilder", "show_how_to_buttons": False, "store_backend": backend}
            },
        )
        context = gx.get_context(project_config=config, mode="ephemeral")
        source = context.data_sources.add_pandas("warehouse")
        failures = {}
        for name, rows in frames.items():
            batch = source.add_dataframe_asset(name).add_batch_definition_whole_dataframe("all")
            suite = context.suites.add(gx.ExpectationSuite(name, SUITES[name].expectations(gx.expectations)))
            definition = context.validation_definitions.add(gx.ValidationDefinition(name=name, data=batch, suite=suite))
            # Data Docs print unexpected values as markup, so catalogue text goes in escaped.
            escaped = rows.assign(subject=rows["subject"].map(html.escape))
            result = definition.run(batch_parameters={"dataframe": escaped}, result_format="SUMMARY")
            failures[name] = [_failure(check, rows) for check in result.results if not check.success]
        context.build_data_docs()
        pages = publish(Path(site), report)
    return [Outcome(name, not failed, tuple(failed), pages[name]) for name, failed in failures.items()]


def _failure(check: Any, rows: Any) -> str:
    column = check.expectation_config.kwargs["column"]
    failing = rows.loc[check.result.get("partial_unexpected_index_list", [])]
    return ", ".join(
        f"{subject} ({column} = {value:g})" for subject, value in zip(failing["subject"], failing[column], strict=True)
    )
