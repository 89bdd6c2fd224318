"""Synthetic speech in any language. It guards against regression, and measures no accuracy."""

import io
import subprocess

import numpy as np
import soundfile
import soxr

from tests.support.require import require_tool


def speak(voice, text):
    command = [require_tool("espeak-ng"), "--stdout", "-s", "140", "-v", voice, text]
    wav = subprocess.run(command, capture_output=True, check=True).stdout
    samples, rate = soundfile.read(io.BytesIO(wav), dtype="int16")
    return np.pad(soxr.resample(samples // 2, rate, 16000), 3200)
