"""The Great Expectations suites: what must hold between the warehouse's rows.

Row-level contracts are pandera's, in schemas/contracts.py. expectations.py runs these.
"""

from dataclasses import dataclass
from typing import Any

from schemas.fields import FACT_KEY, NOT_RATINGS

# Room for one ruined table: a table beyond repair can be a fifth of a catalogue's rating cells, and one whose
# rows are mostly copies can make 8% of its facts suspect.
LEAST_LANDED, MOST_SUSPECT = 0.75, 0.10
# From one edition to the next, makers add and revise; they rarely drop or change a fifth of their ratings.
LEAST_KEPT, MOST_CHANGED = 0.8, 0.2
# A rating that moves less than this was only rounded otherwise.
ROUNDING = 0.01


@dataclass(frozen=True)
class Rows:
    """A batch. Its query gives `catalogue` and `edition`, and then all that a failing row shows."""

    query: str  # {lot} stands for the condition that picks the catalogues under test
    by_edition: bool = False  # a share must hold in each edition, and not only in their sum


@dataclass(frozen=True)
class Expect:
    rows: Rows
    kind: str  # a class in great_expectations.expectations
    says: str
    options: dict[str, Any]

    @property
    def columns(self) -> list[str]:
        """Those that it reads; none for an expectation on the table."""
        return [self.options["column"]] if "column" in self.options else self.options.get("column_list", [])


@dataclass(frozen=True)
class Suite:
    description: str
    expectations: tuple[Expect, ...]
    is_integrity: bool = False  # a failure is a fault of the warehouse, and not of a catalogue


def _exists(table: str, column: str) -> str:
    """A column that is false where the reference dangles, and null where the row has none."""
    key = f"concat_ws('/', catalogue, edition, {column})"
    return f"CASE WHEN {column} IS NOT NULL THEN {key} IN (SELECT {key} FROM store.{table} WHERE {{lot}}) END"


def _refers(rows: Rows, column: str, says: str) -> Expect:
    return Expect(rows, "ExpectColumnValuesToBeInSet", says, {"column": column, "value_set": [True]})


_KEY, _PLACE = ", ".join(FACT_KEY), "file, page, line, col"
_HAS_TABLE = f"table_id, {_exists('source_tables', 'table_id')} AS table_exists"

# The views hide a row whose edition is gone, so the integrity suites read the tables under them.
_NUMBERS = Rows(
    f"""SELECT catalogue, edition, fact_id, {_KEY}, printed, line, col, {_HAS_TABLE},
               finding_id, {_exists("findings", "finding_id")} AS finding_exists,
               CASE WHEN symbol IS NULL AND role IS NULL THEN {_exists("models", "series")} END AS model_exists
        FROM store.facts WHERE {{lot}}"""
)
_FINDINGS = Rows(
    f"""SELECT catalogue, edition, finding_id, rule, line, col, {_HAS_TABLE},
               fact_id, {_exists("facts", "fact_id")} AS fact_exists
        FROM store.findings WHERE {{lot}}"""
)
_REJECTS = Rows(f"SELECT catalogue, edition, printed, cause, line, col, {_HAS_TABLE} FROM store.rejects WHERE {{lot}}")
_TABLES = Rows(
    f"""SELECT catalogue, edition, table_id, {_exists("editions", "edition")} AS edition_exists
        FROM store.source_tables WHERE {{lot}}"""
)
_FACTS = Rows(
    f"SELECT catalogue, edition, fact_id, {_KEY}, printed, status, finding_id, {_PLACE} FROM facts WHERE {{lot}}",
    by_edition=True,
)
_CELLS = Rows(
    f"""SELECT catalogue, edition, {_PLACE}, printed, cause FROM rejects
        WHERE {{lot}} AND cause NOT IN {(*NOT_RATINGS, "empty_table")}
        UNION ALL BY NAME SELECT DISTINCT catalogue, edition, table_id, line, col FROM store.facts WHERE {{lot}}""",
    by_edition=True,
)
# Each fact of the previous edition, with its value in this one.
_CARRIED_OVER = Rows(
    f"""WITH steps AS (
            SELECT catalogue, edition, lag(edition) OVER (PARTITION BY catalogue ORDER BY sort_key, edition) AS previous
            FROM store.editions WHERE {{lot}}
        ), keyed AS (
            SELECT catalogue, edition, {_KEY}, value,
                   concat_ws('|', series, size, 'i' || ratio, coalesce('n1' || n1_rpm, 'n2' || n2_rpm), quantity,
                             condition) AS key
            FROM facts WHERE {{lot}} AND catalogue IN (SELECT catalogue FROM steps WHERE previous IS NOT NULL)
        )
        SELECT catalogue, edition, {_KEY}, value AS old_value, new_value, round(new_value / value - 1, 3) AS change
        FROM steps JOIN (SELECT * RENAME (edition AS previous) FROM keyed) USING (catalogue, previous)
        LEFT JOIN (SELECT catalogue, edition, key, value AS new_value FROM keyed) USING (catalogue, edition, key)""",
    by_edition=True,
)

