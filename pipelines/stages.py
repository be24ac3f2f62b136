"""The stages of an edition, as plain functions.

Each first brings those before it up to date, and does its own work only if its inputs have changed.
"""

import datetime
from dataclasses import asdict, dataclass
from functools import cache
from typing import TYPE_CHECKING

import pandas as pd
from pydantic import TypeAdapter

from pipelines import staging
from pipelines.digests import digest, file_digest
from pipelines.fingerprints import fingerprint, sources
from pipelines.land.write import land_edition
from pipelines.program import program
from pipelines.read.cache import Cache
from pipelines.read.table import Document, Table
from pipelines.recipes.recipe import Recipe, choose_recipe
from pipelines.staging import Frames, Staged, staged
from pipelines.startup import uncollected
from pipelines.workspace import Edition, natural_key
from schemas.contracts import frame
from schemas.errors import GearcatError
from schemas.fields import TABLES

# The work of each stage imports what it needs: a review decision needs neither the readers nor the interpreter.
if TYPE_CHECKING:
    from pipelines.normalise.text.vocabulary import Vocabulary
    from pipelines.quality.fault import Fault


@dataclass(frozen=True)
class Reading:
    """All that the interpreter needs."""

    tables: dict[str, Table]  # by table_id
    recipe: Recipe
    vocabulary: "Vocabulary"


def read(edition: Edition) -> Staged:
    """Source files to tables of located cells. The recipe and the physics choose between a page's readings."""
    return staged(edition, "read", lambda: digest(program("interpreting"), sources(edition)), lambda: _read(edition))


def tables_as_read(edition: Edition, recipe: Recipe | None = None) -> Reading:
    """As staged; or as they would be under a recipe that is not saved yet. Neither reads a file again."""
    return _under_recipe(edition, _documents(edition), recipe) if recipe else _reading(edition, read(edition))


def normalise(edition: Edition) -> Staged:
    """Tables to facts as printed, with rejects and a note of each repair."""
    tables = read(edition)

    def inputs() -> str:
        return digest(program("interpreting"), tables.digest, file_digest(edition.workspace.vocabulary))

    return staged(edition, "normalise", inputs, lambda: _normalise(edition, _reading(edition, tables)))


def check(edition: Edition) -> Staged:
    """Facts to findings, suggestions and statuses, with the reviewer's decisions applied."""
    tables, printed, previous = read(edition), normalise(edition), _witness(edition)
    evidence = digest(program("checking"), tables.digest, printed.digest, previous and previous.digest)
    faults = staged(edition, "detect", lambda: evidence, lambda: _detect(tables, printed, previous))

    def inputs() -> str:
        return digest(evidence, faults.digest, file_digest(edition.corrections))

    return staged(edition, "assess", inputs, lambda: _assess(edition, printed, faults))


def land(edition: Edition) -> Staged:
    """Staged files to the warehouse. Returns the facts and findings that landed."""
    while True:  # a file that changes meanwhile could leave the stages with different editions
        origin, stages = fingerprint(edition), (read(edition), normalise(edition), check(edition))
        if fingerprint(edition) == origin:
            break
    tables = {name: stage.table(name) for stage in stages for name in stage if name in TABLES}
    now = datetime.datetime.now(datetime.UTC).replace(tzinfo=None, microsecond=0)
    for column, value in (("fingerprint", origin), ("ingested_at", now)):
        tables["editions"] = tables["editions"].drop_columns(column).append_column(column, [[value]])
    land_edition(edition, tables)
    return stages[-1]


def _read(edition: Edition) -> Frames:
    documents = _documents(edition)
    text = "\n".join(document.text for document in documents)
    recipe = choose_recipe(text, edition.recipe)
    tables = _under_recipe(edition, documents, recipe).tables
    outlines, cells = staging.tables_as_frames(tables, edition)
    warnings = [warning for document in documents for warning in document.warnings]
    warnings += [f"{edition.key}: {said}" for said in recipe.unused(list(tables.values()))]
    about = edition.names | {
        "sort_key": natural_key(edition.name),
        "maker": recipe.maker_in(text),
        "recipe": recipe.name or None,
        "files": ", ".join(document.file for document in documents),
        "warnings": "\n".join(warnings) or None,
    }
    notes = (
        edition.names | {"table_id": table_id, "file": table.file, "page": table.page} | asdict(note)
        for table_id, table in tables.items()
        for note in table.notes
    )
    return {
        "outlines": outlines,
        "recipe": pd.DataFrame({"json": [recipe.model_dump_json()]}),
        "cells": cells,
        "editions": frame("editions", [about]),
        "notes": frame("notes", notes),
    }


