"""Measures skip phrases and changing lists.

    python -m tools.benchmarks.grammars DATA [--model M.eam] [--penalties]

The coffee grammar's <ask> phrases are moved to `skip`. With --penalties it shows instead how the
penalty of a skip phrase was chosen, on AN4's training speakers. Times are CPU seconds.
"""

import argparse
import gzip
import random
import re
import statistics
import time
import warnings
from pathlib import Path
from unittest import mock

import numpy as np

import edge_asr
from edge_asr._audio import Samples, load
from edge_asr._compile.blob import describe_blob
from edge_asr._corpus import read_corpus
from edge_asr._language.automata import skipping
from edge_asr._language.lexicon.english import DICTIONARY_PATH
from edge_asr._language.lexicon.numbers import BELOW_TWENTY, TENS
from tools.benchmarks.data import add_data_arguments, add_noise, coffee_sets, is_right, print_row

NAMES = 500
PHONE = """public <call> = (call | ring) <name> {name} [at (home | work) {place}];
public <text> = send a message to <name> {name};
public <stop> = hang up | cancel;"""
CARRIERS = ("enter", "rubout", "erase")  # AN4's sentences often begin with one.
NUMBER_WORDS = (*BELOW_TWENTY, *TENS.values(), "oh", "hundred", "thousand")
POLITE = ("please", "thank you", "could you", "can you", "i want to", "okay", "now", "for me")


def moved_to_skip(grammar: str) -> tuple[str, list[str]]:
    ask = re.search(r"<ask> =([^;]*);", grammar)
    assert ask, "the grammar has no <ask>"
    return grammar.replace(ask[0], "").replace("<ask>", ""), ask[1].split("|")


def measure_skipping(data: Path, grammar: Path, model: str | None) -> None:
    bare, phrases = moved_to_skip(grammar.read_text())
    sets = coffee_sets(data, grammar)
    others = [each.load() for each in read_corpus(data / "read/manifest.tsv")]
    print_row("<ask>", "clean", "6 to 24 dB", "6 dB", "read accepted", "blob KiB", "arena KiB")
    for name, blob in [
        ("in the grammar", edge_asr.compile(grammar, model=model)),
        ("skipped", edge_asr.compile(bare, model=model, skip=phrases)),
    ]:
        recognizer, facts, shares = edge_asr.Recognizer(blob), describe_blob(blob), []
        for each in sets:
            heard = ((said, recognizer.recognize(samples)) for said, samples in each.clips())
            right = sum(r.accepted and is_right(said, r.text, r.slots) for said, r in heard)
            shares.append(right / len(each.utterances))
        cells = (f"{share:.1%}" for share in (shares[0], statistics.mean(shares[1:]), shares[-1]))
        accepted = sum(recognizer.recognize(samples).accepted for samples in others)
        sizes = (f"{facts[key] / 1024:.0f}" for key in ("blob_bytes", "arena_bytes"))
        print_row(name, *cells, f"{accepted} of {len(others)}", *sizes)


def measure_penalties(data: Path, model: str | None) -> None:
    """Strings of numbers, each clean and in noise at 6 dB. Too high a penalty loses those that
    begin with a carrier, and too low a one lets skip phrases pass for any word."""
    grammar = f"public <r> = ({' | '.join(NUMBER_WORDS)})+;"
    noises = [load(path) for path in sorted((data / "noise/train").iterdir())]
    rng = np.random.default_rng(0)
    carried: list[tuple[list[str], Samples]] = []
    bare: list[tuple[list[str], Samples]] = []
    for number, each in enumerate(read_corpus(data / "an4/train.tsv")):
        kept = [word for word in each.words if word not in CARRIERS]
        if kept and set(kept) <= set(NUMBER_WORDS) and (number % 3 == 0 or kept != [*each.words]):
            clean = each.load()
            for samples in clean, add_noise(clean, noises[number % len(noises)], 6, rng):
                (bare if kept == [*each.words] else carried).append((kept, samples))
    print_row("penalty", "right, with a carrier", "right, without", "an unlisted carrier ignored")
    for penalty in (0, 1, 2, 4, 8):
        with mock.patch.object(skipping, "SKIP_PENALTY", penalty):
            listed = edge_asr.Recognizer(grammar, model=model, skip=CARRIERS + POLITE)
            unlisted = edge_asr.Recognizer(grammar, model=model, skip=POLITE)
        cells = [
            f"{sum(each.recognize(x).text.split() == kept for kept, x in clips)} of {len(clips)}"
            for each, clips in [(listed, carried), (listed, bare), (unlisted, carried)]
        ]
        print_row(str(penalty), *cells)


def random_names(rng: random.Random, words: list[str], unknown_share: float) -> list[str]:
    """Two dictionary words each. An unknown surname is the halves of two others."""

    def surname() -> str:
        one, other = rng.sample(words, 2)
        return one[:4] + other[-4:] if rng.random() < unknown_share else one

    return [f"{rng.choice(words)} {surname()}".title() for _ in range(NAMES)]


def measure_lists(model: str | None) -> None:
    entries = gzip.decompress(DICTIONARY_PATH.read_bytes()).decode().splitlines()
    words = [word for line in entries if re.fullmatch("[a-z]{4,8}", word := line.split()[0])]
    rng = random.Random(0)
    recognizer = edge_asr.Recognizer(PHONE, model=model, lists={"name": ["Ann"]})
    print_row(f"`set_lists`, {NAMES} new names", "median of 5", "slowest")
    for name, share in [("all in the dictionary", 0.0), ("a fifth of the surnames guessed", 0.2)]:
        seconds = []
        for _ in range(5):
            names = random_names(rng, words, share)
            started = time.process_time()
            recognizer.set_lists({"name": names})
            seconds.append(time.process_time() - started)
        print_row(name, f"{statistics.median(seconds):.2f} s", f"{max(seconds):.2f} s")


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    add_data_arguments(parser)
    parser.add_argument("--penalties", action="store_true")
    args = parser.parse_args()
    warnings.simplefilter("ignore", edge_asr.EdgeAsrWarning)
    if args.penalties:
        measure_penalties(args.data, args.model)
    else:
        measure_skipping(args.data, args.coffee_grammar, args.model)
        print()
        measure_lists(args.model)


if __name__ == "__main__":
    main()
