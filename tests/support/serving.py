"""`edge-asr serve` in this process, with a scenario for a client."""

import asyncio
import sys
from contextlib import asynccontextmanager
from unittest import mock

from tests.support.in_process import run_main
from tests.support.require import require_module

server = require_module("edge_asr._apps.serve.server")
audio, AsyncClient = require_module("wyoming.audio"), require_module("wyoming.client").AsyncClient


def serve(scenario, *arguments):
    """Returns what `await scenario(uri)` gave, and the lines that were logged meanwhile."""
    serving, outcomes = server.serving, []

    @asynccontextmanager
    async def until_done(*given):
        async with serving(*given) as uri, asyncio.timeout(30):
            print("started", file=sys.stderr)
            outcomes.append(await scenario(uri))
            raise KeyboardInterrupt
            yield

    with mock.patch.object(server, "serving", until_done):
        done = run_main("serve", "--uri", "tcp://127.0.0.1:0", *arguments)
    assert done.status == 0, done.stderr
    return outcomes[0], done.stderr.partition("started\n")[2].splitlines()


def chunks(samples, size=1024):
    """With timestamps that are far from the stream's own clock."""
    return [
        audio.AudioChunk(16000, 2, 1, samples[at : at + size].tobytes(), 10**6 + at // 16)
        for at in range(0, len(samples), size)
    ]


async def send(client, *events):
    for event in events:
        await client.write_event(event.event())


async def transcript(uri, samples, *first):
    async with AsyncClient.from_uri(uri) as client:
        await send(client, *first, *chunks(samples), audio.AudioStop())
        return (await client.read_event()).data["text"]
