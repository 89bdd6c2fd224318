"""Test signals, and WAV files built byte by byte."""

import io
import struct

import numpy as np
import soundfile


def tones(rate=16000, seconds=0.5):
    """The same float signal at any rate, fading in and out."""
    time = np.arange(round(rate * seconds)) / rate
    fade = np.sin(np.pi * time / seconds) ** 2
    return fade * sum(0.15 * np.sin(2 * np.pi * hertz * time) for hertz in (220, 950, 2700))


def pcm(signal):
    return np.rint(signal * 32768).astype(np.int16)


def snr(reference, samples):
    assert len(samples) == len(reference)
    error = np.sum((samples.astype(float) - reference) ** 2)
    return 10 * np.log10(np.sum(reference.astype(float) ** 2) / max(error, 1e-9))


def encode(signal, rate=16000, format="WAV", subtype=None):
    file = io.BytesIO()
    soundfile.write(file, signal, rate, subtype, format=format)
    return file.getvalue()


def riff_chunk(tag, body):
    return tag + struct.pack("<I", len(body)) + body + b"\0" * (len(body) % 2)


def wav_bytes(samples, *, before=b"", after=b"", size=None):
    """16 kHz mono, with other chunks around the data and perhaps a false size."""
    layout = riff_chunk(b"fmt ", struct.pack("<HHIIHH", 1, 1, 16000, 32000, 2, 16))
    data = b"data" + struct.pack("<I", samples.nbytes if size is None else size) + samples.tobytes()
    return riff_chunk(b"RIFF", b"WAVE" + layout + before + data + after)
