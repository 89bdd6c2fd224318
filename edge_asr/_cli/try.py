"""edge-asr try"""

import argparse

from edge_asr._apps.playground.server import Server
from edge_asr._apps.playground.workbench import Workbench
from edge_asr._cli._options import add_grammar_options, add_model_options, add_wake_option


def add_arguments(parser: argparse.ArgumentParser) -> None:
    parser.add_argument(
        "grammar",
        nargs="?",
        metavar="GRAMMAR",
        help="a file to start from, which is never written (default: an example)",
    )
    parser.add_argument(
        "--port", type=_port, default=0, help="the port on 127.0.0.1 (default: a free one)"
    )
    add_model_options(parser)
    add_grammar_options(parser)
    add_wake_option(parser)


def _port(text: str) -> int:
    if not text.isdecimal() or int(text) > 65535:
        raise argparse.ArgumentTypeError(f"{text!r} is not a port, 0 to 65535")
    return int(text)


def run(args: argparse.Namespace) -> None:
    names = ["model", "dictionary", "language", "wake", "skip", "lists"]
    workbench = Workbench(args.grammar, **{name: getattr(args, name) for name in names})
    with Server(workbench, args.port) as server:
        print(f"Open {server.url} in a browser. Ctrl-C stops it.", flush=True)
        server.serve_forever()
