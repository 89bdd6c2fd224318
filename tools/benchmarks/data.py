"""What the benchmarks share: test sets, options and scoring."""

import argparse
import json
from collections.abc import Iterator, Mapping
from dataclasses import dataclass
from pathlib import Path

import numpy as np
from numpy.typing import NDArray

from edge_asr._acoustics.archive import ENGLISH_MODELS
from edge_asr._audio import SAMPLE_RATE, Samples, load
from edge_asr._corpus import Utterance, read_corpus

INPUTS = Path(__file__).parent / "inputs"
NOISE_LEVELS_DB = (24, 21, 18, 15, 12, 9, 6)
_ENERGY_BLOCK = 2048
_HALF_SCALE = 16384
# The wake-word benchmark's other phrases, so that the choice is not between two.
_WAKE_RIVALS = ("alexa", "smart mirror", "snow boy", "view glass")


@dataclass(frozen=True)
class ClipSet:
    name: str
    grammar: Path
    utterances: list[Utterance]
    noise: Samples | None = None
    level_db: int = 0

    def clips(self) -> Iterator[tuple[Utterance, Samples]]:
        random = np.random.default_rng(self.level_db)
        for utterance in self.utterances:
            samples = utterance.load()
            if self.noise is not None:
                samples = add_noise(samples, self.noise, self.level_db, random)
            yield utterance, samples


def add_data_arguments(parser: argparse.ArgumentParser, *, one_model: bool = True) -> None:
    parser.add_argument("data", type=Path, help="the test sets, laid out as in docs/figures.md")
    parser.add_argument("coffee_grammar", type=Path, nargs="?", default=INPUTS / "coffee.jsgf")
    if one_model:
        parser.add_argument("--model", help="a name or a file; default: english")
    else:
        parser.add_argument("--models", nargs="+", default=[*ENGLISH_MODELS], help="names or files")


def is_right(utterance: Utterance, text: str, slots: Mapping[str, object]) -> bool:
    if utterance.slots is not None:
        return slots == utterance.slots
    return tuple(text.split()) == utterance.words


def print_row(*cells: str) -> None:
    print("|", " | ".join(cells), "|", flush=True)


def write_manifest(path: Path, utterances: list[Utterance]) -> Path:
    rows = ({"path": str(each.path.resolve()), "text": each.text} for each in utterances)
    path.write_text("".join(json.dumps(row) + "\n" for row in rows))
    return path


def load_kitchen(data: Path) -> Samples:
    return load(data / "noise/test/kitchen.flac")


def coffee_sets(data: Path, grammar: Path) -> list[ClipSet]:
    """The clean orders, then the same in the kitchen at each level."""
    orders, kitchen = read_corpus(data / "coffee/manifest.tsv"), load_kitchen(data)
    noisy = [ClipSet(f"coffee, {db} dB", grammar, orders, kitchen, db) for db in NOISE_LEVELS_DB]
    return [ClipSet("coffee, clean", grammar, orders), *noisy]


def phrase_sets(data: Path, folder: Path) -> list[ClipSet]:
    """The ten words, wake phrases and other words. Their grammars are written into `folder`."""
    words = read_corpus(data / "words/manifest.tsv")
    ten = {" ".join(utterance.words) for utterance in words}
    sets = []
    for name, utterances, rivals in [
        ("ten words", words, ten),
        ("wake phrases", read_corpus(data / "wake/manifest.tsv"), {*ten, *_WAKE_RIVALS}),
        ("other words", read_corpus(data / "words/other.tsv"), ten),
    ]:
        phrases = sorted(rivals | {" ".join(utterance.words) for utterance in utterances})
        grammar = folder / f"{name}.jsgf"
        grammar.write_text(f"#JSGF V1.0;\ngrammar g;\npublic <phrase> = {' | '.join(phrases)};\n")
        sets.append(ClipSet(name, grammar, utterances))
    return sets


def add_noise(
    speech: Samples,
    noise: Samples,
    level_db: float,
    random: np.random.Generator,
    block: int = _ENERGY_BLOCK,
) -> Samples:
    """Mix as Picovoice's speech-to-intent benchmark does: by each signal's loudest block."""
    start = random.integers(len(noise) - len(speech) + 1)
    stretch = noise[start : start + len(speech)].astype(float)
    gain = np.sqrt(peak_energy(speech, block) / peak_energy(stretch, block) / 10 ** (level_db / 10))
    mixture = speech + gain * stretch
    return np.round(mixture * _HALF_SCALE / np.abs(mixture).max()).astype(np.int16)


def peak_energy(signal: NDArray, block: int = _ENERGY_BLOCK) -> float:
    blocks = signal[: len(signal) // block * block].reshape(-1, block)
    return float(np.square(blocks, dtype=float).sum(axis=1).max())


def speech_span(samples: Samples) -> slice:
    """From 0.1 s before the first 10 ms within 30 dB of the loudest, to 0.1 s after the last."""
    hop = SAMPLE_RATE // 100
    energy = np.square(samples[: len(samples) // hop * hop], dtype=float).reshape(-1, hop).sum(1)
    loud = np.flatnonzero(energy >= energy.max() / 1000)
    return slice(max(loud[0] - 10, 0) * hop, (loud[-1] + 11) * hop)
