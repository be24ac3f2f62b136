"""What `gearcat ingest` says where reading fell short: which tables, which headings, which guesses, and what to do."""

from collections import Counter, defaultdict
from collections.abc import Iterator, Sequence
from typing import Any

import duckdb

from pipelines.cli.console import for_shell, near
from pipelines.wording import guess_rules
from pipelines.workspace import Edition, Workspace
from schemas.warehouse import rows_of

Row = dict[str, Any]

# So that it fits a screen. `gearcat tables` and `gearcat review` show the rest.
MOST_EDITIONS, MOST_LINES, MOST_HEADINGS, LONGEST_TEXT = 8, 5, 10, 50

_TABLES = "FROM source_tables WHERE is_current ORDER BY catalogue, file, page, line"
_DOUBTS = """
FROM findings WHERE is_current AND state = 'open' AND (list_contains(?, rule) OR rule = 'stale_decision')
ORDER BY catalogue, cells DESC, file, page, line"""


def shortfalls(workspace: Workspace, connection: duckdb.DuckDBPyConnection, command: str, where: str) -> list[str]:
    """A paragraph for each current edition that needs one. `where` is the option that names the workspace."""
    tables: dict[tuple[str, str], list[Row]] = defaultdict(list)
    guesses: dict[tuple[str, str], list[Row]] = defaultdict(list)
    stale = []
    for table in rows_of(connection, _TABLES):
        if table.get("shortfall") or table.get("unknown_headings"):  # a warehouse of format 1 has neither
            tables[table["catalogue"], table["edition"]].append(table)
    for finding in rows_of(connection, _DOUBTS, guess_rules()):
        if finding["rule"] == "stale_decision":
            stale.append(f"warning: {finding['catalogue']}/{finding['edition']}: {finding['evidence']}")
        else:
            guesses[finding["catalogue"], finding["edition"]].append(finding)
    editions = sorted({*tables, *guesses})
    said = [
        "\n".join(_paragraph(Edition(workspace, *key), tables[key], guesses[key], command, where))
        for key in editions[:MOST_EDITIONS]
    ]
    if others := editions[MOST_EDITIONS:]:
        said.append(f"\nwarning: reading also fell short in {', '.join(map('/'.join, others))}.")
        said.append("  `gearcat tables FILE` says where, as does the column source_tables.shortfall.")
    return said + stale


def _paragraph(edition: Edition, tables: list[Row], guesses: list[Row], command: str, where: str) -> Iterator[str]:
    short = [table for table in tables if table["shortfall"]]
    yield f"\n{'warning' if short or guesses else 'note'}: {edition.key} was not read in full."
    if short:
        yield f"  {_counted(len(short), 'table')} fell short:"
        yield from _first([f"{_place(table)}{_titled(table)}: {table['shortfall']}" for table in short])
    headings = Counter(text for table in tables for text in (table["unknown_headings"] or "").splitlines())
    if headings:
        more = f" and {len(headings) - MOST_HEADINGS} more" * (len(headings) > MOST_HEADINGS)
        commonest = ", ".join(_quoted(text) for text, _ in headings.most_common(MOST_HEADINGS))
        yield f"  Headings not understood: {commonest}{more}"
    if guesses:
        yield f"  Guessed, and so suspect: {_counted(sum(guess['cells'] for guess in guesses), 'value')}."
        yield from _first([f"{g['finding_id']}  {_place(g)} ({g['cells']}): {g['evidence']}" for g in guesses])
    files = dict.fromkeys(for_shell(near(edition.folder / row["file"])) for row in (*short, *guesses, *tables))
    yield f"  To finish: {command} recipe {' '.join(files)}{where}"
    yield f"    Fill in that draft, save it as {near(edition.recipe)}, and ingest again (docs/recipes.md)."
    if guesses:
        yield f'    Or, where a guess is right: {command} review ID --dismiss --reason "…"{where}'


def _first(lines: Sequence[str]) -> Iterator[str]:
    yield from (f"    {line}" for line in lines[:MOST_LINES])
    if len(lines) > MOST_LINES:
        yield f"    and {len(lines) - MOST_LINES} more"


def _counted(count: int, noun: str) -> str:
    return f"{count} {noun}{'s' * (count != 1)}"


def _place(row: Row) -> str:
    return f"{row['file']}, page {row['page']}" if row["page"] else f"{row['file']}, line {row['line']}"


def _titled(table: Row) -> str:
    return f" {_quoted(table['caption'].splitlines()[-1])}" if table["caption"] else ""


def _quoted(text: str) -> str:
    return f'"{text[:LONGEST_TEXT]}{"…" * (len(text) > LONGEST_TEXT)}"'
