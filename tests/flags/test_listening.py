"""The flags that listen has and recognize lacks, with a recording for a microphone."""

import numpy as np
import pytest

from tests.flags.chords import BLOB, speak
from tests.support.in_process import covers, json_lines, succeed


@pytest.fixture
def microphone(monkeypatch):
    def hear(words):
        def blocks(_device):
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
