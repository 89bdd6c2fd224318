"""A folder of synthetic phrases: a FLAC file for each, and their manifest."""

import io
import re
from collections.abc import Callable, Iterable, Sequence
from pathlib import Path
from typing import NamedTuple

import numpy as np
import soundfile
import soxr
from numpy.typing import NDArray

from edge_asr._audio import SAMPLE_RATE
from edge_asr._base.executor import Executor
from edge_asr._base.files import write_atomically
from edge_asr._base.progress import track
from edge_asr._train.learned.store import in_shards
from edge_asr._train.noises import Random

# No phrase has it, so that the timer benchmark measures words that were not taught together.
TIMER_UNIT = "minute"
_MARGIN, _PEAK, _HISS = 2400, 12000, 8


class Phrase(NamedTuple):
    number: int
    text: str

    @property
    def file_name(self) -> str:
        """The text is in it, so that a run on other corpora never takes old speech for new."""
        return f"{self.number}-{'-'.join(re.findall('[a-z]+', self.text))[:120]}.flac"


def tract_shift(rng: Random) -> float:
    """Playing a phrase so much faster gives its speaker a vocal tract of another length."""
    return rng.uniform(0.88, 1.12)


def save_phrase(
    folder: Path, phrase: Phrase, wave: NDArray[np.float32], rate: float, rng: Random
) -> None:
    """`wave` peaks at 1. It gets the margins and the hiss of a recording."""
    wave = np.pad(_PEAK * soxr.resample(wave, rate, SAMPLE_RATE), _MARGIN)
    samples, flac = (wave + rng.normal(0, _HISS, len(wave))).astype(np.int16), io.BytesIO()
    soundfile.write(flac, samples, SAMPLE_RATE, format="FLAC")
    write_atomically(folder / phrase.file_name, flac.getvalue())


def fill_folder(
    folder: Path,
    texts: Iterable[str],
    speak: Callable[[Path, Sequence[Phrase]], None],
    executor: Executor,
) -> Path:
    """Has `speak` save the phrases that the folder lacks, and returns the manifest of them all."""
    folder.mkdir(parents=True, exist_ok=True)
    phrases = [Phrase(*each) for each in enumerate(texts)]
    shards = in_shards([phrase for phrase in phrases if not (folder / phrase.file_name).exists()])
    for _ in track(executor.map(speak, shards, folder), "Speaking", len(shards)):
        pass
    lines = ["path\ttext", *(f"{phrase.file_name}\t{phrase.text}" for phrase in phrases), ""]
    write_atomically(manifest := folder / "phrases.tsv", "\n".join(lines).encode())
    return manifest
