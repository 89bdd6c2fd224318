"""edge-asr serve"""

import argparse
import asyncio
import logging
import os
import signal
import sys
from collections.abc import AsyncGenerator
from contextlib import AsyncExitStack, aclosing, suppress
from pathlib import Path
from typing import Any

from edge_asr._apps.serve.commands import Commands
from edge_asr._apps.serve.log import LOG
from edge_asr._apps.serve.speech_to_text import SpeechToText
from edge_asr._base.errors import EdgeAsrError, import_extra
from edge_asr._cli._options import add_source_options, source_options
from edge_asr._cli._output import one_line, print_warning
from edge_asr._compile import compile
from edge_asr._recognize.blob_source import is_blob, load_blob

_GRAMMAR_OPTIONS = ("model", "dictionary", "wake", "skip", "lists")

_Changes = AsyncGenerator[tuple[bytes, str], None]


def add_arguments(parser: argparse.ArgumentParser) -> None:
    add_source_options(parser)
    parser.add_argument(
        "more",
        nargs="*",
        metavar="GRAMMAR",
        help="more files or folders of the same grammar, such as your own after home-assistant:en",
    )
    parser.add_argument(
        "--uri",
        default="tcp://127.0.0.1:10300",
        help="tcp://HOST:PORT or unix://PATH (default: %(default)s)",
    )
    parser.add_argument(
        "--home-assistant",
        metavar="URL",
        help="take names from this Home Assistant, and follow them; set the token in HASS_TOKEN",
    )
    parser.add_argument(
        "--zeroconf", action="store_true", help="announce the server, for Home Assistant to find"
    )
    parser.add_argument("--quiet", action="store_true", help="log no line for each utterance")


def run(args: argparse.Namespace) -> None:
    import_extra("wyoming", "serve")
    if args.zeroconf:
        import_extra("zeroconf", "serve")
        if not args.uri.startswith("tcp:"):
            raise EdgeAsrError("--zeroconf needs a --uri of tcp://HOST:PORT")
    if (args.more or args.home_assistant is not None) and is_blob(args.blob):
        raise EdgeAsrError(
            f"{args.blob}: a blob has its names built in; give the grammar, "
            "such as home-assistant:en"
        )
    options = source_options(args)
    del options["source"]
    compiling = {name: options[name] for name in _GRAMMAR_OPTIONS}
    commands = Commands(args.blob, **options)

    def load(source: str) -> bytes:
        """For a blob, --language is only announced."""
        return load_blob(source, **compiling, language=None if is_blob(source) else args.language)

    others = [*map(load, args.also)]
    if args.home_assistant is not None:
        changes = _followed(args, compiling | {"language": args.language})
    else:
        changes, grammar = None, [args.blob, *args.more]
        blob = (
            compile(grammar, **compiling, language=args.language) if args.more else load(args.blob)
        )
        commands.load([blob, *others])
    LOG.setLevel(logging.WARNING if args.quiet else logging.INFO)
    LOG.handlers = [_Lines()]
    with suppress(KeyboardInterrupt, asyncio.CancelledError):
        asyncio.run(_serve(args, commands, changes, others))


def _followed(args: argparse.Namespace, compiling: dict[str, Any]) -> _Changes:
    for module in "websockets", "hassil":
        import_extra(module, "hass")
    from edge_asr._apps.serve.home_assistant.client import websocket_url
    from edge_asr._apps.serve.home_assistant.recompile import blobs

    url = websocket_url(args.home_assistant)
    if not (token := os.environ.get("HASS_TOKEN", "").strip()):
        raise EdgeAsrError(
            "set HASS_TOKEN to a long-lived access token, from the Security tab of an "
            "administrator's profile in Home Assistant"
        )
    return blobs(url, token, [args.blob, *args.more], compiling)


async def _serve(
    args: argparse.Namespace, commands: Commands, changes: _Changes | None, others: list[bytes]
) -> None:
    from edge_asr._apps.serve.server import serving

    async def take(blob: bytes, summary: str) -> None:
        await asyncio.to_thread(commands.load, [blob, *others])
        _say(f"compiled with {summary}")

    if task := asyncio.current_task():
        with suppress(NotImplementedError):  # Windows has no such handlers.
            asyncio.get_running_loop().add_signal_handler(signal.SIGTERM, task.cancel)
    async with AsyncExitStack() as stack:
        if changes:
            await stack.enter_async_context(aclosing(changes))
            await take(*await anext(changes))
        language = args.language or commands.language
        server = serving(args.uri, SpeechToText(commands, Path(args.blob).stem, language))
        uri = await stack.enter_async_context(server)
        _say(f"listening on {uri}")
        if args.zeroconf:
            from edge_asr._apps.serve.announce import announced

            await stack.enter_async_context(announced(uri))
        while changes and (change := await anext(changes, None)):
            await take(*change)
        await asyncio.Event().wait()


class _Lines(logging.Handler):
    def emit(self, record: logging.LogRecord) -> None:
        with suppress(OSError):  # A log that cannot be written must not cost a command.
            (_say if record.levelno == logging.INFO else print_warning)(record.getMessage())


def _say(line: str) -> None:
    print(one_line(line), file=sys.stderr, flush=True)
