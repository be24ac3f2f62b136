"""`gearcat tables`: shows how files are understood, and lands nothing."""

from collections import Counter
from collections.abc import Iterator
from pathlib import Path

from pipelines.cli.console import printable
from pipelines.normalise.accounting import Record, account
from pipelines.normalise.interpret import interpret
from pipelines.quality.findings import records
from pipelines.read.text import read_document
from pipelines.recipes.recipe import choose_recipe
from pipelines.workspace import RECIPE

_COUNTS = ("numeric_cells", "landed_cells", "key_cells", "rejected_cells")


def describe_tables(path: Path) -> Iterator[Record]:
    document = read_document(path)
    catalogue = path.resolve().parent.parent
    in_raw = catalogue.parent.name == "raw"
    recipe = choose_recipe(document.text, catalogue / RECIPE if in_raw else None)
    results = interpret(document.tables, recipe, catalogue.name if in_raw else path.stem)
    normalised = account({str(n): result for n, result in enumerate(results)}, {"catalogue": "-", "edition": "-"})
    for table, about in zip(document.tables, records(normalised.source_tables), strict=True):
        facts, rejects, repairs = (
            rows[rows["table_id"] == about["table_id"]]
            for rows in (normalised.facts, normalised.rejects, normalised.repairs)
        )
        yield {
            "file": str(path),
            "page": table.page,
            "caption": about["caption"] or "",
            "rows": table.texts,
            **{name: about[name] for name in ("line", "last_line", "kind", "series", "layout", *_COUNTS)},
            "quantities": dict(Counter(facts["quantity"])),
            "repairs": dict(Counter(repairs["evidence"])),
            "rejects": dict(Counter(rejects["reason"])),
        }


def print_description(table: Record) -> None:
    lines = [f"{table['file']}:{table['line']}-{table['last_line']}  {table['kind']}  {table['series'] or ''}".rstrip()]
    if table["caption"]:
        lines.append("caption: " + " / ".join(table["caption"].splitlines()[-2:]))
    if table["kind"] in ("ratings", "dimensions", "factors"):
        lines += [f"layout: {table['layout']}"] if table["layout"] else []
        lines.append("facts: " + (", ".join(f"{n} {name}" for name, n in table["quantities"].items()) or "none"))
        lines.append("cells: {} numeric = {} landed + {} keys + {} rejected".format(*(table[name] for name in _COUNTS)))
        lines += [f"repaired{f' {n} times' if n > 1 else ''}: {said}" for said, n in table["repairs"].items()]
    lines += [f"rejected {n}: {said}" for said, n in table["rejects"].items()]
    print(printable("\n    ".join(lines)))
