"""edge-asr export"""

import argparse

from edge_asr._compile.export import export


def add_arguments(parser: argparse.ArgumentParser) -> None:
    parser.add_argument("blob", metavar="B.easr", help="a blob from edge-asr compile")
    parser.add_argument("-o", "--output", metavar="DIR", required=True, help="the folder to write")
    parser.add_argument(
        "--prefix",
        metavar="NAME",
        default="commands",
        help="names the grammar's files and C symbols, so that a folder can hold several "
        "(default: commands)",
    )
    parser.add_argument(
        "--web", action="store_true", help="write a static page and an ES module instead of C"
    )


def run(args: argparse.Namespace) -> None:
    export(args.blob, args.output, prefix=args.prefix, web=args.web)