SUITES = {
    "unique_keys": Suite(
        "No two facts of an edition share an id, or a series, size, ratio, speed, quantity and condition.",
        (
            Expect(_NUMBERS, "ExpectColumnValuesToBeUnique", "No two facts may share an id.", {"column": "fact_id"}),
            Expect(
                _NUMBERS,
                "ExpectCompoundColumnsToBeUnique",
                "No two facts of an edition may share a key.",
                {"column_list": ["catalogue", "edition", *FACT_KEY]},
            ),
        ),
        is_integrity=True,
    ),
    "references": Suite(
        "Every fact, finding and reject points to a table, fact, finding and model that exist.",
        (
            _refers(_NUMBERS, "table_exists", "Each fact's table must exist."),
            _refers(_NUMBERS, "model_exists", "Each rating's series must have a model."),
            _refers(_NUMBERS, "finding_exists", "Each fact's finding must exist."),
            _refers(_FINDINGS, "fact_exists", "Each finding's fact must exist."),
            _refers(_FINDINGS, "table_exists", "Each finding's table must exist."),
            _refers(_REJECTS, "table_exists", "Each reject's table must exist."),
            _refers(_TABLES, "edition_exists", "Each table's edition must exist."),
        ),
        is_integrity=True,
    ),
    "coverage": Suite(
        f"Each edition has facts, and at least {LEAST_LANDED:.0%} of its rating cells landed.",
        (
            Expect(_FACTS, "ExpectTableRowCountToBeBetween", "There must be facts.", {"min_value": 1}),
            Expect(
                _CELLS,
                "ExpectColumnValuesToBeNull",
                f"At most {1 - LEAST_LANDED:.0%} of the cells may be unreadable.",
                {"column": "cause", "mostly": LEAST_LANDED},
            ),
        ),
    ),
    "suspect_share": Suite(
        f"At most {MOST_SUSPECT:.0%} of an edition's facts are suspect.",
        (
            Expect(
                _FACTS,
                "ExpectColumnValuesToBeInSet",
                f"At most {MOST_SUSPECT:.0%} of the facts may be suspect.",
                {"column": "status", "value_set": ["ok", "corrected"], "mostly": 1 - MOST_SUSPECT},
            ),
        ),
    ),
    "edition_drift": Suite(
        f"An edition keeps {LEAST_KEPT:.0%} of the previous one's ratings, and changes at most {MOST_CHANGED:.0%}.",
        (
            Expect(
                _CARRIED_OVER,
                "ExpectColumnValuesToNotBeNull",
                f"At most {1 - LEAST_KEPT:.0%} of the previous edition's ratings may be gone.",
                {"column": "new_value", "mostly": LEAST_KEPT},
            ),
            Expect(
                _CARRIED_OVER,
                "ExpectColumnValuesToBeBetween",
                f"At most {MOST_CHANGED:.0%} of the ratings that are kept may change.",
                {"column": "change", "min_value": -ROUNDING, "max_value": ROUNDING, "mostly": 1 - MOST_CHANGED},
            ),
        ),
    ),
}
