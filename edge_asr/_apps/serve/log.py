"""The server's log: a line at INFO for each utterance, and one at WARNING for each failure."""

import asyncio
import json
import logging

from edge_asr._apps.saved_audio import SavedAudio
from edge_asr._audio import Samples
from edge_asr._base.errors import EdgeAsrError
from edge_asr._runtime.result import Result

LOG = logging.getLogger("edge_asr.serve")
_LONGEST_QUOTE = 500


async def record(
    line: str,
    saved: SavedAudio | None,
    samples: Samples | None,
    result: Result,
    *,
    client: str,
    **notes: str | None,
) -> None:
    """Logs an utterance, and keeps it if there is a folder for that. `notes` are for the folder."""
    if saved and samples is not None and len(samples):
        try:
            name = await asyncio.to_thread(saved.add, samples, result, client=client, **notes)
            line += f"; saved as {name}"
        except EdgeAsrError as error:
            LOG.warning("%s", error)
    LOG.info("%s: %s", client, line)


def quoted(text: str) -> str:
    return json.dumps(
        text[:_LONGEST_QUOTE] + "..." * (len(text) > _LONGEST_QUOTE), ensure_ascii=False
    )


def verdict(result: Result) -> str:
    confidence = f"[{result.confidence:.2f}]"
    if not result.accepted:
        candidate = f": {quoted(result.candidate)} {confidence}" if result.candidate else ""
        doubt = f", unsure of: {', '.join(result.doubtful)}" if result.doubtful else ""
        return f"rejected ({result.reason}){candidate}{doubt}"
    intent = f" -> {result.intent}" if result.intent else ""
    if not result.text:
        kind = "open-ended" if result._has_wildcard else "withheld"
        return f"{kind}: {quoted(spoken(result))}{intent} {confidence}"
    return f"accepted: {quoted(result.text)}{intent} {confidence}"


def spoken(result: Result) -> str:
    """Its `text` is what is sent, which for Home Assistant has digits and signs, or is withheld."""
    return " ".join(word.text for word in result.words)
