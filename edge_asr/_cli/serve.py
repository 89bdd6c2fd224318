"""edge-asr serve"""

import argparse
import asyncio
import signal
import sys
from contextlib import AbstractAsyncContextManager, suppress
from pathlib import Path

from edge_asr._base.errors import import_extra
from edge_asr._cli._options import add_source_options, source_options
from edge_asr._cli._output import one_line
from edge_asr._recognize.recognizer import Recognizer


def add_arguments(parser: argparse.ArgumentParser) -> None:
    add_source_options(parser)
    parser.add_argument(
        "--uri",
        default="tcp://127.0.0.1:10300",
        help="tcp://HOST:PORT or unix://PATH (default: %(default)s)",
    )
    parser.add_argument(
        "--language", default="en", metavar="CODE", help="the language to announce (default: en)"
    )


def run(args: argparse.Namespace) -> None:
    import_extra("wyoming", "serve")
    from edge_asr._apps.serve.server import serving

    recognizer = Recognizer(**source_options(args))
    server = serving(recognizer, args.uri, name=Path(args.blob).stem, language=args.language)
    with suppress(KeyboardInterrupt):
        asyncio.run(_serve_until_stopped(server))


async def _serve_until_stopped(server: AbstractAsyncContextManager[str]) -> None:
    stop = asyncio.Event()
    with suppress(NotImplementedError):  # Windows has no such handlers.
        asyncio.get_running_loop().add_signal_handler(signal.SIGTERM, stop.set)
    async with server as uri:
        print(f"listening on {one_line(uri)}", file=sys.stderr, flush=True)
        await stop.wait()
