"""The interpreter: clean, segment, lay out, repair, judge and extract, for each table of an edition."""

from collections import defaultdict
from collections.abc import Sequence
from dataclasses import replace

from pipelines.normalise.candidate import Candidate, Context, Panel
from pipelines.normalise.clean import clean
from pipelines.normalise.clean.legend import legend_of
from pipelines.normalise.clean.named import with_header_counted, without_skipped, without_unkeyed
from pipelines.normalise.dumped import with_dumps_rebuilt
from pipelines.normalise.extract.conditions import told_apart_by_motors, told_apart_by_titles
from pipelines.normalise.extract.kinds import classify, holds_ratings, is_empty, is_filled_with_repeats
from pipelines.normalise.extract.offered import lists_ratios, read_offered_ratios
from pipelines.normalise.extract.other_tables import read_other_tables
from pipelines.normalise.extract.ratings import extract_ratings
from pipelines.normalise.extract.series import split_series
from pipelines.normalise.judge import choose, falls_short
from pipelines.normalise.layout import lay_out
from pipelines.normalise.ledger import Ledger, Point, Reading
from pipelines.normalise.repair import REPAIRS
from pipelines.normalise.repair.unnamed_columns import unnamed_columns
from pipelines.normalise.result import Interpretation
from pipelines.normalise.segment.panels import panels_of, turned
from pipelines.normalise.segment.scope import scopes_of
from pipelines.normalise.segment.side_headings import with_side_headings
from pipelines.normalise.text.models import SeriesNames
from pipelines.normalise.text.tokens import tokenise
from pipelines.normalise.text.vocabulary import Vocabulary
from pipelines.read.dumped import is_dumped
from pipelines.read.table import Table
from pipelines.recipes.hints import Hint
from pipelines.recipes.recipe import Recipe


def interpret(
    tables: Sequence[Table], recipe: Recipe, vocabulary: Vocabulary, fallback_series: str
) -> list[Interpretation]:
    if any(map(is_dumped, tables)):
        return with_dumps_rebuilt(
            tables, recipe, vocabulary, lambda own: interpret(own, recipe, vocabulary, fallback_series)
        )
    tokenised = [tokenise(table, vocabulary) for table in tables]
    texts = [token.text for rows in tokenised for row in rows for token in row if token.is_text]
    words = [word for table in tables for line in table.caption for word in line.split() if not word[0].isdigit()]
    names = SeriesNames(recipe, vocabulary, [*texts, *words])
    sisters: dict[Point, list[Reading]] = defaultdict(list)
    results: list[Interpretation] = []
    waiting = []
    lines = (line for t in tables for line in (*t.headings, *t.caption, *t.below, *(note.text for note in t.notes)))
    context = Context(names, Hint(), fallback_series, sisters, legend_of(lines, names))
    for table, rows, (hint, series, scope) in zip(
        tables, tokenised, scopes_of(tables, tokenised, recipe, names, fallback_series), strict=True
    ):
        if results and results[-1].table.file != table.file:
            context = replace(context, previous=None, keyed=())
        results.append(result := Interpretation(table, rows, series, hint))
        start = replace(context, hint=hint, series=series[0])
        context = _read_table(result, scope, start)
        if any(candidate.unheaded for candidate, _ in result.panels):
            waiting.append((result, scope, start))
        for reading in (reading for _, ledger in result.panels for reading in ledger.readings):
            sisters[reading.point].append(reading)
    for result, scope, start in waiting:  # a table that lost a heading may need the sisters that follow it
        _read_table(result, scope, start)
    told_apart_by_motors([ledger for result in results for _, ledger in result.panels])
    told_apart_by_titles([(ledger, own.panel.titles) for result in results for own, ledger in result.panels])
    for result in results:
        for _, ledger in result.panels:
            result.ledger.take(ledger)
    split_series(results)
    read_other_tables(results, names)
    return results


