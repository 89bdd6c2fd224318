import numpy as np
import pytest

from edge_asr import GrammarError, Recognizer
from tests.support.toy import TALK, quiet, say, toy_blob

RULES = "public <order> = get (tea | milk){drink}; public <stop> = stop;"


@pytest.fixture(scope="module")
def blob(tmp_path_factory):
    return toy_blob(tmp_path_factory.mktemp("toy"), RULES, ["robin", "hey jack", "hey"])


def commands(recognizer, *parts):
    return [(r.text, r.wake) for r in recognizer.stream(say(*parts)) if r.accepted]


@pytest.mark.parametrize("phrase", ["robin", "hey jack", "hey"])
@pytest.mark.parametrize("pause", [0.0, 2.0])
def test_a_result_names_its_wake_phrase(blob, phrase, pause):
    assert commands(Recognizer(blob), 1.0, phrase, pause, "stop", 1.0) == [("stop", phrase)]


@pytest.mark.parametrize("wake", [[], ["robin", " "]])
def test_every_wake_phrase_needs_words(tmp_path, wake):
    with pytest.raises(GrammarError, match="no words"):
        toy_blob(tmp_path, RULES, wake)


def test_other_sounds_do_not_close_the_window(blob):
    noise = [TALK, 0.4, TALK, 0.7]
    assert commands(Recognizer(blob), 1.0, "robin", 0.5, *noise, "stop", 1.0) == [("stop", "robin")]
    assert commands(Recognizer(blob), 1.0, "robin", 0.5, *noise * 2, "stop", 1.0) == []


def test_a_command_closes_the_window_unless_a_follow_up_is_allowed(blob):
    parts = 1.0, "robin stop", 1.0, "get tea", 1.5, "get milk", 3.0, "stop", 1.0
    assert commands(Recognizer(blob), *parts) == [("stop", "robin")]
    heard = commands(Recognizer(blob, follow_up=2), *parts)
    assert heard == [("stop", "robin"), ("get tea", "robin"), ("get milk", "robin")]


def test_the_window_opens_by_hand(blob):
    recognizer = Recognizer(blob)
    recognizer.feed(quiet(2))
    assert not recognizer.awake
    recognizer.wake()
    assert recognizer.feed(quiet(3)) == []
    assert recognizer.awake
    [result] = recognizer.feed(say("get tea", 1.0))
    assert (result.text, result.wake, recognizer.awake) == ("get tea", None, False)


def test_a_window_opened_by_hand_runs_out_in_a_quiet_room(blob):
    recognizer = Recognizer(blob, wake_window=2)
    recognizer.wake()
    assert commands(recognizer, 3.0, "stop", 2.0) == []
    recognizer.wake()
    assert recognizer.recognize(say(0.3, "stop", 0.3)).accepted
    assert not recognizer.recognize(say(0.3, "stop", 0.3)).accepted


def test_a_command_that_starts_in_the_window_may_end_after_it(blob):
    recognizer = Recognizer(blob, wake_window=1)
    assert commands(recognizer, 1.0, "robin", 0.8, "get milk", 1.0) == [("get milk", "robin")]


def test_waking_is_reported_before_the_command(blob):
    wakings = []
    recognizer = Recognizer(blob, on_wake=wakings.append)
    assert recognizer.feed(say(1.0, "robin", 0.3)) == []
    [waking] = wakings
    assert waking.phrase == "robin"
    assert (waking.start, waking.end) == pytest.approx((1.0, 1.4), abs=0.05)
    assert [result.text for result in recognizer.feed(say(1.0, "stop", 1.0))] == ["stop"]
    assert len(wakings) == 1


def test_the_event_changes_no_result(blob):
    audio = say(1.0, "robin get tea", 1.0, "hey jack", 6.0, "robin", 1.0, "stop", 1.0)
    wakings = []
    recognizer = Recognizer(blob, on_wake=wakings.append)
    results = [r for chunk in np.array_split(audio, 77) for r in recognizer.feed(chunk)]
    assert results == list(Recognizer(blob).stream(audio))
    assert [waking.phrase for waking in wakings] == ["robin", "hey jack", "robin"]
