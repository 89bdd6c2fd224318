"""Perplexity, word error, size and speed of each kind of language model.

python -m tools.benchmarks.language_models DATA [--model M.eam] [--only TABLE]
"""

import argparse
import tempfile
import time
import warnings
from collections.abc import Iterator
from pathlib import Path
from typing import Any

import kaldialign

import edge_asr
from edge_asr._audio import SAMPLE_RATE
from edge_asr._corpus import Utterance, read_corpus, split_words
from edge_asr._evaluate.intervals import error_rate
from edge_asr._language import perplexity, read_grammar
from tools.benchmarks.data import print_row, write_manifest

Rows = Iterator[tuple[str, list[Path]]]


class Table:
    def __init__(self, title: str, utterances: list[Utterance], **compiling: Any) -> None:
        self._said = [utterance.words for utterance in utterances]
        self._clips = [utterance.load() for utterance in utterances]
        self._compiling = compiling
        print()
        print_row(title, "perplexity", "word error (95% interval)", "blob", "times real time")
        print_row(*["---"] * 5)

    def add(self, name: str, grammars: list[Path], **limits: Any) -> None:
        blobs = [edge_asr.compile(path, **self._compiling, **limits) for path in grammars]
        recognizer = edge_asr.Recognizer(blobs, threshold=0)
        start = time.process_time()
        heard = [split_words(recognizer.recognize(clip).text) for clip in self._clips]
        speed = sum(map(len, self._clips)) / SAMPLE_RATE / (time.process_time() - start)
        pairs = zip(self._said, heard, strict=True)
        errors = [kaldialign.edit_distance(*pair)["total"] for pair in pairs]
        rate = error_rate(errors, [len(words) for words in self._said])
        assert rate
        whole = len(grammars) == 1 and not limits
        print_row(
            name,
            f"{perplexity(read_grammar(grammars[0]), self._said):.1f}" if whole else "",
            f"{rate.value:.1%} ({rate.low:.1%} to {rate.high:.1%})",
            f"{sum(map(len, blobs)) >> 10} KiB",
            f"{speed:.0f}",
        )


def an4_models(train: Path, test: Path, folder: Path, **compiling: Any) -> Rows:
    """The test's transcripts are never read; adaptation listens to its recordings."""
    utterances = read_corpus(train)
    words = sorted({word for utterance in utterances for word in utterance.words})
    loop, output = folder / "loop.jsgf", folder / "an4.arpa"
    loop.write_text(f"public <words> = ({' | '.join(words)})+;")
    yield "free word loop", [loop]
    methods: dict[str, dict[str, Any]] = {
        "`--word-pair`": {"word_pair": True},
        "`--order 2`": {"order": 2},
        "`--order 3`": {},
        "`--classes 10`": {"classes": 10},
        "`--classes 10 --adapt`": {"classes": 10, "adapt": test},
        "`--clusters 3`": {"clusters": 3},
    }
    for name, options in methods.items():
        yield name, edge_asr.lm(train, output, **options, **compiling)


def merged_models(train: Path, folder: Path, **compiling: Any) -> Rows:
    """Merging learns from errors, so it needs recordings whose text the model has not seen."""
    utterances, output = read_corpus(train), folder / "merged.arpa"
    aside = sorted({str(utterance.speaker) for utterance in utterances})[::5]
    text = write_manifest(folder / "text.jsonl", [u for u in utterances if u.speaker not in aside])
    spare = write_manifest(folder / "spare.jsonl", [u for u in utterances if u.speaker in aside])
    for order in 2, 3:
        yield f"`--order {order}`, 80% of the text", edge_asr.lm(text, output, order=order)
        paths = edge_asr.lm(text, output, order=order, merge_words=spare, **compiling)
        merged = {token for token in output.read_text().split() if "+" in token}
        yield f"the same with `--merge-words` ({len(merged)} merged)", paths


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("data", type=Path, help="holds an4 and read")
    parser.add_argument("--model", help="default: the bundled English model")
    parser.add_argument("--only", choices=["methods", "merging", "read"])
    args = parser.parse_args()
    warnings.simplefilter("ignore", edge_asr.EdgeAsrWarning)
    with tempfile.TemporaryDirectory() as name:
        folder, an4 = Path(name), args.data / "an4"
        train, test = an4 / "train.tsv", an4 / "test.tsv"
        compiling = {"model": args.model, "dictionary": an4 / "an4.dic"}
        for title, rows in [
            ("methods", an4_models(train, test, folder, **compiling)),
            ("merging", merged_models(train, folder, **compiling)),
        ]:
            if args.only in (None, title):
                table = Table(f"AN4 test, {title}", read_corpus(test), **compiling)
                for row in rows:
                    table.add(*row)
        if args.only in (None, "read"):
            read = args.data / "read/manifest.tsv"
            table = Table("read speech, text seen", read_corpus(read), model=args.model)
            bigram = edge_asr.lm(read, folder / "read.arpa", order=2)
            words = len(read_grammar(bigram[0]).places)
            table.add(f"bigram of {words:,} words", bigram)
            table.add("the same with `--flash 384k`", bigram, flash=384 << 10)


if __name__ == "__main__":
    main()
