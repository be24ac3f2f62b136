"""Great Expectations' Data Docs, with the rows that failed, and for offline use.

The library's own page loads scripts and styles from the web, so its sections are set in a page that loads nothing.
It prints descriptions and tables as markup, so catalogue text goes in escaped.
"""

import html
from collections.abc import Sequence
from dataclasses import dataclass
from datetime import datetime
from functools import cache
from pathlib import Path
from typing import Any

import pyarrow as pa

from pipelines.quality.suites import SUITES
from pipelines.wording import figure
from pipelines.workspace import write_whole

FOLDER = "data-docs"
# A page lists this many expectations, the failed ones first. The report names every failure.
MOST_LISTED = 60

_PAGE = """<!doctype html>
<html lang="en"><head><meta charset="utf-8"><meta name="viewport" content="width=device-width, initial-scale=1">
<meta http-equiv="Content-Security-Policy" content="default-src 'none'; style-src 'unsafe-inline'">
<title>Data Docs: {suite}</title>
<style>
body {{ font: 15px/1.5 system-ui, sans-serif; color: #1c2430; max-width: 76rem; margin: 2rem auto; padding: 0 1rem }}
h5, h6 {{ font-size: 1rem; margin: 1rem 0 .3rem }} h6 {{ font-weight: 400 }} .ge-section {{ overflow-x: auto }}
table {{ border-collapse: collapse; margin: .5rem 0 }} .rows {{ font-size: .85rem; white-space: nowrap }}
td, th {{ border: 1px solid #d5dae1; padding: .2rem .6rem; text-align: left; vertical-align: top }}
td p {{ margin: 0 }} .text-danger {{ color: #b42318 }} i {{ font-style: normal; white-space: nowrap }}
.fa-times::before {{ content: "✗ "; color: #b42318 }} .fa-check-circle::before {{ content: "✓ "; color: #067647 }}
</style></head><body>
<p><a href="../index.html#checks">Report</a> › Data Docs</p>
<h1>{suite}: {status}</h1>
<p>{description} Validated on {now:%Y-%m-%d at %H:%M %Z}.</p>
{sections}
</body></html>"""


@dataclass(frozen=True)
class Result:
    """One expectation on one batch."""

    suite: str
    catalogues: list[str]  # those that the batch held
    check: dict[str, Any]  # the library's own result
    columns: list[str]
    rows: list[list[str]]  # the first that failed; each starts with its catalogue and edition

    @classmethod
    def of(cls, check: Any, batch: pa.Table, catalogues: list[str]) -> "Result":
        at = [] if check.success else check.result.get("partial_unexpected_index_list", [])
        failing = batch.take(pa.array(at, pa.int64()))
        columns = [name for name in failing.column_names if failing[name].null_count < len(failing)]
        rows = [[_text(row[name]) for name in columns] for row in failing.to_pylist()]
        check.result = {name: value for name, value in check.result.items() if not name.startswith("partial_")}
        return cls(check.expectation_config.meta["suite"], catalogues, check.to_json_dict(), columns, rows)

    @property
    def passed(self) -> bool:
        return bool(self.check["success"])

    @property
    def failure(self) -> str:
        """In a line."""
        says, found = self.check["expectation_config"]["description"].removesuffix("."), self.check["result"]
        if self.rows:
            first = "/".join(self.rows[0][:2])
            where = "" if says.startswith(first) else f", the first in {first}"
            return f"{says}: {found['unexpected_count']} of {found['element_count']} rows fail{where}"
        return f"{says}: found {found['observed_value']}" if found else f"{says}: could not be checked"


def _text(value: object) -> str:
    return "" if value is None else figure(value) if isinstance(value, float) else str(value)


def publish(suite: str, results: Sequence[Result], report: Path) -> str:
    """Writes the suite's page, and returns its path from the report."""
    listed = sorted(results, key=lambda result: result.passed)[:MOST_LISTED]
    overview, *columns = _validation_page(suite, results, listed)
    sections = [overview, *(_failing_rows(result) for result in listed if result.rows), *columns]
    rendered = (_view().render({"section": s, "section_loop": {"index": n}}) for n, s in enumerate(sections, 1))
    about = {"description": html.escape(SUITES[suite].description), "now": datetime.now().astimezone()}
    status = "Succeeded" if all(result.passed for result in results) else "Failed"
    page = _PAGE.format(suite=suite, status=status, sections="\n".join(rendered), **about)
    write_whole(report / FOLDER / f"{suite}.html", page)
    return f"{FOLDER}/{suite}.html"


def _validation_page(suite: str, results: Sequence[Result], listed: Sequence[Result]) -> list[dict[str, Any]]:
    from great_expectations.core import ExpectationSuiteValidationResult, ExpectationValidationResultSchema
    from great_expectations.render.renderer.page_renderer import ValidationResultsPageRenderer

    passed = sum(result.passed for result in results)
    statistics = {
        "evaluated_expectations": len(results),
        "successful_expectations": passed,
        "unsuccessful_expectations": len(results) - passed,
        "success_percent": 100 * passed / len(results) if results else None,
    }
    checks = [ExpectationValidationResultSchema().load(result.check) for result in listed]
    for check in checks:
        check.expectation_config.description = html.escape(check.expectation_config.description)
    whole = ExpectationSuiteValidationResult(passed == len(results), checks, suite, statistics=statistics, meta={})
    overview, *columns, _run_info = ValidationResultsPageRenderer(run_info_at_end=True).render(whole).sections
    del overview.content_blocks[0]  # it links to pages that are not published
    return [section.to_json_dict() for section in (overview, *columns)]


def _failing_rows(result: Result) -> dict[str, Any]:
    from great_expectations.render.components import RenderedTableContent

    is_cut = len(result.rows) < result.check["result"]["unexpected_count"]
    table = RenderedTableContent(
        header=html.escape(result.failure + f". Here are {len(result.rows)}:" * is_cut),
        header_row=list(result.columns),
        table=[list(map(html.escape, row)) for row in result.rows],
        styling={"body": {"classes": ["rows"]}},
    )
    return {"content_blocks": [table.to_json_dict()]}


@cache
def _view() -> Any:
    """One for all pages, as it compiles its templates."""
    from great_expectations.render.view.view import DefaultJinjaSectionView

    return DefaultJinjaSectionView()
