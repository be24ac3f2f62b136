"""Any number's source."""

import io

import pytest
from PIL import Image

from tests import acme
from tests.support import ROOT, land, put, query
from tests.workbench import client_of, texts

PDF = ROOT / "tests/pages/level-watermark.pdf"


@pytest.fixture(scope="module")
def root(tmp_path_factory):
    root = tmp_path_factory.mktemp("sources")
    land(put(root, acme.WITH_TYPO.replace("AB series", "<img src=x> AB series"), name="<s>.txt"))
    return land(put(root, PDF.read_bytes(), catalogue="paged", name="paged.pdf"))


def test_a_fact_its_cell_and_its_finding_lead_to_the_marked_cell_and_its_keys(root):
    (fact,) = query(root, "FROM facts WHERE status = 'suspect' AND catalogue = 'acme'")
    cell = {"table": fact["table_id"], "line": fact["line"], "col": fact["col"]}
    for asked in ({"fact": fact["fact_id"]}, {"finding": fact["finding_id"]}, cell):
        answer = client_of(root).get("/source", params=asked)
        assert texts(answer, "td.marked") == [f"{acme.SLIPPED} {acme.torque(*acme.POINT)}"]
        assert texts(answer, "td.key") == ["AB160", "20", "1000"]
        assert texts(answer, ".badge") == [f"suspect, likely {acme.power(*acme.POINT)}"]
        assert "&lt;s&gt;.txt" in answer.text and texts(answer, "main s, main img") == []


def test_a_fact_from_a_pdf_shows_its_page_or_else_its_table(root):
    fact = query(root, "FROM facts WHERE catalogue = 'paged'")[0]
    client, file = client_of(root), root / "raw/paged/2024/paged.pdf"
    assert len(texts(client.get("/source", params={"fact": fact["fact_id"]}), "img.crop")) == 1
    assert client.get("/source/page", params={"table": fact["table_id"]}).content.startswith(b"\x89PNG")
    band = client.get("/source/page", params={"table": fact["table_id"], "top": 0.1, "bottom": 0.3})
    assert (picture := Image.open(io.BytesIO(band.content))).height < picture.width / 2
    file.write_bytes(PDF.read_bytes())  # as when a workspace is copied
    assert len(texts(client.get("/source", params={"fact": fact["fact_id"]}), "img.crop")) == 1
    file.write_bytes(PDF.with_name("struck-rows.pdf").read_bytes())
    answer = client.get("/source", params={"fact": fact["fact_id"]})
    assert texts(answer, "main img") == [] and "has changed since it was read" in answer.text
    assert client.get("/source/page", params={"table": fact["table_id"]}).status_code == 404
    file.unlink()
    answer = client.get("/source", params={"fact": fact["fact_id"]})
    assert texts(answer, "img.crop") == [] and texts(answer, "td.marked") == [fact["printed"]]
    assert client.get("/source/page", params={"table": fact["table_id"]}).status_code == 404


@pytest.mark.parametrize(
    ("path", "status"),
    [("", 404), ("?fact=none", 404), ("?finding=none", 404), ("/page?table=../../x", 404), ("?line=x", 400)],
)
def test_an_address_that_names_nothing_says_so(root, path, status):
    answer = client_of(root).get(f"/source{path}")
    assert answer.status_code == status and len(texts(answer, "[role=alert] h1")) == 1
