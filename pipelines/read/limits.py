"""Limits on input, each far above any real catalogue. docs/formats.md lists them."""

from schemas.errors import GearcatError

FILE_BYTES = 500 * 2**20
TEXT_BYTES = 50 * 2**20
UNPACKED_BYTES = 200 * 2**20
ARCHIVED_FILES = 5000
ARCHIVE_DEPTH = 3
PAGES = 5000
IMAGE_PIXELS = 100_000_000
CELLS_PER_TABLE = 3_000_000  # rows × columns, blank ones included; a text file has no more in all
COLUMNS = 1000
SPAN = 1000
CELL_CHARACTERS = 10_000


def within(file: object, what: str, amount: int, limit: int) -> None:
    if amount > limit:
        raise GearcatError(f"{file}: {what} is {amount:,}, over the limit of {limit:,}. Split or trim the file.")
