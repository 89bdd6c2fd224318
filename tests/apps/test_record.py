import os
import pty
import signal
import subprocess

import numpy as np
import pytest

from edge_asr._corpus import read_corpus
from tests.support.cli import EDGE_ASR, ROOT, run_cli
from tests.support.wav import pcm, tones


@pytest.fixture
def command(tmp_path):
    (tmp_path / "list.txt").write_text("stop\ngo\nleft\n")
    return ["record", tmp_path / "list.txt", "-o", tmp_path / "corpus", "--count", "3"]


def speech(*peaks):
    """A sound for each peak, by which its recording can be told from the others."""
    quiet = np.zeros(20_000)
    sounds = [(tones() / np.abs(tones()).max() * peak).clip(-1, 0.999) for peak in peaks]
    return pcm(np.concatenate([part for sound in sounds for part in (quiet, sound)] + [quiet] * 2))


def peaks(folder):
    return {u.text: round(np.abs(u.load() / 32768).max(), 1) for u in read_corpus(folder)}


def prompts(output):
    return [line.split("] ")[1] for line in output.splitlines() if line.startswith("[")]


def test_recording_retaking_and_resuming(rig, command, tmp_path):
    folder = tmp_path / "corpus"
    first_session = speech(0.1, 3, 0.2)
    rig.add_microphone(first_session, unplug_at=len(first_session))
    done = run_cli(*command)
    first, second, third = prompts(done.stderr)
    assert done.returncode == 1 and "clipped" in done.stderr and "unplugged" in done.stderr
    assert peaks(folder) == {first: 0.1, second: 0.2}

    (folder / "0001.wav").unlink()
    rig.add_file_device(speech(0.3, 0.4))
    assert run_cli(*command).returncode == 0
    assert peaks(folder) == {first: 0.3, second: 0.2, third: 0.4}
    assert prompts(run_cli(*command).stderr) == []

    rig.add_file_device(speech(0.5, 0.5, 0.5))
    assert run_cli(*command, "--speaker", 'b "2"').returncode == 0
    assert [u.speaker for u in read_corpus(folder)] == [None] * 3 + ['b "2"'] * 3


def test_enter_goes_back_and_ctrl_c_keeps_the_rest(rig, command, tmp_path):
    rig.add_microphone(speech(0.1, 0.2), speed=5)
    keyboard, terminal = pty.openpty()
    with subprocess.Popen(
        [*EDGE_ASR, *command], stdin=terminal, stderr=subprocess.PIPE, text=True, cwd=ROOT
    ) as process:
        shown = (line for line in process.stderr if line.startswith("["))
        first, second, _ = next(shown), next(shown), next(shown)
        os.write(keyboard, b"\n")
        assert next(shown) == second
        process.send_signal(signal.SIGINT)
        assert process.stderr.read() == ""
    os.close(keyboard)
    os.close(terminal)
    assert peaks(tmp_path / "corpus") == {prompts(first)[0]: 0.1}


def test_another_manifest_is_left_alone(command, tmp_path):
    manifest = tmp_path / "corpus" / "manifest.tsv"
    manifest.parent.mkdir()
    manifest.write_text("path\tintent\na.wav\tgo\n")
    done = run_cli(*command)
    assert done.returncode == 1 and "choose another folder" in done.stderr
    assert manifest.read_text() == "path\tintent\na.wav\tgo\n"
