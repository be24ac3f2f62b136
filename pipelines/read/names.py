"""The order of files and folders, and those that are no part of a catalogue."""

import re

_CLUTTER = re.compile(r"\..*|~\$.*|.*~|thumbs\.db|desktop\.ini|.*\.(?:part|partial|crdownload|tmp)", re.IGNORECASE)


def natural_key(name: str) -> str:
    """Sorts v2 before v10."""
    return re.sub(r"\d+", lambda digits: digits[0].zfill(20), name.casefold())


def is_clutter(name: str) -> bool:
    """Hidden files, backups, and downloads under way."""
    return bool(_CLUTTER.fullmatch(name))
