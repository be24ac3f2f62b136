"""A warehouse that is filled by hand, so that selection is tested apart from the readers."""

from functools import cache
from pathlib import Path
from tempfile import TemporaryDirectory

import duckdb

from schemas import warehouse
from schemas.places import database_in

EDITION = {"catalogue": "acme", "edition": "1"}


def fact(size, quantity, value, ratio=None, n1=None, n2=None, condition=None, status="ok", series="Q"):
    keys = {"series": series, "size": str(size), "ratio": ratio, "n1_rpm": n1, "n2_rpm": n2, "condition": condition}
    return keys | {"quantity": quantity, "value": value, "printed": str(value), "status": status}


@cache
def _empty():
    with TemporaryDirectory() as folder:
        with duckdb.connect(path := Path(folder, "empty.duckdb")) as connection:
            connection.begin()
            warehouse.create(connection)
            connection.commit()
        return path.read_bytes()


def stocked(root, facts):
    path = database_in(root)
    path.parent.mkdir(parents=True, exist_ok=True)
    path.write_bytes(_empty())
    with duckdb.connect(path) as connection:

        def insert(table, row):
            row = EDITION | row
            marks = ", ".join("?" * len(row))
            connection.execute(f"INSERT INTO store.{table} ({', '.join(row)}) VALUES ({marks})", list(row.values()))

        connection.begin()
        insert("editions", {"sort_key": "1"})
        insert("source_tables", {"table_id": "t"})
        for series in {one["series"] for one in facts}:
            insert("models", {"series": series, "type": series, "position": 1})
        for line, one in enumerate(facts, 1):
            insert("facts", {"fact_id": str(line), "table_id": "t", "file": "q.txt", "line": line, "col": 1} | one)
        connection.commit()
    return root


def check_of(result, name):
    check = next(check for check in result.checks if check.name == name)
    return check.required, check.available, check.passed
