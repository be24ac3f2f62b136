"""Keys that a table takes from the titles above it: `NMRV 063`, then `n1 = 1400` and `n1 = 900` with a table each."""

from pipelines.normalise.reading import Keys
from pipelines.normalise.series import SeriesNames
from pipelines.normalise.stated import stated_in_title, stated_motor
from pipelines.read.table import Table

Outline = tuple[Keys, ...]  # what each title states, the outermost first


def outline_of(table: Table, earlier: Outline, names: SeriesNames) -> Outline:
    """A title ends the earlier title that stated the same key, and those under it. The ones above it still hold.

    Of the headings that prose parts from the table, only the last model counts: a speed there may be an example's.
    """
    own = [keys for line in table.caption if (keys := stated_in_title(line, names) | stated_motor(line))]
    if not any("size" in keys for keys in own):
        sizes = [size for line in table.headings if (size := stated_in_title(line, names).get("size"))]
        own = [*({"size": size} for size in sizes[-1:]), *own]
    renewed = (depth for depth, keys in enumerate(earlier) if any(keys.keys() & title.keys() for title in own))
    return (*earlier[: next(renewed, 0)], *own)


def merged(outline: Outline) -> Keys:
    return {role: key for keys in outline for role, key in keys.items()}
