"""What the energy VAD costs in accuracy: commands that follow a rest, with it on and off.

python -m tools.benchmarks.idle DATA [--model M]
"""

import argparse
import tempfile
from pathlib import Path

import numpy as np
from edge_asr._native import lib
from scipy.signal import lfilter

import edge_asr
from edge_asr._audio import SAMPLE_RATE, Samples
from edge_asr._runtime.decoder import Decoder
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

_LEVELS_DB = (30, 15, 6)
_SECONDS_BEFORE, _SECONDS_AFTER = 3, 2


def noises(data: Path) -> dict[str, Samples]:
    white = np.random.default_rng(0).normal(0, 300, 60 * SAMPLE_RATE)
    rumble = lfilter([1], [1, -0.98], white)
    steady = {"hiss": white.astype(np.int16), "rumble": rumble.astype(np.int16)}
    return steady | {"kitchen": load_kitchen(data)}


def measure(blob: bytes, clip_set: ClipSet, noise: Samples, level_db: int) -> list[str]:
    gated, ungated = Decoder(blob), Decoder(blob)
    ungated.set(lib.EASR_IDLE_GATE, False)
    random, right, idle_ms = np.random.default_rng(level_db), [0, 0], 0
    lead = _SECONDS_BEFORE * SAMPLE_RATE
    for utterance, speech in clip_set.clips():
        padded = np.pad(speech, (lead, _SECONDS_AFTER * SAMPLE_RATE))
        samples = add_noise(padded, noise, level_db, random)
        for index, decoder in enumerate((gated, ungated)):
            results = decoder.feed(samples[:lead])
            idle_ms += decoder.count(lib.EASR_IDLE_MS)
            results += decoder.feed(samples[lead:]) + decoder.finish()
            heard = [is_right(utterance, r.text, r.slots) for r in results if r.accepted]
            right[index] += heard == [True]
    count = len(clip_set.utterances)
    return [str(count), *map(str, right), f"{idle_ms / (1000 * _SECONDS_BEFORE * count):.0%}"]


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    add_data_arguments(parser)
    args = parser.parse_args()
    print_row("test", "clips", "right with the VAD", "right without", "of the lead-in at rest")
    print_row(*["---"] * 5)
    with tempfile.TemporaryDirectory() as folder:
        words, wake, _ = phrase_sets(args.data, Path(folder))
        for clip_set in (words, wake, coffee_sets(args.data, args.coffee_grammar)[0]):
            blob = edge_asr.compile(clip_set.grammar, model=args.model)
            for name, noise in noises(args.data).items():
                for level_db in _LEVELS_DB:
                    title = f"{clip_set.name.split(',')[0]}, {name} at {level_db} dB"
                    print_row(title, *measure(blob, clip_set, noise, level_db))


if __name__ == "__main__":
    main()
