"""Writes the data dictionary: `python -m schemas.dictionary > docs/data-dictionary.md`."""

import duckdb

from schemas import warehouse
from schemas.fields import VIEWS, describe
from schemas.quantities import FACTORS, QUANTITIES

_CONDITIONS = """## Conditions

`condition` holds `name=value` pairs, separated by commas.

| condition | on | meaning |
|---|---|---|
| `site=…,cooling=…` | `thermal_kw` | Site is `small-room`, `large-room` or `outdoor`. \
Cooling is `none`, `fan`, `coil` or `forced`. |
| `t2_nm=…` | shaft loads | The output torque at which the load is permitted. |
| `outputs=…` | `t2_nm` | The value is for each of this many output shafts. |
| `motor=…` | gearmotor ratings | The motor's power in kW, where one size and ratio is listed with several. |
| `life=…`, `duty=…`, `load=…`, `service_factor=…`, `frequency=…`, `ambient=…`, `bearings=…`, `stages=…` | any rating \
| As its heading states: life in hours, frequency in Hz, ambient in °C. |
| `ratio=3..10`, `n1=…`, `n2=…` | any rating | A band of a key, where the table prints no single value. |
| `case=…` | any rating | What sets it apart from another rating with the same keys, such as a mounting. |
| `variant=…` | gearmotor ratings | 2 and up for further builds that are listed with the same keys. |

## Factors

A factor's `condition` holds what it is tabulated by. `ambient=30` is a point, between which and the next a factor is
interpolated. `hours=3..10` is a band that includes its upper end, `..<3` stops short of 3, and `10..` has no end.

| factor | tabulated by |
|---|---|
"""
_CONDITIONS += "".join(f"| `{name}` | {', '.join(sorted(by))} |\n" for name, by in FACTORS.items())
_CONDITIONS += "| `cooling_area` | size, type (in m²) |\n"


def data_dictionary() -> str:
    lines = ["# Data dictionary", "", "Generated from `schemas/` by `make docs`."]
    lines[-1] += f" The warehouse's format version is {warehouse.format_version()}."
    with duckdb.connect() as connection:
        warehouse.create(connection)
        for view, description in VIEWS.items():
            lines += ["", f"## {view}", "", description, "", "| column | type | meaning |", "|---|---|---|"]
            columns = warehouse.view_columns(connection, view)
            lines += [f"| `{name}` | {kind} | {_escaped(describe(view, name))} |" for name, kind in columns]
    lines += ["", "## Quantities", "", "| quantity | unit | meaning |", "|---|---|---|"]
    lines += [f"| `{q.name}` | {q.unit} | {q.description} |" for q in QUANTITIES.values()]
    return "\n".join([*lines, "", _CONDITIONS])


def _escaped(text: str) -> str:
    return text.replace("<", "&lt;")


if __name__ == "__main__":
    print(data_dictionary(), end="")
