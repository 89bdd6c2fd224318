import numpy as np
import pytest

from edge_asr import Recognizer
from tests.flags.chords import BLOB, MODEL, speak
from tests.support.toy import TALK, quiet, say, toy_blob


@pytest.fixture(scope="module")
def blob(tmp_path_factory):
    rules = "public <order> = get (tea | milk) [with lemon and honey]; public <stop> = stop;"
    return toy_blob(tmp_path_factory.mktemp("toy"), rules, ["robin"])


def timeouts(source, *parts, **options):
    """Their times, and the commands."""
    times = []
    recognizer = Recognizer(source, on_wake_timeout=times.append, **{"wake_window": 2} | options)
    return times, [result.text for result in recognizer.stream(say(*parts)) if result.accepted]


@pytest.mark.parametrize("blobs", [1, 2])
def test_a_window_that_nobody_answers(blob, blobs):
    times, _ = timeouts([blob] * blobs, 1.0, "robin", 5.0, "robin", 0.5, TALK, 5.0)
    assert times == pytest.approx([1.4 + 3, 6.8 + 3], abs=0.2)


def test_nothing_is_told_without_waking_or_after_a_command(blob):
    assert timeouts(blob, 1.0, "stop", 4.0, TALK, 4.0) == ([], [])
    assert timeouts(blob, 1.0, "robin", 1.0, "stop", 5.0, "robin stop", 5.0) == ([], ["stop"] * 2)


def test_a_command_that_outlasts_the_window_answers_it(blob):
    parts = 1.0, "robin", 1.8, "get tea", 1.2, "with lemon and honey", 4.0
    assert timeouts(blob, *parts) == ([], ["get tea with lemon and honey"])


def test_one_that_is_left_unfinished_does_not(blob):
    times, commands = timeouts(blob, 1.0, "robin", 1.8, "get", 6.0)
    assert len(times) == 1 and times[0] < 7 and commands == []


def test_waking_again_keeps_the_window_open(blob):
    times, _ = timeouts(blob, 1.0, "robin", 1.5, "robin", 5.0)
    assert times == pytest.approx([3.3 + 3], abs=0.2)


def test_a_follow_up_window(blob):
    times, commands = timeouts(blob, 1.0, "robin stop", 5.0, follow_up=1)
    assert len(times) == 1 and 3.7 < times[0] < 4.3 and commands == ["stop"]


def test_the_end_of_the_stream_closes_the_window_and_a_reset_drops_it(blob):
    assert timeouts(blob, 1.0, "robin", 1.0)[0] == [2.4]
    times = []
    recognizer = Recognizer(blob, on_wake_timeout=times.append)
    recognizer.feed(say(1.0, "robin", 1.0))
    recognizer.reset()
    assert recognizer.feed(quiet(8)) + recognizer.finish() == times == []


def test_the_callback_may_ask_again(blob):
    times = []

    def ask_again(time):
        times.append(time)
        recognizer.wake()

    recognizer = Recognizer(blob, on_wake_timeout=ask_again, wake_window=1)
    recognizer.wake()
    results = [r for chunk in np.split(say(4.7, "stop", 4.98), 100) for r in recognizer.feed(chunk)]
    assert len(times) == 2 and [result.text for result in results] == ["stop"]


def test_a_change_of_lists_neither_closes_the_window_nor_loses_it():
    times, grammar = [], "public <r> = set <n>;"
    options = {"model": MODEL, "wake": "hey añil", "lists": {"n": ["two"]}, "wake_window": 2}
    recognizer = Recognizer(grammar, on_wake_timeout=times.append, **options)
    recognizer.feed(speak("hey añil"))
    recognizer.set_lists({"n": ["one"]})
    recognizer.feed(speak("- " * 40))
    assert times == pytest.approx([0.84 + 3], abs=0.3)


def test_results_and_times_do_not_depend_on_it_or_on_the_chunks():
    audio, times = speak("hey" + " -" * 60 + " hey off" + " -" * 20 + " off"), []
    recognizer, expected = Recognizer(BLOB, on_wake_timeout=times.append), Recognizer(BLOB)
    for count in 1, 333:
        results = [r for chunk in np.array_split(audio, count) for r in recognizer.feed(chunk)]
        assert results + recognizer.finish() == list(expected.stream(audio))
    assert len(times) == 2 and times[0] == times[1]
