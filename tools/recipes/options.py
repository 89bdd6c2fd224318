"""The flags that say where the data and the work are."""

import argparse
import math
from pathlib import Path

from tools.recipes.english.sources import add_corpus_arguments


def _corpus(text: str) -> tuple[str, Path]:
    code, path = text.split("=", 1)
    return code, Path(path)


def recipe_parser(description: str | None) -> argparse.ArgumentParser:
    parser = argparse.ArgumentParser(description=description, fromfile_prefix_chars="@")
    add = parser.add_argument
    add("--work", type=Path, required=True, metavar="DIR", help="for checkpoints: about 20 GB")
    add("--test-data", type=Path, required=True, metavar="DIR", help="the test sets, to refuse")
    add_corpus_arguments(parser)
    add("--languages", type=Path, metavar="DIR", help="Common Voice, a subfolder for each language")
    add("--corpus", type=_corpus, nargs="+", default=[], metavar="CODE=PATH", help="more of one")
    add("--phrases", type=int, default=6000, metavar="N", help="of synthetic speech, 4 s each")
    add("--noise", type=Path, nargs="+", default=[], metavar="DIR", help="recordings of noise")
    add("--rooms", type=Path, nargs="+", default=[], metavar="DIR", help="impulse responses")
    add("--wav2vec2", default="facebook/wav2vec2-base-960h", help="a name, or a folder")
    add("--whisper", default="openai/whisper-base", help="for speech without text; or a folder")
    add("--whisper-hours", type=float, default=math.inf, metavar="H", help="default: all of it")
    add("--senones", type=int, default=880, metavar="N", help="of the multilingual models")
    add(
        "--teacher-hours", type=float, default=math.inf, metavar="H", help="default: all the speech"
    )
    add("--large-hours", type=float, metavar="H", help="of augmented audio for english-large")
    add("--small-hours", type=float, metavar="H", help="the same for english")
    add("--tiny-hours", type=float, metavar="H", help="the same for english-tiny")
    add("--multilingual-hours", type=float, default=65, metavar="H", help="the same for it")
    add("--multilingual-large-hours", type=float, default=60, metavar="H", help="the same for it")
    add("--table-hours", type=int, default=16, metavar="H", help="to fit their first tables to")
    add("--further", type=Path, metavar="DIR", help="the models to train on; default: the bundled")
    add("--device", default="cpu", help="where the students train, such as cuda")
    add("--jobs", type=int, metavar="N")
    add("--cluster", metavar="ADDRESS", help="a Dask scheduler whose workers see the same files")
    return parser
