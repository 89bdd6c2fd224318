"""Estimate the G2P model: python -m tools.recipes.g2p cmudict.dict"""

import argparse
import re
import time
import zlib
from pathlib import Path

from kaldialign import edit_distance

from edge_asr._base.files import write_atomically
from edge_asr._language.lexicon import read_dictionary
from edge_asr._language.lexicon.g2p import MODEL_PATH, G2pModel
from edge_asr._language.lexicon.phones import Pronunciation
from tools.recipes.g2p.align import align
from tools.recipes.g2p.ngrams import estimate

Dictionary = dict[str, list[Pronunciation]]

NGRAMS = 400_000


def hold_out(words: Dictionary) -> tuple[Dictionary, Dictionary]:
    """Nine tenths of the words to learn from, and a sixth of the rest to score."""
    unseen = [word for word in words if zlib.crc32(word.encode()) % 20 < 2]
    seen = dict(words)
    for word in unseen:
        del seen[word]
    return seen, {word: words[word] for word in sorted(unseen)[::6]}


def build(words: Dictionary) -> bytes:
    return estimate(align([(word, phones) for word in words for phones in words[word]]), NGRAMS)


def report(model: G2pModel, words: Dictionary) -> None:
    started = time.process_time()
    guesses = {word: model.guess(word) or [()] for word in words}
    seconds = time.process_time() - started
    nearest = [
        min(
            (edit_distance(phones, guesses[word][0])["total"], len(phones))
            for phones in words[word]
        )
        for word in words
    ]
    edits, lengths = zip(*nearest, strict=True)
    all_wrong = sum(set(guesses[word]).isdisjoint(words[word]) for word in words)
    print(f"held-out words: {len(words)}")
    print(f"word error, first guess: {1 - edits.count(0) / len(words):.1%}")
    print(f"phone error, first guess: {sum(edits) / sum(lengths):.1%}")
    print(f"word error, any guess: {all_wrong / len(words):.1%}")
    print(f"guesses a word: {sum(map(len, guesses.values())) / len(words):.2f}")
    print(f"CPU time a word: {1000 * seconds / len(words):.1f} ms")


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("cmudict", help="cmudict.dict from github.com/cmusphinx/cmudict")
    parser.add_argument("--model", type=Path, default=MODEL_PATH)
    parser.add_argument("--evaluate", action="store_true", help="only score the existing model")
    args = parser.parse_args()
    entries = read_dictionary(args.cmudict)
    seen, held_out = hold_out({w: entries[w] for w in entries if re.fullmatch("[a-z']+", w)})
    if not args.evaluate:
        write_atomically(args.model, build(seen))
    report(G2pModel(args.model.read_bytes()), held_out)


if __name__ == "__main__":
    main()
