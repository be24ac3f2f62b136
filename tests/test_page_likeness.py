"""Numbers that are read by their likeness to others. The recogniser is stood in for, so that its part is known."""

import threading

import cv2
import numpy as np
import pytest
from PIL import Image, ImageDraw, ImageFont

from benchmarks.ocr import misread, random_scan
from pipelines.read.pages.scanned import likeness, recognition, threads
from pipelines.read.pages.scanned.glyphs import glyphs_in
from pipelines.read.pages.scanned.ground import SMALL_IMAGE, labelled

FONT = ImageFont.load_default(124)
COMMON = ["6.05", "56.0", "6506", "50.6", "605", "0.56"] * 6


def printed(text, seed=0):
    """As a worn scan gives it. `_` is a point that has faded away, `'` a point at half height and `^` raises a 6."""
    random = np.random.default_rng(seed)
    image = Image.new("L", (120 * len(text) + 60, 200), 255)
    x, y = 20 + random.integers(8, size=2)
    for character in text:
        drawn, rise = {"_": (" ", 0), "'": (".", 35), "^": ("6", 30)}.get(character, (character, 0))
        ImageDraw.Draw(image).text((x, y + 20 - rise), drawn, font=FONT)
        x += FONT.getlength(drawn.replace(" ", ".")) + 4
    coarse = cv2.GaussianBlur(np.asarray(image.reduce(8), float), (0, 0), 0.5)
    grey = cv2.resize(coarse + random.normal(0, 4, coarse.shape), None, fx=2, fy=2, interpolation=cv2.INTER_CUBIC)
    x, y, w, h = cv2.boundingRect((grey < 180).astype(np.uint8))
    return np.clip(grey[y - 2 : y + h + 2, x - 2 : x + w + 2], 0, 255).astype(np.uint8)


@pytest.fixture
def read(monkeypatch):
    def read(texts, answer=lambda text: (text, 0.999)):
        """The readings, and the places of the words that the recogniser was asked for."""
        crops, asked = [printed(text, at) for at, text in enumerate(texts)], set()

        def recognise(own):
            places = [next(at for at, crop in enumerate(crops) if crop is one) for one in own]
            asked.update(places)
            return [answer(texts[at]) for at in places]

        monkeypatch.setattr(likeness, "recognise", recognise)
        return likeness.read_by_likeness(crops, [glyphs_in(crop) for crop in crops]), asked

    return read


def test_few_numbers_go_to_the_recogniser(read):
    readings, asked = read(COMMON)
    assert [text for text, _ in readings] == COMMON and len(asked) <= len(COMMON) / 2


@pytest.mark.parametrize("odd", ["805", "603", "905", "6,5", "6_5", "6'5", "60^", "-65", "6O5", "6"])
def test_what_differs_at_one_spot_is_not_taken_for_its_lookalike(read, odd):
    assert len(COMMON) in read([*COMMON, odd])[1]


def test_a_match_is_no_surer_than_the_readings_it_rests_on(read):
    readings, asked = read(COMMON, lambda text: (text, 0.985 if "." in text else 1.0))
    assert {readings[at][1] for at, text in enumerate(COMMON) if at not in asked and "." in text} == {0.985}


def test_an_unsure_reading_is_not_passed_on(read):
    assert len(read(COMMON, lambda text: (text, 0.85))[1]) == len(COMMON)


def test_a_shape_that_was_read_in_two_ways_is_in_doubt_everywhere(read):
    texts = [*COMMON, "61"]  # is read last, for its 1
    readings, asked = read(texts, lambda text: ("81" if text == "61" else text, 0.999))
    assert len(asked) == len(texts) and [text for text, _ in readings] == [*COMMON, "81"]


def test_nothing_is_kept_from_another_page(read):
    read(COMMON)
    assert read(COMMON[:1])[1] == {0}


def test_a_worn_page_is_read_whole():
    scan = random_scan(3, rows=12, columns=8)
    assert misread(scan, scan.image()) == {}


def test_a_word_reads_the_same_alone_and_on_any_number_of_cores(monkeypatch):
    crops = [printed(text) for text in ("6.05", "Nominal torque", "1")]
    together = recognition.recognise(crops)
    monkeypatch.setattr(threads, "cores", lambda: 1)
    assert together == [recognition.recognise([crop])[0] for crop in crops]


def test_a_worker_keeps_to_its_own_core(monkeypatch):
    monkeypatch.setattr(threads.multiprocessing, "parent_process", object)
    assert threads.in_threads(lambda _: threading.get_ident(), range(4)) == [threading.get_ident()] * 4


def test_a_large_image_is_labelled_as_opencv_does():
    ink = (np.random.default_rng(0).random((SMALL_IMAGE // 200, 300)) < 0.3).astype(np.uint8)
    (labels, stats), (_, wanted_labels, wanted, _) = labelled(ink), cv2.connectedComponentsWithStats(ink)
    assert (labels == wanted_labels).all() and (stats[1:] == wanted[1:]).all()
