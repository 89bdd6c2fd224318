"""Accuracy against the cost of the search, on the speakers held out of the bundled models.

The corpora are given as for tools/recipes/train_english.py.
"""

import argparse
from dataclasses import replace
from pathlib import Path

from edge_asr._acoustics import load_model
from tools.benchmarks.data import print_row, write_manifest
from tools.recipes.english_corpora import add_corpus_arguments, read_corpora
from tools.recipes.english_trials import Bench, make_trials

_SHARES = (0.4, 0.6, 0.8, 1, 1.3, 2)  # of the model's own beam
_COLUMNS = ("phrases clean", "phrases noisy", "commands clean", "commands noisy")


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--model", help="default: the bundled English model")
    parser.add_argument(
        "--held-out",
        type=Path,
        metavar="FILE.jsonl",
        help="also list the held-out sentences here, for benchmark_listening --speech",
    )
    add_corpus_arguments(parser)
    args = parser.parse_args()
    model, corpora = load_model(args.model), read_corpora(args)
    if args.held_out:
        sentences = corpora.held_out["librispeech"] + corpora.held_out["speechocean"]
        write_manifest(args.held_out, sentences)
    bench, usual = Bench(make_trials(model, corpora), model), model.settings
    print_row("beam, nats", "tokens a frame", *_COLUMNS)
    for share in _SHARES:
        beam, restart = share * usual.beam, share * usual.restart_penalty
        changed = replace(model, settings=replace(usual, beam=beam, restart_penalty=restart))
        rates = bench.rates(changed)
        right = (f"{rates[column]:.1f}%" for column in _COLUMNS)
        print_row(f"{beam:.0f}", f"{bench.mean_tokens(changed):.0f}", *right)


if __name__ == "__main__":
    main()
