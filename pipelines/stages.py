"""The four stages of an edition, as plain functions. Each reads the staged files of the one before."""

import datetime
from dataclasses import asdict

import pandas as pd

from pipelines import staging
from pipelines.fingerprints import fingerprint
from pipelines.land.models import models
from pipelines.land.write import land_edition
from pipelines.normalise.accounting import account
from pipelines.normalise.interpret import interpret
from pipelines.normalise.second_opinion import best_readings
from pipelines.normalise.text.vocabulary import vocabulary_for
from pipelines.quality.corrections import load_decisions
from pipelines.quality.detect import detect, detect_in_headings
from pipelines.quality.findings import assess, records
from pipelines.read.files import read_document
from pipelines.read.table import Document
from pipelines.recipes.recipe import Recipe, choose_recipe
from pipelines.workspace import Edition, natural_key
from schemas.contracts import CONTRACTS, breaches, frame
from schemas.errors import GearcatError
from schemas.fields import TABLES

Frames = dict[str, pd.DataFrame]


def read(edition: Edition) -> Frames:
    """Source files to tables of located cells."""
    origin = fingerprint(edition)  # taken first: a file that changes meanwhile is then read again next time
    documents = _documents(edition)
    text = "\n".join(document.text for document in documents)
    recipe = choose_recipe(text, edition.recipe)
    vocabulary = vocabulary_for(edition.workspace.vocabulary, recipe)
    documents = [best_readings(edition.folder / document.file, document, recipe, vocabulary) for document in documents]
    tables = {
        f"{edition.key}/{document.file}#{number}": table
        for document in documents
        for number, table in enumerate(document.tables, 1)
    }
    outlines, cells = staging.tables_as_frames(tables, edition)
    warnings = [warning for document in documents for warning in document.warnings]
    warnings += [f"{edition.key}: {said}" for said in recipe.unused(list(tables.values()))]
    about = edition.names | {
        "sort_key": natural_key(edition.name),
        "maker": recipe.maker_in(text),
        "recipe": recipe.name or None,
        "files": ", ".join(document.file for document in documents),
        "warnings": "\n".join(warnings) or None,
        "fingerprint": origin,
    }
    chosen = pd.DataFrame({"json": [recipe.model_dump_json()]})
    notes = (
        edition.names | {"table_id": table_id, "file": table.file, "page": table.page} | asdict(note)
        for table_id, table in tables.items()
        for note in table.notes
    )
    landing = {"cells": cells, "editions": frame("editions", [about]), "notes": frame("notes", notes)}
    return staging.save(edition, origin, outlines=outlines, recipe=chosen, **landing)


def _documents(edition: Edition) -> list[Document]:
    documents, errors = [], []
    for path in edition.files():
        try:
            documents.append(read_document(path))
        except GearcatError as error:
            errors.append(str(error))
    if errors or not documents:
        raise GearcatError("\n".join(errors) or f"{edition.folder}: holds no file. Add one, or remove the folder.")
    return documents


def normalise(edition: Edition) -> Frames:
    """Tables to facts as printed, with rejects and a note of each repair."""
    origin, (outlines, cells, chosen) = staging.load(edition, "outlines", "cells", "recipe")
    tables = staging.tables_from_frames(outlines, cells)
    recipe = Recipe.model_validate_json(chosen["json"].iloc[0])
    vocabulary = vocabulary_for(edition.workspace.vocabulary, recipe)
    results = interpret(list(tables.values()), recipe, vocabulary, edition.catalogue)
    normalised = account(dict(zip(tables, results, strict=True)), edition.names)
    return staging.save(
        edition,
        origin,
        printed_facts=normalised.facts,
        source_tables=normalised.source_tables,
        load_classes=normalised.load_classes,
        rejects=normalised.rejects,
        repairs=normalised.repairs,
        models=models(edition, recipe, list(normalised.facts["series"].unique())),
    )


def check(edition: Edition) -> Frames:
    """Facts to findings, suggestions and statuses, with the reviewer's decisions applied."""
    origin, (printed, repairs, cells, tables, rejects) = staging.load(
        edition, "printed_facts", "repairs", "cells", "source_tables", "rejects"
    )
    decisions = load_decisions(edition.corrections)
    remarks = records(repairs) + detect_in_headings(printed, cells, tables)
    facts, findings = assess(printed, detect(printed), remarks, decisions, edition, set(rejects["printed"]))
    return staging.save(edition, origin, facts=facts, findings=findings)


def broken_contracts(frames: Frames, edition: Edition) -> list[str]:
    """A message for each source table that has a row in breach of its contract."""
    said = {}
    for name, rows in frames.items():
        contract = {"printed_facts": "facts", "repairs": "findings"}.get(name, name)
        for index, breach in breaches(contract, rows).items() if contract in CONTRACTS else ():
            (row,) = records(rows.loc[[index]])
            place = "".join(f", {key} {row[key]}" for key in ("page", "line") if row[key])
            caption = f' ("{row["caption"].splitlines()[-1]}")' if row.get("caption") else ""
            said[row["table_id"]] = (
                f"{edition.folder / (row['file'] or '')}{place}: the table{caption} fails gearcat's own check: "
                f"{breach}. This is a fault in gearcat. To land the rest, skip the table in a recipe (docs/recipes.md)."
            )
    return list(said.values())


def land(edition: Edition) -> pd.DataFrame:
    """Staged files to the warehouse. Returns the facts that landed."""
    now = datetime.datetime.now(datetime.UTC).replace(tzinfo=None, microsecond=0)
    tables = dict(zip(TABLES, staging.load_tables(edition, *TABLES)[1], strict=True))
    tables["editions"] = tables["editions"].drop_columns("ingested_at").append_column("ingested_at", [[now]])
    land_edition(edition, tables)
    facts: pd.DataFrame = tables["facts"].to_pandas(use_threads=False)
    return facts
