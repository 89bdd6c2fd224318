import subprocess
import sys

import numpy as np
import pytest

from edge_asr._audio import load
from tests.support.cli import ROOT
from tests.support.wav import pcm, tones

CLIP = pcm(tones(seconds=1))
CAPTURE = """
import sys
from edge_asr import AudioError
from edge_asr._audio import microphone
{setup}
blocks = microphone.microphone_blocks({device!r})  # Left open at exit, as callers may leave it.
count = 0
try:
    while count < {count}:
        count += sys.stdout.buffer.write(next(blocks).tobytes()) // 2
except AudioError as error:
    sys.exit(str(error))
"""


def capture(device=None, count=16000, setup=""):
    """PortAudio lists devices once, so each rig needs a new process."""
    script = CAPTURE.format(device=device, count=count, setup=setup)
    done = subprocess.run([sys.executable, "-c", script], capture_output=True, cwd=ROOT, timeout=60)
    return np.frombuffer(done.stdout, np.int16)[:count], done.stderr.decode(), done.returncode


def test_samples_arrive_exactly(rig):
    rig.add_file_device(CLIP)
    samples, errors, status = capture()
    assert (errors, status) == ("", 0)
    assert np.array_equal(samples, CLIP)


@pytest.mark.parametrize(("rate", "channels"), [(44100, 1), (48000, 2), (32000, 4)])
def test_a_microphone_with_one_format(rig, rate, channels):
    signal = pcm(tones(rate, 1))
    rig.add_microphone(np.stack([signal] * channels, axis=1), rate=rate)
    samples, errors, status = capture()
    assert (errors, status) == ("", 0)
    assert np.array_equal(samples, load(signal, rate))


def test_overflow_warns_and_recording_goes_on(rig):
    rig.add_microphone(CLIP, overflow_at=4000)
    samples, errors, status = capture()
    assert status == 0 and errors.count("default: overflow at") == 1
    assert np.array_equal(samples, CLIP)


@pytest.mark.parametrize("fault", ["unplug_at", "stall_at"])
def test_a_lost_device_is_reported(rig, fault):
    rig.add_microphone(CLIP, **{fault: 4000})
    samples, errors, status = capture(setup="microphone._STALL_SECONDS = 1")
    assert status == 1 and "default: the microphone stopped; was it unplugged?" in errors
    assert np.array_equal(samples[:3500], CLIP[:3500])


def test_a_muted_device_is_reported_once(rig):
    rig.add_file_device(np.zeros(200_000, np.int16))
    assert capture(count=190_000)[1].count("default: only silence") == 1


@pytest.mark.parametrize(("device", "sign"), [("usb", 1), ("HEAD", -1), (0, 1), ("1", -1)])
def test_choosing_a_device(rig, device, sign):
    rig.add_file_device(CLIP, "usb")
    rig.add_file_device(-CLIP, "usb_headset")
    assert np.array_equal(capture(device)[0], sign * CLIP)


@pytest.mark.parametrize(("device", "problem"), [("us", "several"), ("7", "no microphone")])
def test_a_bad_choice_lists_the_devices(rig, device, problem):
    rig.add_file_device(CLIP, "usb")
    rig.add_file_device(CLIP, "usb7")
    errors = capture(device)[1]
    assert errors.startswith(problem) and errors.endswith("choose from 0 (usb), 1 (usb7)\n")


def test_no_device(rig):
    assert "no microphone found" in capture()[1]


def test_no_portaudio():
    setup = "import ctypes.util; ctypes.util.find_library = lambda name: None"
    assert "apt install libportaudio2" in capture(setup=setup)[1]
