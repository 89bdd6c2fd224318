"""The flags that say where the data and the work are."""

import argparse
from pathlib import Path


def _corpus(text: str) -> tuple[str, Path]:
    code, path = text.split("=", 1)
    return code, Path(path)


def recipe_parser(description: str | None) -> argparse.ArgumentParser:
    parser = argparse.ArgumentParser(description=description, fromfile_prefix_chars="@")
    add = parser.add_argument
    add("--work", type=Path, required=True, metavar="DIR", help="for checkpoints: about 1 GB")
    add("--test-data", type=Path, required=True, metavar="DIR", help="the test sets, to refuse")
    add("--common-voice", type=Path, required=True, metavar="DIR", help="a subfolder a language")
    add("--corpus", type=_corpus, nargs="+", default=[], metavar="CODE=PATH", help="more speech")
    add("--noise", type=Path, nargs="+", default=[], metavar="DIR", help="recordings of noise")
    add("--rooms", type=Path, nargs="+", default=[], metavar="DIR", help="impulse responses")
    add("--hours", type=int, default=16, metavar="H", help="of augmented speech to fit tables to")
    add("--small-hours", type=float, default=40, metavar="H", help="the same to train further on")
    add("--large-hours", type=float, default=24, metavar="H", help="the same for the large network")
    add("--models", nargs="+", metavar="NAME", help="default: both")
    add("--jobs", type=int, metavar="N")
    return parser
