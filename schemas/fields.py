"""The field dictionary. Storage tables, pandera contracts, view comments and the docs all come from it."""

from collections.abc import Mapping, Sequence
from dataclasses import dataclass
from typing import Any, Literal

from schemas.quantities import DIMENSIONS, QUANTITIES, RATINGS

SqlType = Literal["VARCHAR", "DOUBLE", "INTEGER", "BOOLEAN", "TIMESTAMP"]
SEVERITIES = ("error", "warning", "info")
# A finding that is less sure than this is a question, and never an error.
SURE = 0.9
# The view `findings`, with its ranking also in a warehouse from before there was one.
RANKED_FINDINGS = "(FROM findings UNION ALL BY NAME (SELECT 0::DOUBLE AS confidence, 0::DOUBLE AS priority LIMIT 0))"
# Causes of rejects that are sound cells, only not ratings or not new ones. Any other means a cell could not be read.
NOT_RATINGS = ("other_table", "not_a_rating", "repeated", "a_range")


@dataclass(frozen=True)
class Field:
    type: SqlType
    description: str


def _text(description: str) -> Field:
    return Field("VARCHAR", description)


def _number(description: str) -> Field:
    return Field("DOUBLE", description)


def _count(description: str) -> Field:
    return Field("INTEGER", description)


def _flag(description: str) -> Field:
    return Field("BOOLEAN", description)


