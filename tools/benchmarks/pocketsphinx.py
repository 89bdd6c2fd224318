"""PocketSphinx with its default model, as the benchmark's baseline."""

import hashlib
import json
from pathlib import Path

import numpy as np

from edge_asr._audio import SAMPLE_RATE, Samples
from edge_asr._base.errors import import_extra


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
