"""The second pass asks whether this intent and these slots were said, and by whom."""

import numpy as np
import pytest

import edge_asr
from edge_asr import Recognizer
from edge_asr._acoustics import save_model
from edge_asr._acoustics.quantizer import mel_frames
from edge_asr._acoustics.scorer import EVIDENCE, Scorer
from edge_asr._calibrate.bench import MeasuringDecoder
from edge_asr._calibrate.trials import Clip
from edge_asr._compile.blob import rerate_blob, resize_blob
from tests.support.toy import RATE, TALK, at, say, toy_blob, toy_model

RULES = """
public <order> = get (big | small){size} <drink>{drink} [with (jam | ham){side}];
<drink> = /5/ coffee | /5/ milk | /4/ silk;
public <stop> = stop;
"""


@pytest.fixture(scope="module")
def blob(tmp_path_factory):
    return toy_blob(tmp_path_factory.mktemp("toy"), RULES)


def commands(blob, *sounds, **options):
    results = Recognizer(blob, **options).stream(np.concatenate(sounds))
    return [result.text for result in results if result.accepted]


@pytest.mark.parametrize(
    "said",
    [
        "get big cocoa with jam",
        "never get big milk",
        "get big very dark milk",
        "get big milk for two",
        "get big",
    ],
)
def test_all_that_was_said_must_be_explained(blob, said):
    assert commands(blob, say(1.0, said, 2.0)) == []
    assert not Recognizer(blob).recognize(say(0.3, said, 0.3)).accepted


def test_a_rejection_names_the_words_in_doubt(blob):
    result = Recognizer(blob).recognize(say(0.3, "get big cozzqe with jam", 0.3))
    assert (result.candidate, result.doubtful) == ("get big coffee with jam", ("coffee",))
    assert result.to_dict()["doubtful"] == ["coffee"]


def test_a_tie_lowers_the_confidence_of_its_slot_alone(blob):
    recognizer = Recognizer(blob, threshold=0.01)
    clear = recognizer.recognize(say(0.3, "get small milk with jam", 0.3))
    assert min(clear.confidence, *clear.slot_confidence.values()) > 0.8
    tied = recognizer.recognize(say(0.3, "get small xilk with jam", 0.3))
    assert tied.slot_confidence.keys() == tied.slots.keys()
    assert tied.confidence <= tied.slot_confidence["drink"] < 0.6
    assert min(tied.slot_confidence["size"], tied.slot_confidence["side"]) > 0.8


def test_words_that_mean_the_same_are_no_rivals(tmp_path):
    def confidence(rule):
        recognizer = Recognizer(toy_blob(tmp_path, f"public <a> = {rule};"), threshold=0.01)
        return recognizer.recognize(say(0.3, "get xilk now", 0.3)).confidence

    either = "(/5/ milk | /4/ silk)"
    assert confidence(f"get {either} now{{when}}") > 1.5 * confidence(f"get {either}{{drink}} now")


def test_a_transcript_is_not_rejected_for_a_tie(tmp_path):
    save_model(toy_model(), model := tmp_path / "toy.eam")
    (dictionary := tmp_path / "toy.dic").write_text("get g e t\nmilk m i l k\nsilk s i l k")
    (text := tmp_path / "text.txt").write_text("get milk\n" * 5 + "get silk\n" * 4)
    [arpa] = edge_asr.lm(text, tmp_path / "toy.arpa")
    recognizer = Recognizer(arpa, model=model, dictionary=dictionary)
    assert recognizer.recognize(say(0.3, "get xilk", 0.3)).confidence > 0.7


def test_faint_talk_neither_blocks_a_start_nor_fills_an_ending(blob):
    order = say("get big milk")
    for level, expected in [(-28, ["get big milk"]), (0, [])]:
        before, after = at(level, 1.0, TALK * 2), at(level, "with jam" + TALK * 2, 2.0)
        assert commands(blob, before, order, after) == expected