FIELDS = {
    # Editions
    "catalogue": _text("The catalogue's folder name under raw/."),
    "edition": _text("The edition's folder name under raw/<catalogue>/."),
    "is_current": _flag("True for the pinned edition, or else the catalogue's last in natural order."),
    "sort_key": _text("The edition's name with its numbers padded, for natural order."),
    "maker": _text("The maker, where the recipe knows it and the text names it."),
    "recipe": _text("The recipe that was used; null if none matched."),
    "files": _text("The edition's source files, separated by commas."),
    "is_pinned": _flag("True if the user pinned this edition as current."),
    "warnings": _text("What could not be read of the files, a line each; null if all was."),
    "printed_value": _number("The value before any correction."),
    "fingerprint": _text("Digest of the files, recipe, corrections and program that gave this result."),
    "ingested_at": Field("TIMESTAMP", "When the edition last changed in the warehouse, in UTC."),
    "tables": _count("Tables found."),
    "facts": _count("Rating facts landed."),
    "suspects": _count("Facts whose status is suspect."),
    "rejects": _count("Rows in the rejects view."),
    # Keys
    "series": _text("The series' key, such as ZDY."),
    "size": _text("The model's number without the series letters."),
    "ratio": _number("Nominal ratio, as printed; null where the table prints none."),
    "n1_rpm": _number("Input speed in r/min, as printed; null where the table prints none."),
    "n2_rpm": _number("Output speed in r/min, as printed; null where the table prints none."),
    # Facts
    "fact_id": _text("Identifies a fact by its edition and printed keys. Stable across reruns."),
    "quantity": _text("What the value is; see Quantities."),
    "condition": _text("What else the value depends on; see Conditions. Null if nothing."),
    "value": _number("The number in the quantity's unit. Only a reviewed correction changes it."),
    "printed": _text("The cell's text; in a cell of stacked values, this value's part."),
    "status": _text("ok, suspect or corrected."),
    "suggested": _number("The likely value of a suspect, in the same unit; null if there is none."),
    "scale": _number("From the printed number to the quantity's unit."),
    "step": _number("One unit of the last printed digit, in the quantity's unit."),
    "size_at": _text("line:col of the cell that prints the size."),
    "ratio_at": _text("line:col of the cell that prints the ratio."),
    "n1_at": _text("line:col of the cell that prints the input speed."),
    "n2_at": _text("line:col of the cell that prints the output speed."),
    # Dimensions and factors
    "symbol": _text("The letter that the catalogue gives it, such as H1 or KA; else its heading."),
    "role": _text(
        "weight, oil, roll_spacing, or input_ or output_ followed by shaft, key_width or key_height; else null."
    ),
    "unit": _text("mm, kg or L; null where only the heading tells."),
    "fit": _text("The diameter's fit, such as m6."),
    "value_min": _number("Where a range is printed, its lower end; value is then the upper one."),
    "ratio_min": _number("The least nominal ratio that it holds for; null if there is no such limit."),
    "ratio_max": _number("The greatest nominal ratio that it holds for; null if there is no such limit."),
    "variant": _count("1, or higher where a size prints this symbol again for another mounting or an accessory."),
    "factor": _text("What the factor is for; see Factors."),
    # Load classes
    "industry": _text("The heading that the machine is listed under."),
    "machine": _text("The driven machine, as printed."),
    "machine_en": _text("Its English name, where printed or in gearcat's glossary."),
    "load": _text("uniform, moderate or heavy."),
    "only_24_hours": _flag("True if the machine is to be sized for 24 hours a day."),
    # Places
    "table_id": _text("The source table: catalogue/edition/file#number."),
    "file": _text("The source file's name in the edition's folder."),
    "page": _count("The page of a PDF or image, or the sheet of a workbook; null for a text file."),
    "line": _count("Line in the file, or row in the sheet or on the page, from 1."),
    "col": _count("Column in the table, from 1."),
    "text": _text("The cell's text."),
    "row_span": _count("Rows that the cell spans, where the file says so."),
    "col_span": _count("Columns that the cell spans, where the file says so."),
    "x0": _number("The cell's left edge, as a share of the upright page's width; null outside PDFs and images."),
    "y0": _number("Its top edge, as a share of the page's height from the top."),
    "x1": _number("Its right edge."),
    "y1": _number("Its bottom edge."),
    "confidence": _number("Of text recognition, from 0 to 1; null where the text was not scanned."),
    # Tables
    "last_line": _count("The table's last line."),
    "caption": _text("The headings just above the table."),
    "kind": _text("ratings, dimensions, factors, load_classes, lubrication, range, contents or other."),
    "layout": _text("How a rating table was understood."),
    "reader": _text("What found the table: gearcat, ocr, pdfplumber or camelot."),
    "unknown_headings": _text("Headings that were not understood, a line each, where the table may hold ratings."),
    "shortfall": _text("Why a table that looks like ratings gave none, or only guesses; null if it was read."),
    "mark": _text("The footnote's mark, such as 1) or *; null for a note that has none."),
    "numeric_cells": _count("Cells that hold numbers: landed_cells + key_cells + rejected_cells."),
    "landed_cells": _count("Numeric cells that gave a fact, a dimension or a factor."),
    "key_cells": _count("Numeric cells used as keys or headings."),
    "rejected_cells": _count("Numeric cells that gave nothing, each listed in rejects."),
    # Rejects
    "cause": _text("A short code for the reason. other_table and not_a_rating mark cells that are no ratings."),
    "reason": _text("Why the cell did not land."),
    "reason_zh": _text("The reason in Chinese."),
    # Findings
    "finding_id": _text("Identifies a finding. Stable across reruns."),
    "rule": _text("The rule that raised the finding; see docs/quality.md."),
    "severity": _text("error, warning or info."),
    "state": _text("open, or after review corrected or dismissed."),
    "evidence": _text("What is wrong, in a plain sentence."),
    "evidence_zh": _text("The evidence in Chinese."),
    "arithmetic": _text("The calculation behind the evidence, in symbols and numbers."),
    "suggestion_kind": _text("slip: one typing slip from the print. estimate: computed from the evidence."),
    "overstates": _flag("True if the print shows more capacity than the evidence; null if unknown."),
    "likely_source": _text("maker or conversion: who more likely made the fault."),
    "cells": _count("How many facts the finding covers."),
    "priority": _number(
        "From 0 to 1: its confidence, times the danger of trusting the print. Review the highest first."
    ),
    "review_reason": _text("The reviewer's reason; null while the finding is open."),
    # Models
    "type": _text("An orderable type that shares the series' ratings, such as CWU."),
    "description": _text("What the series is."),
    "stated_efficiency": _number("The series' efficiency where the catalogue's prose gives one."),
    "stages": _count("Gear stages, where the recipe gives one number for the series."),
    "method": _text("The recipe's name for the series' selection method; null if none is printed."),
    "method_constants": _text("The method's kind and the constants from the catalogue's prose, as JSON."),
    "rules": _text("The series' marking rule, range and restrictions from its recipe, as JSON."),
    "position": _count("The type's place in its recipe; the first is the one that selection names."),
    # Ratings
    "p1_derived": _flag("True if p1_kw is computed from torque and efficiency."),
    "t2_derived": _flag("True if t2_nm is computed from power and efficiency."),
    "efficiency_derived": _flag("True if efficiency is the series' stated one, or implied by power and torque."),
}
# These describe a gearmotor's build, or hold under conditions of their own. The others are columns of `ratings`.
_NOT_COLUMNS = ("thermal_kw", "motor_kw", "motor_rpm", "service_factor")
RATING_COLUMNS = {name: QUANTITIES[name] for name in RATINGS if name not in _NOT_COLUMNS}

_EDITION = ("catalogue", "edition")
_PLACE = ("table_id", "file", "page", "line", "col")
FACT_KEY = ("series", "size", "ratio", "n1_rpm", "n2_rpm", "quantity", "condition")

