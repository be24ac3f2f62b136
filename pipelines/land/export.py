"""Writes the current ratings and the errata list for use outside the warehouse."""

import csv
from collections.abc import Mapping
from pathlib import Path

import pyarrow as pa
import pyarrow.parquet as pq
import xlsxwriter
from xlsxwriter.exceptions import FileCreateError

from pipelines.land.errata import BY_PRIORITY, FINDINGS, FOR_THE_MAKER, as_printed
from schemas.errors import GearcatError
from schemas.quantities import printed_unit
from schemas.warehouse import open_read_only

_CHOSEN = "($catalogue IS NULL OR catalogue = $catalogue)"
_SCALE = "coalesce(f.scale, d.scale)"
QUERIES = {
    "ratings": f"""SELECT * FROM ratings WHERE {_CHOSEN}
        ORDER BY catalogue, series, try_cast(size AS DOUBLE), size, ratio, n1_rpm, n2_rpm""",
    # A row per cell: a block's finding is spread over its facts. `scale` becomes the column `unit`.
    "errata": f"""SELECT d.catalogue, d.edition, coalesce(f.series, d.series) AS series,
               coalesce(f.size, d.size) AS size,
               coalesce(f.ratio, d.ratio) AS ratio, coalesce(f.n1_rpm, d.n1_rpm) AS n1_rpm,
               coalesce(f.n2_rpm, d.n2_rpm) AS n2_rpm, coalesce(f.quantity, d.quantity) AS quantity,
               coalesce(f.condition, d.condition) AS condition, coalesce(f.printed, d.printed) AS printed,
               {as_printed("coalesce(f.suggested, d.suggested)", _SCALE)} AS suggested,
               CASE WHEN f.status = 'corrected' THEN {as_printed("f.value", _SCALE)} END AS corrected,
               {_SCALE} AS scale, d.kind, d.confidence,
               coalesce(d.suggestion_kind, CASE WHEN f.suggested IS NOT NULL THEN 'estimate' END) AS suggestion_kind,
               CASE WHEN d.overstates AND d.cells > 1 THEN coalesce(f.value > f.suggested, true) ELSE d.overstates END
                   AS overstates,
               d.severity, d.state, d.rule, d.likely_source, d.evidence, d.evidence_zh, d.arithmetic,
               coalesce(f.file, d.file) AS file, coalesce(f.page, d.page) AS page, coalesce(f.line, d.line) AS line,
               coalesce(f.col, d.col) AS col, d.finding_id, d.priority
        FROM (SELECT *, row_number() OVER (ORDER BY {BY_PRIORITY}) AS place FROM {FINDINGS}
              WHERE is_current AND {_CHOSEN} AND kind IN {FOR_THE_MAKER}) d
        LEFT JOIN store.facts f ON f.finding_id = d.finding_id AND d.fact_id IS NOT NULL
        WHERE f.status IS DISTINCT FROM 'ok'
        ORDER BY d.catalogue, list_position({list(FOR_THE_MAKER)}, d.kind), d.place, line, col""",
}
# A spreadsheet runs a CSV field that starts with one of these as a formula.
_FORMULA_STARTS = ("=", "+", "-", "@", "\t", "\r")
XLSX_ROWS = 1_048_575


def export_files(database: Path, folder: Path, form: str, catalogue: str | None = None) -> list[Path]:
    """`form` is csv, xlsx or parquet."""
    with open_read_only(database) as connection:
        known = [
            name for (name,) in connection.execute("SELECT DISTINCT catalogue FROM editions ORDER BY 1").fetchall()
        ]
        if catalogue is not None and catalogue not in known:
            raise GearcatError(f"{database}: has no catalogue {catalogue!r}. It has {', '.join(known)}.")
        tables = {
            name: connection.sql(sql, params={"catalogue": catalogue}).to_arrow_table() for name, sql in QUERIES.items()
        }
    tables["errata"] = _with_unit(tables["errata"])
    folder.mkdir(parents=True, exist_ok=True)
    if form == "xlsx":
        return [_write_workbook(folder / "gearcat.xlsx", tables)]
    paths = {name: folder / f"{name}.{form}" for name in tables}
    for name, path in paths.items():
        (_write_csv if form == "csv" else pq.write_table)(tables[name], path)
    return list(paths.values())


def _with_unit(errata: pa.Table) -> pa.Table:
    cells = zip(errata["quantity"].to_pylist(), errata["scale"].to_pylist(), strict=True)
    units = [quantity and printed_unit(quantity, scale)[0] for quantity, scale in cells]
    return errata.set_column(errata.column_names.index("scale"), "unit", pa.array(units, pa.string()))


def _write_csv(table: pa.Table, path: Path) -> None:
    # Excel reads UTF-8 only after a byte-order mark.
    with path.open("w", encoding="utf-8-sig", newline="") as stream:
        writer = csv.writer(stream)
        writer.writerow(table.column_names)
        for row in table.to_pylist():
            writer.writerow(
                f"'{v}" if isinstance(v, str) and v.startswith(_FORMULA_STARTS) else v for v in row.values()
            )


def _write_workbook(path: Path, tables: Mapping[str, pa.Table]) -> Path:
    if any(table.num_rows > XLSX_ROWS for table in tables.values()):
        raise GearcatError(f"{path}: there are more rows than a sheet holds. Use --catalogue, or another format.")
    try:
        with xlsxwriter.Workbook(path) as book:
            bold = book.add_format({"bold": True})
            for name, table in tables.items():
                sheet = book.add_worksheet(name)
                sheet.write_row(0, 0, table.column_names, bold)
                for line, row in enumerate(table.to_pylist(), 1):
                    for col, value in enumerate(row.values()):
                        (sheet.write_string if isinstance(value, str) else sheet.write)(line, col, value)
                sheet.freeze_panes(1, 0)
                sheet.autofilter(0, 0, table.num_rows, table.num_columns - 1)
                sheet.autofit(max_width=450)
    except FileCreateError as error:
        raise GearcatError(f"{path}: cannot be written. Close it if a spreadsheet has it open.") from error
    return path
