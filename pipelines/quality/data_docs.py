"""Publishes Great Expectations' Data Docs for offline use.

As built, each page loads scripts, styles and a logo from the web. These are taken out, and a policy forbids any more.
"""

import re
from pathlib import Path

from pipelines.workspace import write_whole

FOLDER = "data-docs"

_REMOTE = re.compile(r"<(script|style|nav|footer)\b.*?</\1>|</?(?:link|img|a)\b[^>]*>|Show more info\.*", re.S)
_HEAD = """<head><meta charset="utf-8">
<meta http-equiv="Content-Security-Policy" content="default-src 'none'; style-src 'unsafe-inline'">
<style>
body { font: 15px/1.5 system-ui, sans-serif; color: #1c2430; max-width: 60rem; margin: 2rem auto; padding: 0 1rem }
table { border-collapse: collapse; margin: .5rem 0 } td, th { border: 1px solid #d5dae1; padding: .3rem .6rem;
text-align: left; vertical-align: top } .badge { background: #e8edf3; padding: 0 .3em; border-radius: 3px }
.navbar, .modal, .btn, button, .btn-group, .card, .breadcrumb, .collapse { display: none }
.fa-times::before { content: "✗ failed"; color: #b42318 } .fa-check-circle::before { content: "✓ "; color: #067647 }
i { font-style: normal; white-space: nowrap }
</style>"""


def publish(site: Path, report: Path) -> dict[str, str]:
    """Copies each suite's validation page under the report. Returns suite -> its path from the report."""
    pages = {}
    for suite in (site / "validations").iterdir():
        (page,) = suite.rglob("*.html")
        offline = _REMOTE.sub("", page.read_text("utf-8")).replace("<head>", _HEAD, 1)
        write_whole(report / FOLDER / f"{suite.name}.html", offline)
        pages[suite.name] = f"{FOLDER}/{suite.name}.html"
    return pages