# The warehouse's own tables, in the schema `store`. Changing them takes a migration: see warehouse.py.
TABLES: dict[str, tuple[str, ...]] = {
    "editions": (*_EDITION, "sort_key", "maker", "recipe", "files", "warnings", "fingerprint", "ingested_at"),
    "models": (
        *_EDITION,
        "series",
        "type",
        "description",
        "stated_efficiency",
        "stages",
        "method",
        "method_constants",
        "position",
        "rules",
    ),
    "source_tables": (
        *("table_id", *_EDITION, "file", "page", "line", "last_line", "caption", "kind", "series", "layout"),
        *("numeric_cells", "landed_cells", "key_cells", "rejected_cells", "reader", "unknown_headings", "shortfall"),
    ),
    "notes": (*_EDITION, "table_id", "file", "page", "mark", "text"),
    "cells": (*_EDITION, *_PLACE, "text", "row_span", "col_span", "x0", "y0", "x1", "y1", "confidence"),
    "facts": (
        *("fact_id", *_EDITION, *FACT_KEY, "value", "printed", "status", "suggested", "finding_id", *_PLACE),
        *("printed_value", "scale", "step", "confidence", "size_at", "ratio_at", "n1_at", "n2_at"),
        *("type", "symbol", "role", "fit", "value_min", "ratio_min", "ratio_max", "variant"),
    ),
    "load_classes": (*_EDITION, "industry", "machine", "machine_en", "load", "only_24_hours", "printed", *_PLACE),
    "rejects": (*_EDITION, *_PLACE, "printed", "cause", "reason", "reason_zh"),
    "findings": (
        *("finding_id", *_EDITION, "rule", "severity", "state", "fact_id", *FACT_KEY, "printed", "value"),
        *("suggested", "suggestion_kind", "overstates", "likely_source", "cells", "evidence", "evidence_zh"),
        *("arithmetic", "review_reason", *_PLACE, "confidence", "priority"),
    ),
}

VIEWS = {
    "facts": "One row per printed rating value, in every edition.",
    "ratings": "Current editions, one row per catalogue, series, size, ratio and speed.",
    "findings": "Suspected typos, and the repairs made to garbled tables.",
    "rejects": "Every numeric cell that is neither a fact nor a key, with the reason.",
    "source_tables": "Each table found, its kind and its cell accounting.",
    "editions": "Each edition in the warehouse, with its counts.",
    "models": "Which orderable types share a series' ratings.",
    "dimensions": "One row per printed dimension, weight or oil volume, in every edition.",
    "factors": "The factors of the selection methods, once for each series that they apply to.",
    "cells": "Every filled cell of every table, as it was read.",
    "notes": "The notes and footnotes that stand under tables.",
    "load_classes": "Driven machines and their load classes.",
}

# Where a column means something narrower in one view.
IN_VIEW = {
    ("facts", "finding_id"): "The finding that covers this fact; null if none.",
    ("findings", "fact_id"): "The fact in question, or a block's first; null for a heading or a repair.",
    (
        "findings",
        "confidence",
    ): "The chance that the print is wrong. Under 0.9 it is a question. Null for a guess or repair.",
    ("findings", "value"): "The printed number, in the quantity's unit.",
    ("findings", "suggested"): "The likely value or heading; null for a block, whose facts hold their own.",
    ("dimensions", "type"): "The type that the table names, such as CWU; null where it names none.",
    ("dimensions", "value"): "The number; null for a thread, a hole pattern or a code, which printed holds.",
    ("dimensions", "finding_id"): "The finding that covers this dimension; null if none.",
    ("factors", "finding_id"): "The finding that covers this factor; null if none.",
    ("ratings", "status"): "suspect if any fact behind the row is; else corrected if any is; else ok.",
    ("notes", "text"): "The note's text.",
    ("source_tables", "line"): "The table's first line.",
    ("source_tables", "series"): "The series that it rates or stands under, separated by commas.",
}


def is_one_print(facts: Sequence[Mapping[str, Any]]) -> bool:
    """Whether a finding's facts are one number: a dimension's merged cell gives a fact for each row under it."""
    prints = {(fact["quantity"], fact["size"], fact["printed"]) for fact in facts}
    return len(facts) == 1 or (len(prints) == 1 and facts[0]["quantity"] in DIMENSIONS)


def describe(view: str, column: str) -> str:
    if view == "ratings" and (quantity := RATING_COLUMNS.get(column)):
        return f"{quantity.description} In {quantity.unit}." if quantity.unit else quantity.description
    return IN_VIEW.get((view, column)) or FIELDS[column].description
