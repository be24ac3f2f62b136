"""The order of files and folders, those that are no part of a catalogue, and what other systems make of a name."""

import re
from unicodedata import normalize

_CLUTTER = re.compile(r"\..*|~\$.*|.*~|thumbs\.db|desktop\.ini|.*\.(?:part|partial|crdownload|tmp)", re.IGNORECASE)
# Windows takes these for devices, with any extension and in any folder.
_DEVICE = re.compile(r"(con|prn|aux|nul|conin\$|conout\$|(com|lpt)[0-9¹²³]) *(\..*)?", re.IGNORECASE)
_NOT_ON_WINDOWS = re.compile(r'[<>:"/\\|?*\x00-\x1f]|[. ]$')


def natural_key(name: str) -> str:
    """Sorts v2 before v10."""
    return re.sub(r"\d+", lambda digits: digits[0].zfill(20), name.casefold())


def is_clutter(name: str) -> bool:
    """Hidden files, backups, and downloads under way."""
    return bool(_CLUTTER.fullmatch(name))


def portable_name(name: str) -> str:
    """The nearest name that a file may have on any system."""
    plain = _NOT_ON_WINDOWS.sub("_", name)
    return f"_{plain}" if _DEVICE.fullmatch(plain) else plain


def folded(name: str) -> str:
    """The same for two names that are one file on Windows or macOS."""
    return normalize("NFC", name).casefold()
