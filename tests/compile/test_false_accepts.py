"""The compiler's trial of a blob on stored talk."""

import math
import re
from pathlib import Path

import numpy as np
import pytest

import edge_asr
from edge_asr import EdgeAsrError, EdgeAsrWarning, Recognizer
from edge_asr._acoustics import load_model
from edge_asr._acoustics.archive import model_path
from edge_asr._compile import talk
from edge_asr._compile.blob.container import split_sections
from edge_asr._compile.false_accepts import Trial, _trial
from edge_asr._runtime.decoder import Decoder
from tests.support.chords import write_chord_inputs

SHORT_WORDS = "yes\nno\nup\non\noff\ngo\n"
CLIP = Path(__file__).parents[2] / "examples/lights-synthetic.flac"


def accepted_in_talk(blob):
    decoder, count = Decoder(blob), 0
    for stream in talk.talk_for(split_sections(blob)["QUAN"]):
        decoder.reset()
        count += sum(r.accepted for r in decoder.feed_codes(stream.codes, stream.levels))
    return count


def reported(grammar, **options):
    lines = []
    blob = edge_asr.compile(grammar, report=lines.append, **options)
    return blob, lines


@pytest.mark.parametrize("name", [p.stem for p in sorted(model_path(None).parent.glob("*.eam"))])
def test_each_bundled_model_has_about_an_hour(name):
    quantizer = load_model(name).quantizer
    frames = sum(len(stream.codes) for stream in talk.talk_for(quantizer.pack()))
    assert 0.9 < frames * quantizer.stride / 360_000 < 1.3


def test_a_report_changes_nothing_and_tells_the_count():
    blob, (line,) = reported(SHORT_WORDS)
    assert blob == edge_asr.compile(SHORT_WORDS)
    rate = float(re.fullmatch(r"about (\d+) false accepts in an hour of talk", line)[1])
    assert rate == pytest.approx(accepted_in_talk(blob), rel=0.2) and rate > 5


def test_a_rate_that_is_asked_for_is_kept():
    blob, (line,) = reported(SHORT_WORDS, false_accepts=1)
    assert accepted_in_talk(blob) <= 2 and "by a threshold as strict as 0." in line


def test_a_poor_phrase_gets_a_warning_and_a_good_one_is_left_alone():
    with pytest.warns(EdgeAsrWarning, match="false wakings.*a longer, rarer phrase"):
        poor = edge_asr.compile("lights on\n", wake="eh")
    good, (line,) = reported("lights on\n", wake="good morning refrigerator")
    assert line.endswith("false wakings in an hour of talk")
    usual = split_sections(edge_asr.compile("lights on\n"))["SCOR"]
    assert split_sections(good)["SCOR"] == usual != split_sections(poor)["SCOR"]


def test_a_phrase_that_the_talk_really_has_is_not_held_against_it(monkeypatch):
    blob = edge_asr.compile("something\n", spot=True)
    fair = _trial(blob, "spot", math.inf)
    monkeypatch.setattr(talk.Stream, "has", lambda *_: False)
    unfair = _trial.__wrapped__(blob, "spot", math.inf)
    assert unfair.logits[0] > 0 and unfair.rate(1) > 1.5 * fair.rate(1)


def test_a_recognizer_that_spots_compiles_for_spotting():
    blob = edge_asr.compile("kitchen lights\n", spot=True)
    own, given = (Recognizer(source, spot=True) for source in ("kitchen lights\n", blob))
    assert [*own.stream(CLIP)] == [*given.stream(CLIP)] != []
    assert blob != edge_asr.compile("kitchen lights\n")


def test_another_network_has_no_talk(tmp_path):
    grammar, model = write_chord_inputs(tmp_path, "public <a> = stop;")
    assert reported(grammar, model=model, spot=True)[1] == []
    with pytest.raises(EdgeAsrError, match="eval --other"):
        edge_asr.compile(grammar, model=model, false_accepts=1)


@pytest.mark.parametrize("rate", [0, -1, math.nan, math.inf])
def test_a_senseless_rate_is_refused(rate):
    with pytest.raises(EdgeAsrError, match="above 0"):
        edge_asr.compile(SHORT_WORDS, false_accepts=rate)


@pytest.mark.parametrize("rate", [0.1, 0.5, 3, 20])
def test_a_rate_is_found_in_a_known_tail(rate):
    """Likenesses that come e times as often for each 0.7 less, and once an hour at a logit of 2."""
    times = np.random.default_rng(0).exponential(size=(300, 80)).cumsum(axis=1)
    bars = [-math.log(Trial(tuple(2 - 0.7 * np.log(own)), 1).odds(rate)) for own in times]
    assert np.mean(bars) == pytest.approx(2 - 0.7 * math.log(rate), abs=0.1)
