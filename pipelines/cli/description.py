"""What `gearcat tables` and `gearcat recipe` say of each table of a file."""

from collections import Counter, defaultdict
from collections.abc import Iterator
from pathlib import Path

from pipelines.cli.console import printable, tell
from pipelines.cli.draft import outline_of
from pipelines.normalise.accounting import Record, account
from pipelines.normalise.second_opinion import interpret_best
from pipelines.normalise.shortfall import missing_from, unknown_headings
from pipelines.normalise.text.vocabulary import vocabulary_for
from pipelines.quality.findings import records
from pipelines.read.cache import Cache
from pipelines.read.table import Document
from pipelines.recipes.recipe import choose_recipe, load_recipe
from pipelines.wording import guess_rules
from pipelines.workspace import RECIPE, Workspace

# Under this key, a table's description holds what `gearcat recipe` needs of it.
OUTLINE = "outline"
_COUNTS = ("numeric_cells", "landed_cells", "key_cells", "rejected_cells")


def describe(
    path: Path, document: Document, workspace: Workspace, own: Path | None, draw: Path | None, cache: Cache
) -> Iterator[Record]:
    """`own` is a recipe to use, and `draw` a folder for pictures of the grids."""
    for warning in document.warnings:
        tell(f"warning: {warning}")
    catalogue = path.resolve().parent.parent
    in_raw = catalogue.parent.name == "raw"
    recipe = load_recipe(own) if own else choose_recipe(document.text, catalogue / RECIPE if in_raw else None)
    vocabulary = vocabulary_for(workspace.vocabulary, recipe)
    tables, results = interpret_best(path, document, recipe, vocabulary, catalogue.name if in_raw else path.stem, cache)
    for warning in recipe.unused(tables) if own else ():
        tell(f"warning: {path}: {warning}")
    if draw:
        from pipelines.read.pages.pictures import draw_grids

        for picture in draw_grids(path, tables, draw):
            tell(f"Wrote {picture}")
    normalised = account({str(n): result for n, result in enumerate(results)}, {"catalogue": "-", "edition": "-"})
    is_guess = normalised.repairs["rule"].isin(guess_rules())
    guesses: dict[str, Counter[str]] = defaultdict(Counter)
    for guess in records(normalised.repairs[is_guess]):
        guesses[guess["table_id"]][guess["evidence"]] += guess["cells"]
    said: dict[tuple[str, str], Counter[str]] = defaultdict(Counter)
    for rows, column in (
        (normalised.facts, "quantity"),
        (normalised.rejects, "reason"),
        (normalised.repairs[~is_guess], "evidence"),
    ):
        for table_id, text in zip(rows["table_id"], rows[column], strict=True):
            said[table_id, column][text] += 1
    for result, about in zip(results, records(normalised.source_tables), strict=True):
        described = {
            "file": str(path),
            "page": result.table.page,
            "caption": about["caption"] or "",
            "rows": result.table.texts,
            **{name: about[name] for name in ("line", "last_line", "kind", "series", "layout", "reader", *_COUNTS)},
            "quantities": dict(said[about["table_id"], "quantity"]),
            "repairs": dict(said[about["table_id"], "evidence"]),
            "rejects": dict(said[about["table_id"], "reason"]),
            "missing": missing_from(result),
            "unknown_headings": unknown_headings(result),
            "shortfall": about["shortfall"],
            "guesses": guesses[about["table_id"]],
        }
        yield described | {OUTLINE: outline_of(result, _place(described), recipe.source)}


def _place(table: Record) -> str:
    page = f", page {table['page']}" if table["page"] else ""
    return f"{table['file']}{page}:{table['line']}-{table['last_line']}"


def print_description(table: Record) -> None:
    lines = [f"{_place(table)}  {table['kind']}  {table['series'] or ''}".rstrip()]
    if table["reader"] in ("pdfplumber", "camelot"):
        lines.append(f"read by: {table['reader']}")
    if table["caption"]:
        lines.append("caption: " + " / ".join(table["caption"].splitlines()[-2:]))
    if table["kind"] in ("ratings", "dimensions", "factors"):
        lines += [f"layout: {table['layout']}"] if table["layout"] else []
        lines.append("facts: " + (", ".join(f"{n} {name}" for name, n in table["quantities"].items()) or "none"))
        lines.append("cells: {} numeric = {} landed + {} keys + {} rejected".format(*(table[name] for name in _COUNTS)))
        lines += [f"repaired{f' {n} times' if n > 1 else ''}: {said}" for said, n in table["repairs"].items()]
    lines += [f"rejected {n}: {said}" for said, n in list(table["rejects"].items())[:6]]
    lines += [f"guessed {n}, and so suspect: {said}" for said, n in table["guesses"].items()]
    if table["missing"]:
        lines.append(f"fell short: {table['shortfall']}")
        lines.append(f"missing: {', '.join(table['missing'])} (`gearcat recipe FILE` drafts a recipe to supply it)")
    if table["unknown_headings"]:
        lines.append("headings not understood: " + "; ".join(table["unknown_headings"][:40]))
    print(printable("\n    ".join(lines)))
