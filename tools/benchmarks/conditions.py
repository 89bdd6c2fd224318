"""Accuracy on what devices deliver: the orders and the ten words under each of eight conditions,
and the digits as they are.

python -m tools.benchmarks.conditions DATA [--models M...] [--only CONDITION...]

Each condition is a function from samples and a random generator to samples. They share no code
with the augmentation that the models are trained on. `fast` and `high` need SoX.
"""

import argparse
import subprocess
import tempfile
from collections.abc import Callable, Iterator, Sequence
from functools import cache
from pathlib import Path
from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray
from scipy.signal import lfilter

import edge_asr
from edge_asr._audio import SAMPLE_RATE, Samples
from edge_asr._corpus import Utterance, read_corpus
from tools.benchmarks.data import (
    ClipSet,
    add_data_arguments,
    add_noise,
    is_right,
    peak_energy,
    phrase_sets,
    print_row,
)

Random = np.random.Generator
Clips = list[tuple[Utterance, Samples]]

_HOP = SAMPLE_RATE // 100
_FULL_SCALE = 32767
_AGC_TARGET_DBFS = -18
_MUSIC_BARS, _BEAT = 32, SAMPLE_RATE // 2


def _levels_dbfs(wave: NDArray) -> NDArray[np.float64]:
    """Of each 10 ms."""
    blocks = np.pad(wave / _FULL_SCALE, (0, -len(wave) % _HOP)).reshape(-1, _HOP)
    return 10 * np.log10(np.square(blocks).mean(axis=1) + 1e-12)


def _speech_span(samples: Samples) -> slice:
    levels = _levels_dbfs(samples)
    loud = np.flatnonzero(levels >= levels.max() - 30)
    return slice(loud[0] * _HOP, (loud[-1] + 1) * _HOP)


def _rounded(wave: NDArray) -> Samples:
    return np.rint(wave).clip(-_FULL_SCALE, _FULL_SCALE).astype(np.int16)


def chime(samples: Samples, rng: Random) -> Samples:
    """Two notes at the speech's level, which end 0.05 to 0.4 s before it."""
    seconds = np.arange(round(0.15 * SAMPLE_RATE)) / SAMPLE_RATE
    fade = np.minimum(1, np.minimum(seconds, seconds[::-1]) / 0.005)
    notes = (np.sin(2 * np.pi * np.outer(rng.uniform(500, 1400, 2), seconds)) * fade).ravel()
    notes *= np.sqrt(peak_energy(samples) / peak_energy(notes))
    start = _speech_span(samples).start - round(rng.uniform(0.05, 0.4) * SAMPLE_RATE) - len(notes)
    wave = np.pad(samples.astype(float), (max(0, -start), 0))
    wave[max(0, start) :][: len(notes)] += notes
    return _rounded(wave * min(1, _FULL_SCALE / np.abs(wave).max()))


def trimmed(samples: Samples, rng: Random) -> Samples:
    """From the first to the last 10 ms within 30 dB of the loudest."""
    return samples[_speech_span(samples)]


def agc(samples: Samples, rng: Random) -> Samples:
    """Over hiss at -65 dBFS, up to 30 dB of gain that falls at once and rises by 60 dB a second."""
    wave = samples + rng.normal(0, _FULL_SCALE * 10 ** (-65 / 20), len(samples))
    gains_db = [30.0]
    for level in _levels_dbfs(wave):
        gains_db.append(min(gains_db[-1] + 0.6, max(0, _AGC_TARGET_DBFS - level), 30))
    return _rounded(wave * np.repeat(10 ** (np.array(gains_db[1:]) / 20), _HOP)[: len(wave)])


def gate(samples: Samples, rng: Random) -> Samples:
    """Zeros wherever the level is 25 dB below the loudest, after a hold of 50 ms."""
    levels = _levels_dbfs(samples)
    is_open = np.convolve(levels > levels.max() - 25, np.ones(6)) > 0
    return samples * np.repeat(is_open, _HOP)[: len(samples)]


def _plucked(semitones: int, count: int, rng: Random) -> NDArray[np.float64]:
    """A string by Karplus and Strong's method, so many semitones above 110 Hz."""
    period = round(SAMPLE_RATE / (110 * 2 ** (semitones / 12)))
    pluck = lfilter([1], [1, -0.7], rng.uniform(-1, 1, period))
    feedback = np.concatenate([[1], np.zeros(period - 1), [-0.498, -0.498]])
    return lfilter([1], feedback, np.pad(pluck - pluck.mean(), (0, count - period)))


