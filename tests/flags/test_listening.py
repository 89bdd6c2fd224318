"""The flags that listen has and recognize lacks, with a recording for a microphone."""

import json

import numpy as np
import pytest

from edge_asr._corpus import read_corpus
from tests.flags.chords import BLOB, CHORDS, speak
from tests.support.in_process import covers, json_lines, run_main, succeed


@pytest.fixture
def microphone(monkeypatch):
    def hear(words):
        def blocks(*_):
            yield from np.array_split(speak(words), 50)

        monkeypatch.setattr("edge_asr._cli.listen.microphone_blocks", blocks)

    return hear


@covers("--wake-events", "listen")
def test_wake_events(microphone):
    microphone("hey" + " -" * 60 + " hey off" + " -" * 5)
    usual = json_lines("listen", BLOB)
    lines = json_lines("listen", BLOB, "--wake-events")
    assert [line for line in lines if "event" not in line] == usual and usual[-1]["text"] == "off"
    woken, unanswered, again = (line for line in lines if "event" in line)
    assert (woken["event"], woken["phrase"], again["event"]) == ("wake", "hey", "wake")
    assert unanswered == {"event": "wake_timeout", "time": pytest.approx(woken["end"] + 6, abs=0.2)}
    plain = succeed("listen", BLOB, "--wake-events").stdout
    assert "s: woken: hey [" in plain and "s: no command followed\n" in plain


@covers("--save-audio", "listen")
def test_saved_audio_is_read_by_eval_and_adapt(microphone, write, tmp_path):
    grammar, folder = write("g.txt", "off", "set two"), tmp_path / "new" / "heard"
    microphone((" -" * 20).join([" off", " set two", " añil hey añil", " off", ""]))
    succeed("listen", grammar, *CHORDS, "--save-audio", folder)
    assert [each.text for each in read_corpus(folder)] == [None] * 4
    assert "has no text" in run_main("eval", grammar, folder, *CHORDS).stderr
    (figures,) = json_lines("eval", grammar, folder / "guesses.tsv", *CHORDS)
    assert [figures[key] for key in ("commands", "other", "accuracy")] == [3, 1, 1]
    adapting = folder, "-o", tmp_path / "m.eam", *CHORDS, "--grammar", grammar
    assert json_lines("adapt", *adapting)[0]["clips"] > 0

    guesses = (folder / "guesses.tsv").read_text(encoding="utf-8")
    (folder / "manifest.tsv").write_text(guesses.replace("\toff\t", "\tset two\t", 1), "utf-8")
    assert json_lines("eval", grammar, folder, *CHORDS)[0]["accuracy"] == pytest.approx(2 / 3)


@covers("--save-limit", "listen")
def test_save_limit(microphone, tmp_path):
    microphone(("hey off" + " -" * 5 + " ") * 8 + "hey set" + " añil" * 20 + " -" * 20)
    done = succeed("listen", BLOB, "--json", "--save-audio", tmp_path, "--save-limit", "100k")
    assert len([*map(json.loads, done.stdout.splitlines())]) == 9
    assert 0 < len(read_corpus(tmp_path)) < 8 and "over --save-limit" in done.stderr


@pytest.mark.parametrize(
    ("options", "reason"),
    [
        (["--save-limit", "1m"], "name a folder"),
        (["--save-audio", ""], "name a folder"),
        (["--save-audio", BLOB, "--save-limit", "500"], "100k or more"),
        (["--save-audio", BLOB], "cannot save audio: File exists"),
    ],
)
def test_bad_options_for_saving(microphone, options, reason):
    microphone("-")
    assert reason in run_main("listen", BLOB, *options).stderr
