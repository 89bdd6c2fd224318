"""Measures how compiling, the blob, the arena and decoding grow with the number of phrases.

    python -m tools.benchmarks.growth CORPUS [--model M.eam]

Every list holds the corpus's ten commonest transcripts of two to four words, and is filled with
random phrases of two to four dictionary words. The recordings of those ten are decoded as streams.
"""

import argparse
import gzip
import random
import tempfile
import time
import warnings
from collections import Counter
from pathlib import Path

from edge_asr._native import lib

import edge_asr
from edge_asr._compile.blob import describe_blob
from edge_asr._corpus import Utterance, read_corpus
from edge_asr._language.lexicon.english import DICTIONARY_PATH
from edge_asr._runtime.decoder import Decoder

COUNTS = (10, 100, 1000, 10000)
VOCABULARY_WORDS = 1000
COLUMNS = "phrases,compile s,nodes,blob KiB,arena KiB,mean tokens,CPU ms per s of audio,right"


def phrase_list(spoken: list[str], count: int) -> str:
    rng = random.Random(0)
    entries = gzip.decompress(DICTIONARY_PATH.read_bytes()).decode().splitlines()
    words = [word for word in (line.split()[0] for line in entries) if word.isalpha()]
    vocabulary = rng.sample([word for word in words if 3 <= len(word) <= 7], VOCABULARY_WORDS)
    phrases = dict.fromkeys(spoken)
    while len(phrases) < count:
        phrases[" ".join(rng.choices(vocabulary, k=rng.randint(2, 4)))] = None
    return "\n".join(phrases)


def measure(grammar: Path, model: str | None, clips: list[Utterance]) -> list[str]:
    started = time.process_time()
    blob = edge_asr.compile(grammar, model=model)
    compiling = time.process_time() - started
    facts, decoder = describe_blob(blob), Decoder(blob)
    decoder.set(lib.EASR_THRESHOLD, 0)
    decoding, seconds, tokens, frames, right = 0.0, 0.0, 0, 0, 0
    for clip in clips:
        samples = clip.load()
        started = time.process_time()
        results = decoder.feed(samples)
        tokens += decoder.count(lib.EASR_TOKEN_FRAMES)
        frames += decoder.frames()
        results += decoder.finish()
        decoding += time.process_time() - started
        seconds += len(samples) / lib.EASR_SAMPLE_RATE
        right += [result.text for result in results if result.accepted] == [" ".join(clip.words)]
    return [
        f"{compiling:.1f}",
        f"{facts['nodes']:,}",
        f"{facts['blob_bytes'] / 1024:,.0f}",
        f"{facts['arena_bytes'] / 1024:.0f}",
        f"{tokens / frames:.0f}",
        f"{1000 * decoding / seconds:.1f}",
        f"{right}/{len(clips)}",
    ]


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("corpus")
    parser.add_argument("--model")
    args = parser.parse_args()
    warnings.simplefilter("ignore", edge_asr.EdgeAsrWarning)  # Random words do sound alike.
    corpus = [clip for clip in read_corpus(args.corpus) if 2 <= len(clip.words) <= 4]
    commonest = dict(Counter(clip.words for clip in corpus).most_common(COUNTS[0]))
    clips = [clip for clip in corpus if clip.words in commonest]
    print("|", " | ".join(COLUMNS.split(",")), "|\n" + "|---" * len(COLUMNS.split(",")) + "|")
    with tempfile.TemporaryDirectory() as folder:
        grammar = Path(folder, "phrases.txt")
        for count in COUNTS:
            grammar.write_text(phrase_list([" ".join(words) for words in commonest], count))
            row = [f"{count:,}", *measure(grammar, args.model, clips)]
            print("|", " | ".join(row), "|", flush=True)


if __name__ == "__main__":
    main()
