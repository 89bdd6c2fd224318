"""The options of the commands that can keep what they hear."""

import argparse

from edge_asr._apps.saved_audio import SavedAudio
from edge_asr._base.errors import EdgeAsrError
from edge_asr._compile.sizes import KIB, parse_size

_USUAL_LIMIT = "100m"
_LEAST_BYTES = 100 * KIB  # Less is a number that lacks its unit.


def add_saving_options(parser: argparse.ArgumentParser) -> None:
    parser.add_argument(
        "--save-audio", metavar="DIR", help="keep each utterance here, as a corpus (default: off)"
    )
    parser.add_argument(
        "--save-limit",
        metavar="SIZE",
        help=f"past this size the oldest utterances are deleted (default: {_USUAL_LIMIT})",
    )


def open_saved_audio(args: argparse.Namespace) -> SavedAudio | None:
    if not args.save_audio:  # As a path, an unset variable would be the working directory.
        if args.save_limit is not None or args.save_audio is not None:
            raise EdgeAsrError("name a folder with --save-audio")
        return None
    limit = parse_size(args.save_limit or _USUAL_LIMIT, "--save-limit") or 0
    if limit < _LEAST_BYTES:
        raise EdgeAsrError(f"--save-limit must be 100k or more, such as {_USUAL_LIMIT}")
    return SavedAudio(args.save_audio, limit)
