"""Options that several commands share."""

import argparse


def add_model_options(parser: argparse.ArgumentParser) -> None:
    """Sets `model` and `dictionary`."""
    parser.add_argument(
        "--model", metavar="M.eam", help="a model file, english (the default) or english-tiny"
    )
    parser.add_argument(
        "--dict", dest="dictionary", metavar="FILE", help="pronunciations that take precedence"
    )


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
