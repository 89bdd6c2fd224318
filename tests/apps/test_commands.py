"""listen, serve and the lights example, each in its own process with a real decoder."""

import asyncio
import json
import os
import pty
import re
import shutil
import signal
import subprocess
import sys

import numpy as np
import pytest
import soxr

from edge_asr import Recognizer
from edge_asr._language import read_grammar
from tests.support import processes
from tests.support.cli import EDGE_ASR, ROOT, run_cli
from tests.support.in_process import covers
from tests.support.require import require_module
from tests.support.toy import pack, say, spell_out, toy_blob
from tests.support.wav import wav_bytes

SPEECH = say(0.5, "stop", 1.5, "go", "left", 1.5)


@pytest.fixture
def blob(tmp_path):
    path = tmp_path / "robot.easr"
    path.write_bytes(toy_blob(tmp_path, "public <halt> = stop; public <move> = go (left) {way};"))
    return path


def running(*command, stderr=subprocess.PIPE):
    pipes = {"stdin": subprocess.PIPE, "stdout": subprocess.PIPE, "stderr": stderr}
    return processes.running(*command, seconds=120, text=True, cwd=ROOT, **pipes)


def stop(process, number=signal.SIGINT):
    process.send_signal(number)
    _, errors = process.communicate(timeout=20)
    return process.returncode, errors


def test_listen_gives_what_a_file_gives_and_stops_cleanly(rig, blob):
    rig.add_file_device(SPEECH)
    expected = [{"file": None, **r.to_dict()} for r in Recognizer(blob).stream(SPEECH)]
    assert [result["text"] for result in expected] == ["stop", "go left"]
    with running(*EDGE_ASR, "listen", blob, "--json") as process:
        assert [json.loads(process.stdout.readline()) for _ in expected] == expected
        assert stop(process) == (0, "")


def test_listen_at_48_khz_in_stereo_until_unplugged(rig, blob):
    left = soxr.resample(SPEECH, 16000, 48000)
    rig.add_microphone(np.stack([left, -left], axis=1), "usb", 48000, unplug_at=len(left))
    done = run_cli("listen", blob, "--device", "usb", "--json")
    assert [json.loads(line)["intent"] for line in done.stdout.splitlines()] == ["halt", "move"]
    assert done.returncode == 1 and "was it unplugged?" in done.stderr.splitlines()[-1]


LISTEN = "import sys, edge_asr\nfor r in edge_asr.Recognizer(sys.argv[1]).listen(): print(r.text)"


@pytest.mark.parametrize("program", [(*EDGE_ASR, "listen"), (sys.executable, "-u", "-c", LISTEN)])
def test_an_utterance_that_lost_audio_gives_no_result(rig, blob, program):
    rig.add_microphone(SPEECH, speed=5, overflow_at=10_000)
    with running(*program, blob) as process:
        assert "go left" in process.stdout.readline()


def test_the_meter_is_drawn_on_a_terminal(rig, blob):
    rig.add_microphone(SPEECH, speed=5)
    screen, terminal = pty.openpty()
    with running(*EDGE_ASR, "listen", blob, stderr=terminal) as process:
        assert "stop" in process.stdout.readline()
        assert stop(process)[0] == 0
    drawn = os.read(screen, 1 << 16)
    os.close(screen)
    os.close(terminal)
    assert b"[#####" in drawn and b" dB" in drawn and drawn.endswith(b"\x1b[K\r")


def test_list_devices(rig):
    rig.add_file_device(SPEECH)
    rig.add_file_device(SPEECH, "usb")
    assert run_cli("listen", "--list-devices").stdout == "0\tusb\n1\tdefault (default)\n"


def test_a_pipe_is_answered_while_it_is_open(blob):
    with running(*EDGE_ASR, "recognize", blob, "-", "--stream", "--json") as process:
        process.stdin.buffer.write(wav_bytes(say(0.5, "stop", 0.6), size=0x80000000))
        process.stdin.flush()
        assert json.loads(process.stdout.readline())["text"] == "stop"


@covers("--quiet", "serve")
@pytest.mark.parametrize(("number", "is_quiet"), [(signal.SIGINT, False), (signal.SIGTERM, True)])
def test_serve(blob, number, is_quiet):
    require_module("wyoming")
    from wyoming.audio import AudioChunk, AudioStop
    from wyoming.client import AsyncClient

    async def talk(process):
        async with AsyncClient.from_uri(process.stderr.readline().split()[-1]) as client:
            for word, text in [("stop", "stop"), ("go right", ""), ("goooo", ""), ("", "")]:
                audio = say(0.3, word or 0.1, 0.3).tobytes()
                await client.write_event(AudioChunk(16000, 2, 1, audio).event())
                await client.write_event(AudioStop().event())
                assert (await client.read_event()).data["text"] == text
            return stop(process, number)

    options = ["--uri", "tcp://127.0.0.1:0", *["--quiet"] * is_quiet]
    with running(*EDGE_ASR, "serve", blob, *options) as process:
        status, log = asyncio.run(talk(process))
    lines = [
        '127.0.0.1: 0.9 s, accepted: "stop" -> halt',
        '127.0.0.1: 1.2 s, rejected (low_confidence): "go left", unsure of: go, left',
        '127.0.0.1: 1.0 s, rejected (incomplete): "go"',
        "127.0.0.1: 0.7 s, rejected (no_speech)",
    ]
    assert status == 0
    assert re.sub(r" \[[01]\.\d\d]", "", log).splitlines() == ([] if is_quiet else lines)


def test_the_lights_example(rig, tmp_path, monkeypatch):
    require_module("gpiozero")
    monkeypatch.setenv("GPIOZERO_PIN_FACTORY", "mock")
    monkeypatch.setenv("GPIOZERO_MOCK_PIN_CLASS", "mockpwmpin")
    # The example opens the lights.jsgf beside it, and a blob is known by its content.
    graph = spell_out(read_grammar(ROOT / "examples" / "lights.jsgf"))
    (tmp_path / "lights.jsgf").write_bytes(pack(graph))
    script = shutil.copy(ROOT / "examples" / "lights.py", tmp_path)
    monkeypatch.setenv("PYTHONPATH", str(ROOT))
    orders = ["make the kitchen light blue", "dim the kitchen light to fifty percent"]
    orders.append("turn off the lights")
    rig.add_file_device(say(0.5, *(part for order in orders for part in (order, 1.5))))
    with running(sys.executable, script) as process:
        lines = [process.stdout.readline().strip() for _ in range(6)]
        assert stop(process) == (0, "")
    assert lines[:2] == ["kitchen: (0.0, 0.0, 1.0)", "kitchen: (0.0, 0.0, 0.5)"]
    assert {line.split(": ")[1] for line in lines[2:]} == {"(0.0, 0.0, 0.0)"}
