"""The workbench's parts. Each is a folder with `routes.py`, `words.toml`, `templates/` and perhaps `static/`."""

from pathlib import Path

FRAME = Path(__file__).parent
# The journeys, in the navigation's order. Each opens at /<its name>.
JOURNEYS = ("select", "lookup", "review", "add")
PARTS = {path.parent.name: path.parent for path in sorted(FRAME.glob("*/routes.py"))}
