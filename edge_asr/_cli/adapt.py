"""edge-asr adapt"""

import argparse
from typing import Any

from edge_asr._adapt import adapt
from edge_asr._adapt.methods import NAMES
from edge_asr._cli._options import add_model_options
from edge_asr._cli._output import print_json


def add_arguments(parser: argparse.ArgumentParser) -> None:
    add = parser.add_argument
    add("corpus", metavar="CORPUS", help="recordings of the voice, microphone or room")
    add("-o", "--output", required=True, metavar="M2.eam")
    add_model_options(parser)
    add("--method", choices=NAMES, help="default: the best by cross-validation")
    add("--grammar", metavar="GRAMMAR", help="the commands; needed if there are no transcripts")
    add("--prototypes", metavar="CORPUS", help="the same sentences by other speakers, for aligned")
    add("--json", action="store_true", help="print the outcome as one JSON object")


def run(args: argparse.Namespace) -> None:
    names = ("model", "method", "grammar", "prototypes", "dictionary", "language")
    summary = adapt(args.corpus, args.output, **{name: getattr(args, name) for name in names})
    if args.json:
        print_json(summary)
    else:
        _print_outcome(summary)


def _print_outcome(summary: dict[str, Any]) -> None:
    method, before, after = (summary[key] for key in ("method", "error_before", "error_after"))
    if method is None:
        cause = "nothing was recognized with confidence" if before is None else "no method helps"
        print(f"{cause}; the model is written unchanged")
    else:
        amount = f"{summary['clips']} clips ({summary['seconds']:.0f} s)"
        print(f"{method} at strength {summary['strength']:g}, from {amount}")
    if before is not None:
        print(f"cross-validated error: {before:.1%} before, {after:.1%} after")
