"""edge-asr compile"""

import argparse
import sys

from edge_asr._cli._options import add_grammar_options, add_model_options, add_wake_option
from edge_asr._cli._output import one_line
from edge_asr._compile import compile
from edge_asr._compile.blob import describe_blob


def add_arguments(parser: argparse.ArgumentParser) -> None:
    parser.add_argument(
        "grammar",
        metavar="GRAMMAR",
        nargs="+",
        help="files of phrases, JSGF, sentences.ini, YAML or ARPA, a folder, or home-assistant:en",
    )
    parser.add_argument("-o", "--output", metavar="B.easr", required=True, help="the blob to write")
    add_model_options(parser)
    add_grammar_options(parser)
    parser.add_argument("--ram", metavar="SIZE", help="the largest arena, such as 32k")
    parser.add_argument("--flash", metavar="SIZE", help="the largest blob, such as 224k")
    add_wake_option(parser)
    parser.add_argument(
        "--no-decoys",
        dest="decoys",
        action="store_false",
        help="leave out the paths that reject what people say instead of a command",
    )
    parser.add_argument(
        "--spot", action="store_true", help="the blob is for spotting phrases inside running talk"
    )
    parser.add_argument(
        "--false-accepts",
        type=float,
        metavar="N",
        help="the most times that an hour of talk may set it off, or wake it "
        "(default: 0.5 with --spot, 10 with --wake, otherwise no limit)",
    )


def run(args: argparse.Namespace) -> None:
    names = ("model", "dictionary", "language", "ram", "flash", "wake", "skip", "lists", "decoys")
    options = {name: getattr(args, name) for name in (*names, "spot", "false_accepts")}
    reports: list[str] = []
    facts = describe_blob(compile(args.grammar, args.output, **options, report=reports.append))
    sizes = f"{facts['blob_bytes']:,} bytes, needs an arena of {facts['arena_bytes']:,}"
    for line in (sizes, *reports):
        print(f"{one_line(args.output)}: {line}", file=sys.stderr)
