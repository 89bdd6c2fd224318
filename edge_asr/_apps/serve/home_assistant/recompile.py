"""Compiling a grammar again whenever the names of a home change."""

import asyncio
import json
import multiprocessing
import re
import signal
import warnings
from collections.abc import AsyncGenerator, Sequence
from contextlib import aclosing
from multiprocessing.connection import Connection
from typing import Any

from edge_asr._apps.serve.home_assistant.client import Refused
from edge_asr._apps.serve.home_assistant.follow import homes
from edge_asr._base.errors import EdgeAsrError, warn
from edge_asr._compile import compile
from edge_asr._language.readers.home_assistant.document import ANSWERS, TRIGGERS, Document

_PLACE_IN_HOME = re.compile(r"^<grammar \d+>:\d+:\d+")  # in a text that the user never sees


async def blobs(
    url: str, token: str, grammar: Sequence[str], options: dict[str, Any]
) -> AsyncGenerator[tuple[bytes, str], None]:
    """Each blob with a count of its names. Once there has been one, a failure is only a warning."""
    has_served = False
    warned: set[str] = set()
    try:
        async with aclosing(homes(url, token)) as changes:
            async for home in changes:
                text = json.dumps(home, ensure_ascii=False, indent=1)
                try:
                    blob = await _compile_apart([*grammar, text], options, warned)
                except EdgeAsrError as error:
                    if not has_served:
                        raise
                    warn(f"{error}; keeping the names from before")
                    continue
                has_served = True
                yield blob, _summary(home)
    except Refused as error:
        if not has_served:
            raise
        # Home Assistant may ban an address that goes on failing to log in.
        warn(f"{error}; keeping the names that it gave, and no longer following them")


def _summary(home: Document) -> str:
    parts = {f"{kind}s": each["values"] for kind, each in home["lists"].items()}
    parts |= {"triggers": home[TRIGGERS], "answers": home[ANSWERS]}
    return ", ".join(f"{kind}: {len(items)}" for kind, items in parts.items())


async def _compile_apart(grammar: list[str], options: dict[str, Any], warned: set[str]) -> bytes:
    """In a process, which can be stopped, leaves the server its turns and gives its memory back."""
    context = multiprocessing.get_context("spawn")
    answer, sending = context.Pipe(duplex=False)
    process = context.Process(target=_compile, args=(sending, grammar, options), daemon=True)
    process.start()
    sending.close()
    try:
        outcome, messages = await asyncio.to_thread(answer.recv)
    except (EOFError, OSError):
        raise EdgeAsrError("the compiler was stopped, perhaps for want of memory") from None
    finally:
        process.kill()
        process.join()
    for message in (_PLACE_IN_HOME.sub("Home Assistant", each) for each in messages):
        if message not in warned:
            warned.add(message)
            warn(message)
    if isinstance(outcome, EdgeAsrError):
        raise outcome
    return outcome


def _compile(answer: Connection, grammar: list[str], options: dict[str, Any]) -> None:
    signal.signal(signal.SIGINT, signal.SIG_IGN)  # The server hears Ctrl-C too, and ends this.
    outcome: bytes | EdgeAsrError
    with warnings.catch_warnings(record=True, action="default") as caught:
        try:
            outcome = compile(grammar, **options)
        except EdgeAsrError as error:
            outcome = error
    answer.send((outcome, [str(each.message) for each in caught or ()]))