def evidence(blob, *parts):
    clip = Clip.of((), mel_frames(say(*parts)), toy_model().quantizer)
    rows = MeasuringDecoder(blob).measure(clip.codes, clip.levels).evidence
    return dict(zip(EVIDENCE, rows.T, strict=True))


def test_the_evidence_falls_on_the_word_that_it_is_about(blob):
    found = evidence(blob, 0.3, "get", 0.3, "zq", 0.1, "big cozzee", 0.3, "zq", 0.5)
    assert found["lg_stretch"].argmax() == found["state_mean"].argmax() == 2
    assert (found["before"] > 1).tolist() == [False, True, False]
    assert (found["later"] > 1).tolist() == [False, False, True]
    assert found["pace"] == pytest.approx(0.5, abs=0.1)


@pytest.mark.parametrize("wait", [1.0, 20.0])
def test_a_sentence_may_outlast_the_stored_frames(tmp_path, wait):
    blob = toy_blob(tmp_path, "public <a> = (stop | left | below)+;")
    said = 0.5, "zq", 0.1, "stop", "lezt", *["below", "stop"] * 12, wait
    short, long = (evidence(resize_blob(blob, stored_frames=n), *said) for n in (128, 4000))
    assert (short["lg_stretch"].argmax(), short["before"].argmax()) == (1, 0)
    np.testing.assert_equal(short, long)


def test_no_meaning_is_mistaken_for_its_rival(tmp_path):
    """With a hash of 8 bits, some of these ties would go unseen."""
    for first in range(0, 600, 2):
        rule = f"public <a> = get (/5/ milk{{v:{first}}} | /4/ silk{{v:{first + 1}}}) now;"
        found = evidence(toy_blob(tmp_path, rule, max_tokens=40), 0.1, "get xilk now", 0.3)
        assert found["closeness"][-1] > 3.5


def test_a_quiet_speaker_is_heard_just_after_a_loud_one(blob):
    heard = commands(blob, say(1.0, "stop", 0.6), at(-28, "get small coffee", 2.0))
    assert heard == ["stop", "get small coffee"]


def test_spotting_finds_phrases_inside_talk(blob):
    audio = say(1.0, TALK + "stop" + TALK + "get big milk" + TALK, 2.0)
    assert commands(blob, audio) == []
    first, second = Recognizer(blob, spot=True).stream(audio)
    assert (first.text, second.text) == ("stop", "get big milk")
    assert (first.start, first.end) == pytest.approx((2.04, 2.36), abs=0.05)


def test_the_scorer_knows_when_it_is_spotting(blob):
    strict = rerate_blob(blob, Scorer(({"bias": 9, "spotted": -18},), apart_odds=0))
    audio = say(1.0, "stop", 2.0)
    assert commands(strict, audio) == commands(blob, audio, spot=True) == ["stop"]
    assert commands(strict, audio, spot=True) == []


def test_the_quiet_around_a_spotted_phrase_counts_for_it(blob):
    scorer = Scorer(({"bias": 3, "spotted": -18, "before": -1},))
    spotter = Recognizer(rerate_blob(blob, scorer), spot=True, threshold=0.001)
    *_, apart = spotter.stream(say(1.0, "stop", 2.0))
    *_, within = spotter.stream(say(1.0, TALK, "stop", 2.0))
    assert within.start > 2 and within.confidence < 0.5 < apart.confidence


@pytest.mark.parametrize("spot", [False, True])
def test_a_blob_s_odds_move_its_confidence(blob, spot):
    odds = {"spot_odds" if spot else "command_odds": 0.25}
    even = rerate_blob(blob, Scorer(({"bias": 0},), **odds))
    (result,) = Recognizer(even, spot=spot, threshold=0.1).stream(say(1.0, "stop", 2.0), RATE)
    assert result.confidence == pytest.approx(0.2, abs=0.001)
