"""The corpora of the bundled models, and the speakers held out of them."""

import argparse
import zlib
from pathlib import Path
from typing import NamedTuple

from edge_asr._corpus import Utterance, read_corpus

# Two clips of ESC-10 are under another licence.
_EXCLUDED_NOISE = ("1-40730-A", "2-96460-A")
# Eight words said thousands of times draw in other short words, and learners blur the vowels.
_FINE_TUNED_ON_ONE_IN = {"commands": 7, "speechocean": 3}


class Corpora(NamedTuple):
    training: list[Utterance]
    held_out: dict[str, list[Utterance]]  # by corpus
    noise: list[Path]
    held_out_noise: list[Path]
    set_aside: frozenset[Path]  # of the training recordings, while the network is fine-tuned


def add_corpus_arguments(parser: argparse.ArgumentParser) -> None:
    for name, content in {
        "--librispeech": "train-clean-5, dev-clean, dev-other and test-other; never test-clean",
        "--common-voice": "cv-valid-dev.csv of Common Voice 1",
        "--speechocean": "the train and test folders of speechocean762",
        "--commands": "mini_speech_commands",
        "--an4": "the manifest of AN4's training set",
        "--noise": "ESC-10's folders of clips, and the background noise of Speech Commands",
    }.items():
        parser.add_argument(name, type=Path, nargs="+", required=True, metavar="PATH", help=content)
    parser.add_argument(
        "--test-speakers",
        type=Path,
        required=True,
        help="the speakers of the Speech Commands test set, one a line, who are left out",
    )


def _is_held_out(name: str | None, one_in: int) -> bool:
    return name is not None and zlib.crc32(name.encode()) % one_in == 0


def read_corpora(args: argparse.Namespace) -> Corpora:
    test_speakers = set(args.test_speakers.read_text().split())
    training: list[Utterance] = []
    held_out: dict[str, list[Utterance]] = {}
    set_aside = set()
    # Common Voice 1 does not name its speakers, so none can be held out.
    shares = {"librispeech": 12, "common_voice": 1, "speechocean": 12, "commands": 8, "an4": 6}
    for corpus, one_in in shares.items():
        for path in getattr(args, corpus):
            for utterance in read_corpus(path):
                if corpus == "commands" and utterance.speaker in test_speakers:
                    continue
                if corpus != "common_voice" and _is_held_out(utterance.speaker, one_in):
                    held_out.setdefault(corpus, []).append(utterance)
                else:
                    training.append(utterance)
                    if len(training) % _FINE_TUNED_ON_ONE_IN.get(corpus, 1):
                        set_aside.add(utterance.path.absolute())
    files = [p for folder in args.noise for p in sorted(folder.rglob("*"))]
    noise = [
        p for p in files if p.suffix in (".ogg", ".wav", ".flac") and p.stem not in _EXCLUDED_NOISE
    ]
    # ESC-10's fifth fold shares no source recording with the others.
    unheard = [p for p in noise if p.name.startswith("5-")]
    heard = [p for p in noise if p not in unheard]
    return Corpora(training, held_out, heard, unheard, frozenset(set_aside))
