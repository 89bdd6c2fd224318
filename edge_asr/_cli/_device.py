"""The options of the commands that use a microphone."""

import argparse

from edge_asr._audio.devices import list_inputs
from edge_asr._cli._output import one_line


def add_device_options(parser: argparse.ArgumentParser) -> None:
    """Sets `device`."""
    parser.add_argument("--device", metavar="D", help="a microphone's number or part of its name")
    parser.add_argument(
        "--list-devices", action=_ListDevices, nargs=0, help="list the microphones and exit"
    )


class _ListDevices(argparse.Action):
    def __call__(self, parser: argparse.ArgumentParser, *_: object, **__: object) -> None:
        for entry in list_inputs():
            mark = " (default)" if entry["default"] else ""
            print(f"{entry['index']}\t{one_line(entry['name'])}{mark}")
        parser.exit()
