"""edge-asr recognize"""

import argparse

from edge_asr._base.errors import AudioError
from edge_asr._cli._options import add_recognizer_options, open_recognizer, positive_integer
from edge_asr._cli._output import print_error, print_result


def add_arguments(parser: argparse.ArgumentParser) -> None:
    add_recognizer_options(parser)
    parser.add_argument("audio", nargs="+", metavar="AUDIO", help="recordings; - is standard input")
    parser.add_argument("--json", action="store_true", help="print one JSON object a line")
    parser.add_argument(
        "--stream", action="store_true", help="give a result for each utterance, not for each file"
    )
    parser.add_argument(
        "--nbest", type=positive_integer, default=1, metavar="N", help="list up to N hypotheses"
    )
    parser.add_argument(
        "--rate",
        type=positive_integer,
        metavar="HZ",
        help="read input that has no header as 16-bit little-endian mono at this rate",
    )


def run(args: argparse.Namespace) -> int:
    recognizer = open_recognizer(args, args.nbest)
    status = 0
    for file in args.audio:
        try:
            if args.stream or args.spot:
                for result in recognizer.stream(file, args.rate):
                    print_result(result, file, args.json, timed=True)
            else:
                print_result(recognizer.recognize(file, args.rate), file, args.json)
        except AudioError as error:
            print_error(error)
            status = 1
    return status
