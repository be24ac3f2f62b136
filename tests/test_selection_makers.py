"""A selection from other makers' documents, with no recipe. The values were read off the pages by eye."""

from importlib.util import find_spec

from selection import Duty, select
from tests.stock import check_of
from tests.support import SHARED, lacking, land, needs_shared, put

pytestmark = needs_shared


def landed(root, path):
    return land(put(root, path.read_bytes(), name=path.name))


def test_a_gear_unit_from_a_picture_of_its_page(tmp_path):
    if not find_spec("rapidocr"):
        lacking("the ocr extra")
    root = landed(tmp_path, SHARED / "outside/makers/files/sew_r.webp")
    duty = {"torque_nm": 50, "n1": 1400, "ratio": 3.14}
    (chosen,) = select(Duty(**duty, radial_load_n=2000), workspace=root).candidates
    assert (chosen.model, chosen.verdict) == ("RX57-3.14", "unverified")
    assert (check_of(chosen, "mechanical")[1], check_of(chosen, "radial load")[1]) == (65, 2320)
    assert not select(Duty(**duty, load="heavy"), workspace=root).candidates


def test_a_torque_for_a_range_of_ratios(tmp_path):
    root = landed(tmp_path, SHARED / "cases/layouts/ratio-range.txt")
    sizes = [
        [one.size for one in select(Duty(torque_nm=5000, n1=1500, ratio=i), workspace=root).candidates]
        for i in (3, 20, 100)
    ]
    assert sizes == [[], ["120"], ["140"]]
