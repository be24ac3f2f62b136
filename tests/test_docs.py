import re

import pytest

from schemas.dictionary import data_dictionary
from tests.support import ROOT
from tools.list_rules import list_rules


@pytest.mark.parametrize(("page", "write"), [("data-dictionary.md", data_dictionary), ("rules.md", list_rules)])
def test_generated_pages_are_current(page, write):
    assert (ROOT / "docs" / page).read_text("utf-8") == write(), "run `make docs`"


def test_links_and_the_pages_that_messages_name_exist():
    for page in (ROOT / "README.md", *(ROOT / "docs").glob("*.md")):
        for link in re.findall(r"\]\(([^)#]+)", page.read_text("utf-8")):
            assert (page.parent / link).exists(), f"{page.name}: {link}"
    for source in (*(ROOT / "pipelines").rglob("*.py"), *(ROOT / "schemas").rglob("*.py")):
        for named in re.findall(r"docs/[\w-]+\.md", source.read_text("utf-8")):
            assert (ROOT / named).exists(), f"{source.name}: {named}"
