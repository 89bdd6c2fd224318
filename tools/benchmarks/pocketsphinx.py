"""PocketSphinx with its default model, as the benchmark's baseline."""

import hashlib
import io
import json
from collections.abc import Callable
from functools import partial
from pathlib import Path

import numpy as np

from edge_asr._audio import SAMPLE_RATE, Samples
from edge_asr._base.errors import import_extra

_HALF_SCALE = 16384


class PocketSphinx:
    def __init__(self, grammar: Path) -> None:
        library = import_extra("pocketsphinx", "benchmark")
        # One pass, as in edge-asr: the default second pass, over a lattice, can take far longer.
        self._decoder = library.Decoder(
            jsgf=str(grammar), samprate=SAMPLE_RATE, bestpath=False, loglevel="FATAL"
        )

    def transcribe(self, samples: Samples) -> str:
        self._decoder.start_utt()
        self._decoder.process_raw(samples.tobytes(), full_utt=True)
        self._decoder.end_utt()
        hypothesis = self._decoder.hyp()
        return hypothesis.hypstr if hypothesis else ""


class CachedPocketSphinx:
    """Keeps each transcript in a file at once, so that a run can be stopped and resumed."""

    def __init__(self, grammar: Path, cache: Path) -> None:
        self._recognizer = PocketSphinx(grammar)
        self._grammar = grammar.read_bytes()
        self._cache = cache
        lines = cache.read_text().splitlines() if cache.exists() else []
        self._known: dict[str, str] = dict(map(json.loads, lines))

    def transcribe(self, samples: Samples) -> str:
        key = hashlib.sha256(self._grammar + samples.tobytes()).hexdigest()
        if key not in self._known:
            self._known[key] = self._recognizer.transcribe(dither(samples))
            with self._cache.open("a") as file:
                print(json.dumps([key, self._known[key]]), file=file)
        return self._known[key]


def dither(samples: Samples) -> Samples:
    """Runs of exact zeros upset PocketSphinx's front end."""
    noise = np.random.default_rng(0).integers(-1, 2, len(samples))
    return np.clip(samples + noise, -32768, 32767).astype(np.int16)


def with_noise_floor(samples: Samples, below_peak_db: float) -> Samples:
    wave = samples * (_HALF_SCALE / np.abs(samples.astype(float)).max(initial=1))
    noise = np.random.default_rng(0).normal(0, _HALF_SCALE / 10 ** (below_peak_db / 20), len(wave))
    return np.rint(wave + noise).astype(np.int16)


def cut_by_its_vad(samples: Samples) -> Samples:
    segmenter = import_extra("pocketsphinx", "benchmark").Segmenter()
    found = list(segmenter.segment(io.BytesIO(samples.tobytes())))
    if not found:
        return samples
    start, end = max(found[0].start_time - 0.1, 0), found[-1].end_time + 0.1
    return samples[round(start * SAMPLE_RATE) : round(end * SAMPLE_RATE)]


# PocketSphinx subtracts the mean cepstrum of the whole clip, so a long and nearly digital silence
# shifts all of its features. Each of these is a remedy that a user could apply.
PREPARATIONS: dict[str, Callable[[Samples], Samples]] = {
    "as it is": lambda samples: samples,
    "noise 60 dB down": partial(with_noise_floor, below_peak_db=60),
    "noise 48 dB down": partial(with_noise_floor, below_peak_db=48),
    "cut by its VAD": cut_by_its_vad,
}
