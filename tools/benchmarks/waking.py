"""Missed wake phrases against false alarms, as in Picovoice's wake-word benchmark.

python -m tools.benchmarks.waking DATA --speech CORPUS... [--models M...] [--micro-wake-word]

Each recording of a phrase, and the talk, is put 10 dB over the kitchen. An hour of talk counts as
five, since people talk for a fifth of that benchmark's time.
"""

import argparse
from collections.abc import Iterator, Sequence
from itertools import product
from pathlib import Path
from typing import NamedTuple

import numpy as np
from numpy.typing import ArrayLike

import edge_asr
from edge_asr import Recognizer, Waking
from edge_asr._acoustics.archive import ENGLISH_MODELS
from edge_asr._audio import SAMPLE_RATE, Samples
from edge_asr._base.errors import import_extra
from edge_asr._corpus import read_corpus
from edge_asr._runtime.decoder import DEFAULT_THRESHOLD
from tools.benchmarks.data import add_noise, load_kitchen, print_row
from tools.benchmarks.scenes import add_speech_argument, talk_in

_LEVEL_DB, _BLOCK = 10, 512
_MARGINS = (2 * SAMPLE_RATE, SAMPLE_RATE)
_SENTENCE = 6 * SAMPLE_RATE  # Talk is brought to its level in pieces of about this length.
_TALKING_SHARE = 0.2
_LENIENT = 0.05
_MICRO_PHRASES = ("alexa", "hey jarvis")  # of the few that microWakeWord has models for
_COMMAND = "open the garage door\n"


class Scene(NamedTuple):
    said: dict[str, list[Samples]]  # by phrase
    talk: list[Samples]

    @property
    def tens_of_hours(self) -> float:
        return sum(map(len, self.talk)) / SAMPLE_RATE / 36000 / _TALKING_SHARE


def scene_of(data: Path, speech: Sequence[Path]) -> Scene:
    kitchen, random = load_kitchen(data), np.random.default_rng(0)

    def mixed(samples: Samples) -> Samples:
        return add_noise(samples, kitchen, _LEVEL_DB, random, _BLOCK)

    said: dict[str, list[Samples]] = {}
    for clip in read_corpus(data / "wake/manifest.tsv"):
        said.setdefault(" ".join(clip.words), []).append(mixed(np.pad(clip.load(), _MARGINS)))
    pieces = (np.array_split(each, len(each) // _SENTENCE + 1) for each in talk_in(speech))
    return Scene(said, [np.concatenate([*map(mixed, own)]) for own in pieces])


def confidences(blob: bytes, spot: bool, samples: Samples) -> list[float]:
    wakings: list[Waking] = []
    recognizer = Recognizer(blob, spot=spot, threshold=_LENIENT, on_wake=wakings.append)
    results = list(recognizer.stream(samples))
    return [each.confidence for each in (results if spot else wakings)]


def _percent(missed: ArrayLike) -> str:
    return f"{np.mean(np.asarray(missed)):.0%}" if np.size(missed) else "no recordings"


def figures(scene: Scene, phrase: str, model: str, spot: bool) -> Iterator[str]:
    grammar, wake = (f"{phrase}\n", None) if spot else (_COMMAND, phrase)
    blob = edge_asr.compile(grammar, model=model, wake=wake, spot=spot)
    hits = np.array(
        [max(confidences(blob, spot, s), default=0) for s in scene.said.get(phrase, ())]
    )
    false = np.array([each for s in scene.talk for each in confidences(blob, spot, s)])
    bar = [*sorted(false, reverse=True), 0][min(int(scene.tens_of_hours), len(false))]
    yield _percent(hits <= bar)
    yield _percent(hits < DEFAULT_THRESHOLD)
    yield f"{np.sum(false >= DEFAULT_THRESHOLD) / scene.tens_of_hours:.1f}"


def micro_figures(scene: Scene, phrase: str) -> Iterator[str]:
    """microWakeWord's, at its own threshold."""
    library = import_extra("pymicro_wakeword", "benchmark")
    detector = library.MicroWakeWord.from_builtin(library.Model(phrase.replace(" ", "_")))

    def wakings(samples: Samples) -> int:
        detector.reset()
        count = 0
        for features in library.MicroWakeWordFeatures().process_streaming(samples.tobytes()):
            if detector.process_streaming(features):
                count += 1
                detector.reset()
        return count

    yield ""
    yield _percent([not wakings(samples) for samples in scene.said.get(phrase, ())])
    yield f"{sum(map(wakings, scene.talk)) / scene.tens_of_hours:.1f}"


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("data", type=Path, help="holds wake and noise/test")
    parser.add_argument("--models", nargs="*", default=[*ENGLISH_MODELS], help="names or files")
    parser.add_argument("--micro-wake-word", action="store_true", help="run it, and its phrases")
    add_speech_argument(parser)
    args = parser.parse_args()
    if not args.speech:
        parser.error("false alarms need --speech")
    scene = scene_of(args.data, args.speech)
    rates = ("missed at one false alarm in 10 hours", "missed by default", "false alarms then")
    print_row("system", "phrase", *rates)
    print_row(*["---"] * 5)
    others = _MICRO_PHRASES if args.micro_wake_word else ()
    for model, spot in product(args.models, (True, False)):
        name = f"`{Path(model).stem}`, `--{'spot' if spot else 'wake'}`"
        for phrase in dict.fromkeys([*scene.said, *(others if spot else ())]):
            print_row(name, phrase, *figures(scene, phrase, model, spot))
    for phrase in others:
        print_row("microWakeWord", phrase, *micro_figures(scene, phrase))


if __name__ == "__main__":
    main()
