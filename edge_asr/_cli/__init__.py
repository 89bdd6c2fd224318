"""The command line. Each command is a module with `add_arguments(parser)` and `run(args)`."""

import argparse
import importlib
import io
import os
import signal
import sys
import threading
import warnings
from collections.abc import Sequence
from types import ModuleType
from typing import NoReturn

from edge_asr import EdgeAsrError, EdgeAsrWarning, __version__
from edge_asr._cli._output import print_error, print_warning

_COMMANDS = {
    "compile": "turn a grammar into a blob",
    "recognize": "recognize commands in recordings",
    "listen": "recognize commands from a microphone",
    "try": "edit and try a grammar in the browser",
    "serve": "run a Wyoming server of speech-to-text and wake words",
    "eval": "measure accuracy on a labelled corpus",
    "export": "write C sources for firmware, or a page and a module for the web",
    "inspect": "describe a blob or a model",
    "record": "record a corpus for adapting or training",
    "adapt": "fit a model to a voice, a microphone or a room",
    "train": "train an acoustic model",
    "lm": "estimate a language model from example sentences",
}
_EXIT_BAD_INPUT = 1
_EXIT_BAD_USAGE = 2
_EXIT_INTERRUPTED = 130
_EXIT_BROKEN_PIPE = 141


class _Parser(argparse.ArgumentParser):
    def error(self, message: str) -> NoReturn:
        print_error(f"{message} (see {self.prog} --help)")
        sys.exit(_EXIT_BAD_USAGE)


def main(argv: Sequence[str] | None = None) -> int:
    if isinstance(sys.stdout, io.TextIOWrapper):
        sys.stdout.reconfigure(errors="backslashreplace")  # Any file name can be printed.
    with warnings.catch_warnings():
        warnings.simplefilter("default", EdgeAsrWarning)
        warnings.showwarning = lambda message, *_place, **_options: print_warning(message)
        try:
            status = _dispatch(list(sys.argv[1:] if argv is None else argv))
            sys.stdout.flush()
            return status
        except KeyboardInterrupt:
            return _EXIT_INTERRUPTED
        except BrokenPipeError:
            _discard_unwritable_output()
            return _EXIT_BROKEN_PIPE
        except EdgeAsrError as error:
            print_error(error)
        except OSError as error:
            print_error(f"{error.filename}: {error.strerror}" if error.filename else error)
            _discard_unwritable_output()
        except ModuleNotFoundError as error:
            if (package := (error.name or __name__).partition(".")[0]) == "edge_asr":
                raise
            print_error(f"this needs {package}, which is not installed; run: pip install {package}")
        except MemoryError:
            print_error("out of memory")
    return _EXIT_BAD_INPUT


def _dispatch(argv: list[str]) -> int:
    name = _choose_command(argv[:1])
    command = _load(name)
    parser = _Parser(prog=f"edge-asr {name}", description=_COMMANDS[name], allow_abbrev=False)
    command.add_arguments(parser)
    return command.run(parser.parse_intermixed_args(argv[1:])) or 0


def _load(command: str) -> ModuleType:
    """Ctrl-C ends the process here, since a library that is loading may report it as a fault."""

    def stop(*_: object) -> NoReturn:
        os.write(2, b"edge-asr: interrupted\n")
        os._exit(_EXIT_INTERRUPTED)

    is_ours = (
        threading.current_thread() is threading.main_thread()
        and signal.getsignal(signal.SIGINT) is signal.default_int_handler
    )
    if is_ours:
        signal.signal(signal.SIGINT, stop)
    try:
        return importlib.import_module(f"{__name__}.{command}")
    finally:
        if is_ours:
            signal.signal(signal.SIGINT, signal.default_int_handler)


def _choose_command(argv: list[str]) -> str:
    parser = _Parser(
        prog="edge-asr", description="Offline speech-command recognition.", allow_abbrev=False
    )
    parser.add_argument("--version", action="version", version=f"edge-asr {__version__}")
    commands = parser.add_subparsers(dest="command", metavar="COMMAND", required=True)
    for name, summary in _COMMANDS.items():
        commands.add_parser(name, help=summary)
    return parser.parse_args(argv or ["--help"]).command


def _discard_unwritable_output() -> None:
    """Python flushes once more at exit, and would print the same failure as a traceback."""
    try:
        sys.stdout.flush()
    except OSError:
        os.dup2(os.open(os.devnull, os.O_WRONLY), sys.stdout.fileno())
