"""edge-asr listen"""

import argparse
from contextlib import closing, suppress

from edge_asr._audio.meter import Meter
from edge_asr._audio.microphone import microphone_blocks
from edge_asr._cli._device import add_device_options
from edge_asr._cli._options import add_recognizer_options, open_recognizer
from edge_asr._cli._output import one_line, print_result


def add_arguments(parser: argparse.ArgumentParser) -> None:
    add_recognizer_options(parser)
    parser.add_argument("--json", action="store_true", help="print one JSON object a line")
    add_device_options(parser)


def run(args: argparse.Namespace) -> None:
    recognizer = open_recognizer(args)
    meter = Meter()
    with suppress(KeyboardInterrupt), closing(microphone_blocks(args.device)) as blocks:
        try:
            for block in blocks:
                for result in recognizer.feed(block):
                    meter.clear()
                    print_result(result, None, args.json, timed=True)
                if meter.is_visible:
                    meter.show(block, one_line(recognizer.partial))
        finally:
            meter.clear()
