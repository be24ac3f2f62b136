"""What a table takes from the titles around it: its series, and keys such as `NMRV 063` and `n1 = 1400`."""

import re
from collections import Counter
from collections.abc import Iterator, Sequence
from dataclasses import replace

from pipelines.normalise.candidate import Panel
from pipelines.normalise.segment.borrowed import hint_for, with_doubts_on
from pipelines.normalise.text.keys import Key, Keys, size_key
from pipelines.normalise.text.models import SeriesNames
from pipelines.normalise.text.stated import stated_in_title, stated_keys, stated_motor
from pipelines.normalise.text.tokens import Row
from pipelines.read.table import PRODUCT_PAGE, Table
from pipelines.recipes.hints import Hint, TableKeys
from pipelines.recipes.recipe import Recipe
from pipelines.vocabulary import speaks_of

Outline = tuple[Keys, ...]  # what each title states, the outermost first
TOP_ROWS = 3
_YEAR = re.compile(r"(?<!\d)(?:19[6-9]|20[0-4])\d(?!\d)")
_BOUND = re.compile("[<>≤≥]")
_FORMULA = re.compile(r"=\s?[^\W\d]\w*\s?[*×·]")
# In these, a file says which column each cell is in.
_EXACT = ("xlsx", "xlsm", "xls", "ods", "docx")


def scopes_of(
    tables: Sequence[Table], tokenised: Sequence[Sequence[Row]], recipe: Recipe, names: SeriesNames, fallback: str
) -> Iterator[tuple[Hint, tuple[str, ...], Panel]]:
    """For each table: the recipe's hints, the series that it may be about, and an empty panel with its scope."""
    series: tuple[str, ...] = tuple(recipe.series) if len(recipe.series) == 1 else (fallback,)
    guess: tuple[str, ...] = ()
    outline: Outline = ()
    counts = Counter(table.file for table in tables)
    short = [file for file, count in counts.items() if count <= PRODUCT_PAGE]
    speeds = {file: _noted_speed([table for table in tables if table.file == file], names) for file in short}
    scopes, defaults = [], []
    for at, (table, rows) in enumerate(zip(tables, tokenised, strict=True)):
        hint = hint_for(table, recipe, names.vocabulary)
        default = (hint.defaults.series,) if hint.defaults.series else ()
        series = (
            (hint.series,) if hint.series else _series_of(table, rows, names, bool(recipe.series)) or default or series
        )
        if series in ((fallback,), guess) and (named := names.guessed(table.caption)) and not hint.series:
            series = guess = named
        outline = _outline_of(table, outline if at and tables[at - 1].file == table.file else (), names)
        lines = (*reversed(table.caption), *table.below, *reversed(table.page_header))
        titles = tuple(names.read(line) for line in lines if not _FORMULA.search(line))
        is_text = table.file.rpartition(".")[2].lower() not in _EXACT and not any(
            t.cell.box or t.across > 1 or t.down > 1 for row in rows for t in row
        )
        noted = _noted_speed([table], names) or speeds.get(table.file)
        stated = _stated_for(table, outline, hint, names, counts[table.file] <= PRODUCT_PAGE)
        said = {*stated, *["n1"] * bool(noted)}
        defaults.append({role: key for role, key in _given(hint.defaults).items() if role not in said})
        scopes.append((hint, series, Panel((), (), stated, titles, noted, may_slip=is_text)))
    for (hint, series, panel), own in zip(scopes, with_doubts_on(defaults, tables), strict=True):
        yield hint, series, replace(panel, stated={**own, **panel.stated})


def _outline_of(table: Table, earlier: Outline, names: SeriesNames) -> Outline:
    """A title ends the earlier title that stated the same key, and those under it. The ones above it still hold.

    Of the headings that prose parts from the table, only the last model counts: a speed there may be an example's.
    """
    own = _stating(table.caption, names)
    farther = [*_stating(table.page_header, names), *_stating(table.below, names)]
    if not any("size" in keys for keys in own):
        sizes = [size for line in table.headings if (size := stated_in_title(line, names).get("size"))]
        farther += [{"size": size} for size in sizes[-1:] if not any("size" in keys for keys in farther)]
    said = {role for keys in own for role in keys}
    own = [*({role: key for role, key in keys.items() if role not in said} for keys in farther), *own]
    renewed = (depth for depth, keys in enumerate(earlier) if any(keys.keys() & title.keys() for title in own))
    return (*earlier[: next(renewed, 0)], *filter(None, own))


def _noted_speed(tables: Sequence[Table], names: SeriesNames) -> float | None:
    """The one input speed that their notes and introductions give, and not as a limit."""
    texts = (text for table in tables for text in (*table.prose, *(note.text for note in table.notes)))
    clauses = [
        clause for text in texts for clause in re.split(r"[。;；，]|[.,]\s", text) if re.search(r"\d{3}", clause)
    ]
    speeds = {key.value for clause in clauses if (key := stated_keys(clause, names).get("n1"))}
    is_plain = all(
        not (label := names.read(clause)).beside and not label.has("maximum") and not _is_a_limit(clause)
        for clause in clauses
        if "n1" in stated_keys(clause, names)
    )
    return float(min(speeds)) if len(speeds) == 1 and is_plain else None


def _is_a_limit(clause: str) -> bool:
    return bool(_BOUND.search(clause)) or speaks_of("limit", clause)


def _stating(lines: Sequence[str], names: SeriesNames) -> list[Keys]:
    return [keys for line in lines if (keys := stated_in_title(line, names) | stated_motor(line, names))]


def _stated_for(table: Table, outline: Outline, hint: Hint, names: SeriesNames, is_short: bool) -> Keys:
    """The keys that the titles state, the nearest last, and those that the recipe does."""
    stated = {role: key for keys in outline for role, key in keys.items()}
    if "size" not in stated and is_short:
        word = next(iter(table.file.rsplit(".", 1)[0].upper().replace("_", " ").split()), "")
        if not _YEAR.search(word) and (
            size := size_key(names.codes(word), None)
        ):  # a product page may name its model nowhere else
            stated["size"] = replace(size, guess="size_from_file_name")
    return stated | _given(hint)


def _given(keys: TableKeys) -> dict[str, Key]:
    given = {"size": keys.size, "ratio": keys.ratio, "n1": keys.n1_rpm}
    return {role: Key(value) for role, value in given.items() if value is not None}


def _series_of(table: Table, rows: Sequence[Row], names: SeriesNames, is_known: bool) -> tuple[str, ...]:
    """From the table's model codes; else its top rows; else its caption; else the last heading that names one."""
    start = next((at for at, row in enumerate(rows) if row[0].is_value or names.model(row[0].text)), TOP_ROWS)
    top, body = rows[: max(start, 1)], rows[start:]
    across = (token for row in top if len(row) > 2 and all(names.model(t.text) for t in row[-2:]) for token in row)
    coded = [names.model(token.text) for token in (*across, *(row[0] for row in body))]
    series = tuple(
        dict.fromkeys(model[0] for model in coded if model and model[0] and (not is_known or names.knows(model[0])))
    )
    sources = [
        [token.text for row in top for token in row if ": " not in token.text or token.label.keys],  # no remark
        [row[0].text for row in body] if is_known else [],
        table.caption,
        *([heading] for heading in reversed((*table.page_header, *table.headings))),
    ]
    return series or next(filter(None, map(names.mentioned, sources)), ())