def _documents(edition: Edition) -> list[Document]:
    from pipelines.read.files import read_document

    documents, errors, readings = [], [], Cache(edition.workspace.readings)
    for path in edition.files():
        try:
            documents.append(read_document(path, readings))
        except GearcatError as error:
            errors.append(str(error))
    readings.trim()
    if errors or not documents:
        raise GearcatError("\n".join(errors) or f"{edition.folder}: holds no file. Add one, or remove the folder.")
    return documents


def _under_recipe(edition: Edition, documents: list[Document], recipe: Recipe) -> Reading:
    from pipelines.normalise.second_opinion import best_readings
    from pipelines.normalise.text.vocabulary import vocabulary_for

    vocabulary, readings = vocabulary_for(edition.workspace.vocabulary, recipe), Cache(edition.workspace.readings)
    documents = [best_readings(edition.folder / own.file, own, recipe, vocabulary, readings) for own in documents]
    tables = {
        f"{edition.key}/{document.file}#{number}": table
        for document in documents
        for number, table in enumerate(document.tables, 1)
    }
    return Reading(tables, recipe, vocabulary)


def _reading(edition: Edition, tables: Staged) -> Reading:
    from pipelines.normalise.text.vocabulary import vocabulary_for

    recipe = Recipe.model_validate_json(tables["recipe"]["json"].iloc[0])
    vocabulary = vocabulary_for(edition.workspace.vocabulary, recipe)
    return Reading(staging.tables_from_frames(tables["outlines"], tables["cells"]), recipe, vocabulary)


@uncollected()
def _normalise(edition: Edition, reading: Reading) -> Frames:
    from pipelines.land.models import models
    from pipelines.normalise.accounting import account
    from pipelines.normalise.interpret import interpret

    results = interpret(list(reading.tables.values()), reading.recipe, reading.vocabulary, edition.catalogue)
    normalised = account(dict(zip(reading.tables, results, strict=True)), edition.names)
    return {
        "printed_facts": normalised.facts,
        "source_tables": normalised.source_tables,
        "load_classes": normalised.load_classes,
        "rejects": normalised.rejects,
        "repairs": normalised.repairs,
        "models": models(edition, reading.recipe, list(normalised.facts["series"].unique())),
    }


def _witness(edition: Edition) -> Staged | None:
    """The edition before, from its files and not from the warehouse, so that the order of ingests does not matter."""
    previous = edition.previous()
    try:
        return normalise(previous) if previous else None
    except OSError:  # a full disk says nothing of that edition
        raise
    except Exception:  # its own run says what is wrong with it
        return None


@uncollected()
def _detect(tables: Staged, printed: Staged, previous: Staged | None) -> Frames:
    from pipelines.quality.detect import detect, detect_in_headings

    facts = printed["printed_facts"]
    faults = detect(facts, previous["printed_facts"] if previous else None)
    text = _faults().dump_json(faults, warnings=False, fallback=lambda number: number.item())  # NumPy's
    remarks = detect_in_headings(facts, tables["cells"], printed["source_tables"])
    return {"faults": pd.DataFrame({"json": [text]}), "remarks": frame("findings", remarks)}


def _assess(edition: Edition, printed: Staged, detected: Staged) -> Frames:
    from pipelines.quality.corrections import load_decisions
    from pipelines.quality.findings import assess

    faults = _faults().validate_json(detected["faults"]["json"].iloc[0])
    remarks = printed.table("repairs").to_pylist() + detected.table("remarks").to_pylist()
    decisions, rejected = load_decisions(edition.corrections), set(printed.column("rejects", "printed"))
    facts, findings = assess(printed["printed_facts"], faults, remarks, decisions, edition, rejected)
    return {"facts": facts, "findings": findings}


@cache
def _faults() -> "TypeAdapter[list[Fault]]":
    from pipelines.quality.fault import Fault

    return TypeAdapter(list[Fault], config={"ser_json_inf_nan": "constants"})
