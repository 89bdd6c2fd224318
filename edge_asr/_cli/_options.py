"""Options that several commands share."""

import argparse
from typing import Any

import edge_asr

_TIMEOUTS = {
    "complete_pause": "the pause that ends a command that cannot go on",
    "extensible_pause": "the pause that ends a command that could go on",
    "incomplete_pause": "the pause after which an unfinished command is given up",
    "wake_window": "the wait for a command after the wake phrase",
    "follow_up": "how long after a command another needs no wake phrase",
    "longest": "the longest utterance",
}


def add_model_options(parser: argparse.ArgumentParser) -> None:
    """Sets `model`, `dictionary` and `language`."""
    add_language_option(parser)
    parser.add_argument(
        "--model",
        metavar="M.eam",
        help="a model file, english, english-large, english-tiny, multilingual or "
        "multilingual-large (default: by the language)",
    )
    parser.add_argument(
        "--dict", dest="dictionary", metavar="FILE", help="pronunciations that take precedence"
    )


def add_language_option(parser: argparse.ArgumentParser) -> None:
    parser.add_argument(
        "--language",
        metavar="CODE",
        help="such as de or pt-BR (default: the grammar's own, or else the model's)",
    )


def add_grammar_options(parser: argparse.ArgumentParser) -> None:
    """Sets `skip` and `lists`."""
    parser.add_argument(
        "--skip",
        action="append",
        metavar="PHRASE",
        help="may be said anywhere, and is left out of the result; may be repeated",
    )
    add_list_option(parser)


def add_list_option(parser: argparse.ArgumentParser) -> None:
    parser.add_argument(
        "--list",
        dest="lists",
        action=_AddList,
        metavar="NAME=FILE",
        help="the values of the rule NAME, one a line; NAME@de=FILE if they are in another "
        "language; may be repeated",
    )


class _AddList(argparse.Action):
    def __call__(self, parser: Any, args: Any, text: Any, flag: str | None = None) -> None:
        name, _, file = text.partition("=")
        if not name or not file:
            raise argparse.ArgumentError(self, f"expected NAME=FILE, not {text!r}")
        if name in (args.lists or ()):
            raise argparse.ArgumentError(self, f"the list {name} is given twice")
        args.lists = (args.lists or {}) | {name: file}


def add_source_options(parser: argparse.ArgumentParser) -> None:
    """What to recognize with. Call it before adding other positional arguments."""
    parser.add_argument("blob", metavar="B.easr", help="a blob, or a grammar to compile first")
    parser.add_argument(
        "--also",
        action="append",
        default=[],
        metavar="B.easr",
        help="decode with this too and take the most likely; may be repeated",
    )
    parser.add_argument(
        "--rescore", metavar="M.eam", help="reorder the best hypotheses with this model's rescorer"
    )
    parser.add_argument(
        "--threshold",
        type=float,
        metavar="T",
        help="the least confidence to accept, 0 to 1 (default: 0.5); 0 turns rejection off",
    )
    add_model_options(parser)
    add_grammar_options(parser)
    add_wake_option(parser)
    parser.add_argument(
        "--spot",
        action="store_true",
        help="find the grammar's phrases inside running talk, with their times",
    )


def add_wake_option(parser: argparse.ArgumentParser) -> None:
    parser.add_argument(
        "--wake",
        action="append",
        metavar="PHRASE",
        help="what must be said before each command; may be repeated",
    )


def add_recognizer_options(parser: argparse.ArgumentParser) -> None:
    """The source options, and those of a stream."""
    add_source_options(parser)
    timeouts = parser.add_argument_group("timeouts of a stream, in seconds")
    for name, meaning in _TIMEOUTS.items():
        timeouts.add_argument("--" + name.replace("_", "-"), type=float, metavar="S", help=meaning)


def source_options(args: argparse.Namespace) -> dict[str, Any]:
    """The keywords that `Recognizer` and `evaluate` share."""
    names = ["model", "dictionary", "language", "wake", "skip", "lists"]
    names += ["threshold", "rescore", "spot"]
    return {"source": [args.blob, *args.also], **{name: getattr(args, name) for name in names}}


def timeout_options(args: argparse.Namespace) -> dict[str, Any]:
    return {name: getattr(args, name) for name in _TIMEOUTS}


def open_recognizer(args: argparse.Namespace, nbest: int = 1) -> "edge_asr.Recognizer":
    return edge_asr.Recognizer(**source_options(args), **timeout_options(args), nbest=nbest)


def add_executor_options(parser: argparse.ArgumentParser) -> None:
    """Sets `jobs` and `cluster`."""
    parser.add_argument(
        "--jobs", type=positive_integer, metavar="N", help="local workers (default: every core)"
    )
    parser.add_argument("--cluster", metavar="ADDRESS", help="run on this Dask scheduler")


def positive_integer(text: str) -> int:
    if not text.isdecimal() or int(text) < 1:
        raise argparse.ArgumentTypeError(f"{text!r} is not a whole number above 0")
    return int(text)
