"""How well each model hears when nothing may be rejected, side by side.

python -m tools.benchmarks.forced_choice DATA [--models M...]
"""

import argparse
import statistics
import subprocess
import tempfile
from collections.abc import Iterable, Iterator
from pathlib import Path

import numpy as np
from scipy.signal import fftconvolve

import edge_asr
from edge_asr._acoustics import load_model
from edge_asr._audio import Samples, load
from edge_asr._corpus import Utterance
from edge_asr._evaluate.intervals import proportion
from edge_asr._runtime.decoder import arena_size
from tools.benchmarks.data import (
    ClipSet,
    add_data_arguments,
    add_noise,
    coffee_sets,
    is_right,
    load_kitchen,
    phrase_sets,
    print_row,
)

_FAR_LEVEL_DB = 21
_FLITE_VOICES = ("slt", "rms", "awb", "kal16")
_TIMER = "#JSGF V1.0; grammar timer; public <set> = set a timer for (1..100) {m} minutes;"

Clips = Iterable[tuple[Utterance, Samples]]


def far_orders(orders: ClipSet, data: Path) -> Clips:
    rooms = [load(path) for path in sorted((data / "rooms/test").glob("*.flac"))]
    kitchen, rng = load_kitchen(data), np.random.default_rng(0)
    for number, (order, samples) in enumerate(orders.clips()):
        wave = fftconvolve(samples.astype(float), rooms[number % len(rooms)].astype(float))
        yield order, add_noise(wave[: len(samples)], kitchen, _FAR_LEVEL_DB, rng)


def synthetic_timers(folder: Path) -> Iterator[tuple[Utterance, Samples]]:
    """Thirteen to nineteen minutes, and thirty to ninety."""
    path = folder / "timer.wav"
    for voice in _FLITE_VOICES:
        for minutes in (*range(13, 20), *range(30, 100, 10)):
            text = f"set a timer for {minutes} minutes"
            subprocess.run(["flite", "-voice", voice, "-t", text, "-o", path], check=True)
            yield Utterance(path, slots={"m": minutes}), load(path)


def score(name: str, grammar: Path, clips: Clips, models: list[str]) -> list[float]:
    recognizers = [edge_asr.Recognizer(grammar, model=model, threshold=0) for model in models]
    verdicts = [
        [is_right(said, heard.text, heard.slots) for heard in results]
        for said, samples in clips
        for results in [[recognizer.recognize(samples) for recognizer in recognizers]]
    ]
    estimates = [e for column in zip(*verdicts, strict=True) if (e := proportion(column))]
    cells = ("{:.1f} ({:.0f} to {:.0f})".format(*(100 * x for x in each)) for each in estimates)
    print_row(name, str(len(verdicts)), *cells)
    return [100 * estimate.value for estimate in estimates]


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    add_data_arguments(parser, one_model=False)
    args = parser.parse_args()
    models, coffee = args.models, coffee_sets(args.data, args.coffee_grammar)
    print_row("percent right", "clips", *(f"`{model}`" for model in models))
    print_row(*["---"] * (2 + len(models)))
    _, *noisy = [score(each.name, each.grammar, each.clips(), models) for each in coffee]
    means = (f"{statistics.mean(column):.1f}" for column in zip(*noisy, strict=True))
    print_row("coffee, mean of 6 to 24 dB", "", *means)
    score("coffee, far", args.coffee_grammar, far_orders(coffee[0], args.data), models)
    with tempfile.TemporaryDirectory() as name:
        for each in phrase_sets(args.data, folder := Path(name)):
            score(each.name, each.grammar, each.clips(), models)
        (grammar := folder / "timer.jsgf").write_text(_TIMER)
        score("-teen and -ty minutes, synthetic", grammar, synthetic_timers(folder), models)
    blobs = [edge_asr.compile(args.coffee_grammar, model=model) for model in models]
    print_row("coffee blob, KiB", "", *(f"{len(blob) / 1024:.0f}" for blob in blobs))
    print_row("arena, KiB", "", *(f"{arena_size(blob) / 1024:.1f}" for blob in blobs))
    quantizers = [load_model(model).quantizer for model in models]
    print_row("look-ahead, ms", "", *(str(10 * q.stride * q.delay) for q in quantizers))


if __name__ == "__main__":
    main()