def _read_table(result: Interpretation, scope: Panel, context: Context) -> Context:
    """Fills in the result. Returns the context for the next table."""
    ledger, hint = Ledger(), result.hint
    if not result.rows or hint.skip or hint.kind not in (None, "ratings"):
        result.kind = "other" if hint.skip else hint.kind or "other"
        return replace(context, previous=None)
    rows = clean(result.rows, scope.titles, context.legend, hint, ledger)
    context = replace(context, hint=with_header_counted(hint, result.rows, rows))
    panels = list(map(with_side_headings, panels_of(rows, scope, context, ledger)))
    if panels and panels[0].is_continued and context.previous and context.previous.ledger.readings:
        result.series = (context.previous.ledger.readings[-1].series,)
        context = replace(context, series=result.series[0])
    read = []
    for panel in panels:
        winner = _best_reading(panel, context)
        keyed_only = without_unkeyed(winner.ledger, result.rows, hint)
        kept = replace(winner, ledger=without_skipped(keyed_only, result.rows, hint))
        read.append((winner, _extracted(kept, context)))
        context = replace(context, previous=winner, rated=winner.panel if winner.ledger.readings else context.rated)
    keyed = tuple(own for own, _ in read if any(c.role == "ratio" and not c.heading.quantities for c in own.columns))
    context = replace(context, keyed=keyed or context.keyed)
    if hint.kind or any(holds_ratings(winner) or lists_ratios(winner) for winner, _ in read):
        result.kind, result.ledger, result.panels = "ratings", ledger, read
        return context
    result.panels = [(winner, Ledger()) for winner, _ in read]
    if any(map(is_empty, panels)):
        result.ledger.reject_numeric((token for row in result.rows for token in row), "empty_table")
    elif panels:
        depth = (
            len(result.rows) - sum(len(panel.body) for panel in panels) if len(panels) == 1 else len(panels[0].header)
        )
        result.kind = classify(result.rows[:depth], result.rows[depth:], scope.titles, context.names)
    is_a_header = len(panels) == 1 and not panels[0].body
    return context if is_a_header else replace(context, previous=None, keyed=())


def _best_reading(panel: Panel, context: Context) -> Candidate:
    """The panel as printed or turned, with each repair that clearly does better."""
    winner = lay_out(panel, context)
    may_rate = holds_ratings(winner) or any(title.quantities for title in panel.titles)
    may_rate |= bool(context.rows_above(panel) or context.hint.quantities)
    for repair in REPAIRS if may_rate else [unnamed_columns]:
        proposals = (own for own in repair(winner, context) if _given_keys(own) >= _given_keys(winner))
        winner = choose(winner, proposals, context)
    if (
        winner.panel is panel
        and not winner.unheaded
        and not panel.is_continued
        and falls_short(winner)
        and not _is_upright(winner)
    ):
        other = lay_out(turned(panel, context.names), context)
        other = choose(other, unnamed_columns(other, context), context)
        winner = choose(winner, [other] * (not any(reading.guess for reading in other.ledger.readings)), context)
    return winner


def _given_keys(candidate: Candidate) -> set[str]:
    """The key columns that a recipe names. No repair may read them as something else."""
    return {column.role for column in candidate.key_columns if column.heading.given}


def _is_upright(candidate: Candidate) -> bool:
    """Its columns name keys and what they rate, or each of them names a rating."""
    rated = [column.role == "quantity" and column.heading.terms for column in candidate.columns]
    is_read = candidate.ledger.readings or any(remark.code == "no_size" for remark in candidate.ledger.rejects)
    return any(rated) and bool(candidate.key_columns or all(rated)) and bool(is_read)


def _extracted(winner: Candidate, context: Context) -> Ledger:
    if lists_ratios(winner):
        return read_offered_ratios(winner, context)
    if is_filled_with_repeats(winner):
        ledger = Ledger(rejects=list(winner.panel.rejects))
        ledger.use_as_keys(token for row in winner.panel.header for token in row)
        ledger.reject_numeric((token for row in winner.panel.body for token in row), "invented_repeats")
        return ledger
    return extract_ratings(winner, context)
