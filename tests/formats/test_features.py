"""Each feature of blob format 1 gives the words, slots and times that it gave in release 0.1.0."""

import json
import struct

import pytest

import edge_asr
from tests.formats.features import FOLDER, TRIALS, hear

MEANING = ["accepted", "text", "intent", "slots"]
NAMES = ["tags", "on-demand-8-bit", "on-demand-4-bit", "summed-paths", "skipped-repeats"]


def released(name):
    return json.loads((FOLDER / f"{name}.json").read_text())


def section(name, wanted):
    blob = (FOLDER / f"{name}.easr").read_bytes()
    (count,) = struct.unpack_from("<I", blob, 16)
    entries = struct.iter_unpack("<4sII", blob[20 : 20 + 12 * count])
    return next(blob[at : at + size] for found, at, size in entries if found == wanted)


def assert_alike(result, old):
    """Confidences, and so the reason and candidate of a rejection, belong to the release."""
    assert [result[key] for key in MEANING] == [old[key] for key in MEANING]
    if old["accepted"]:
        assert result["score"] == pytest.approx(old["score"], rel=0.03, abs=3)
        for word, old_word in zip(result["words"], old["words"], strict=True):
            assert word[:3] == pytest.approx(old_word[:3], abs=0.021)


@pytest.mark.parametrize("name", NAMES)
def test_results_are_those_of_the_release(name):
    assert edge_asr.inspect(FOLDER / f"{name}.easr")["format"] == 1
    for trial, results in hear(FOLDER / f"{name}.easr").items():
        for result, old in zip(results, released(name)[trial], strict=True):
            if trial.endswith("closed"):  # What is forced in place of the words is a toss-up.
                assert result["intent"] in TRIALS[trial][1]
            else:
                assert_alike(result, old)


def test_a_blob_holds_every_tag_kind_and_a_guard_of_two_words():
    kinds = {kind for kind, _, _ in struct.iter_unpack("<HHi", section("tags", b"TAGS"))}
    assert kinds == set(range(11))
    assert (1, 1) in struct.iter_unpack("<2I", section("tags", b"GARD"))


@pytest.mark.parametrize("bits", [4, 8])
def test_a_blob_has_rows_that_are_scored_on_demand(bits):
    rows, dense, _, table_bits = struct.unpack_from(
        "<4I", section(f"on-demand-{bits}-bit", b"SETS")
    )
    assert dense < rows and table_bits == bits


@pytest.mark.parametrize(
    ("name", "fields"), [("summed-paths", (1, 0)), ("skipped-repeats", (0, 2))]
)
def test_a_search_setting_shows_in_the_scores(name, fields):
    assert struct.unpack_from("<2I", section(name, b"SETS"), 36) == fields
    assert section(name, b"TABL") == section("tags", b"TABL")
    assert released(name)["words"][0]["score"] != released("tags")["words"][0]["score"]