@cache
def _tune() -> Samples:
    """A minute of strings: strummed chords, a bass and a melody, with a shaker."""
    rng, wave = np.random.default_rng(0), np.zeros((4 * _MUSIC_BARS + 2) * _BEAT)
    chords = [(3, 7, 10), (10, 14, 17), (0, 3, 7), (8, 12, 15)]
    for beat in range(4 * _MUSIC_BARS):
        chord, at = chords[beat // 4 % len(chords)], beat * _BEAT
        notes = [(200 * string, note, 0.5) for string, note in enumerate(chord)]
        notes += [(0, chord[0] - 12, 0.8)]
        notes += [(late, rng.choice(chord) + rng.choice([12, 24]), 1) for late in (0, _BEAT // 2)]
        for late, note, strength in notes:
            wave[at + late :][: 2 * _BEAT] += strength * _plucked(note, 2 * _BEAT, rng)
        wave[at + _BEAT // 2 :][:800] += rng.normal(0, 0.5, 800) * np.linspace(1, 0, 800)
    return _rounded(wave[: -2 * _BEAT] * _FULL_SCALE / np.abs(wave).max())


def music(samples: Samples, rng: Random) -> Samples:
    """Synthetic music, 9 dB below the speech."""
    return add_noise(samples, _tune(), 9, rng)


def clipped(samples: Samples, rng: Random) -> Samples:
    """The peak is 18 dB past full scale."""
    return _rounded(samples * (_FULL_SCALE * 10 ** (18 / 20) / np.abs(samples / 1).max()))


def _sox(samples: Samples, *effect: str) -> Samples:
    raw = ["-t", "s16", "-r", str(SAMPLE_RATE), "-c", "1", "-"]
    command = ["sox", "-V1", "--no-dither", *raw, *raw, *effect]
    done = subprocess.run(command, input=samples.tobytes(), stdout=subprocess.PIPE, check=True)
    return np.frombuffer(done.stdout, np.int16)


def fast(samples: Samples, rng: Random) -> Samples:
    return _sox(samples, "tempo", "-s", "1.3")


def high(samples: Samples, rng: Random) -> Samples:
    return _sox(samples, "pitch", "500")


CONDITIONS: dict[str, Callable[[Samples, Random], Samples]] = {
    each.__name__: each for each in (chime, trimmed, agc, gate, music, clipped, fast, high)
}
DIGITS = "digits"


class Score(NamedTuple):
    """In percent of the clips."""

    forced: float  # right when nothing may be rejected
    default: float  # right and accepted at the default threshold
    lost: float  # to that threshold
    wrong: float  # accepted at it, and wrong


def condition_sets(
    data: Path, coffee_grammar: Path, folder: Path, names: Sequence[str] = (*CONDITIONS, DIGITS)
) -> Iterator[tuple[str, Path, Clips]]:
    """Each set's name, grammar and clips. Grammars are written into `folder`."""
    orders = ClipSet("coffee", coffee_grammar, read_corpus(data / "coffee/manifest.tsv"))
    for plain in (orders, phrase_sets(data, folder)[0]):
        clips = [*plain.clips()]
        for name in (name for name in names if name != DIGITS):
            rng = np.random.default_rng(0)
            altered = [(said, CONDITIONS[name](samples, rng)) for said, samples in clips]
            yield f"{plain.name}, {name}", plain.grammar, altered
    if DIGITS in names:
        digits = read_corpus(data / "digits/test.tsv")
        words = sorted({said.words[0] for said in digits})
        (grammar := folder / "digits.txt").write_text("\n".join(words))
        yield DIGITS, grammar, [(said, said.load()) for said in digits]


def score(grammar: Path, clips: Clips, model: str) -> Score:
    def right_and_wrong(threshold: float | None) -> NDArray[np.float64]:
        recognizer = edge_asr.Recognizer(grammar, model=model, threshold=threshold)
        verdicts = [
            is_right(said, heard.text, heard.slots)
            for said, samples in clips
            if (heard := recognizer.recognize(samples)).accepted
        ]
        return 100 * np.array([verdicts.count(True), verdicts.count(False)]) / len(clips)

    (forced, _), (default, wrong) = right_and_wrong(0), right_and_wrong(None)
    return Score(forced, default, forced - default, wrong)


def _print_scores(name: str, by_model: NDArray[np.float64]) -> None:
    print_row(name, *(f"{value:.1f}" for value in by_model.ravel()))


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    add_data_arguments(parser, one_model=False)
    names = [*CONDITIONS, DIGITS]
    parser.add_argument("--only", nargs="+", choices=names, default=names)
    args = parser.parse_args()
    columns = ("forced", "default", "lost", "accepted wrong")
    print_row("percent", *(f"`{model}` {each}" for model in args.models for each in columns))
    print_row(*["---"] * (1 + len(columns) * len(args.models)))
    rows = []
    with tempfile.TemporaryDirectory() as folder:
        sets = condition_sets(args.data, args.coffee_grammar, Path(folder), args.only)
        for name, grammar, clips in sets:
            rows.append(np.array([score(grammar, clips, model) for model in args.models]))
            _print_scores(name, rows[-1])
    _print_scores("mean", np.mean(rows, axis=0))
    is_good = [field in ("forced", "default") for field in Score._fields]
    _print_scores("worst", np.where(is_good, np.min(rows, axis=0), np.max(rows, axis=0)))


if __name__ == "__main__":
    main()
