import asyncio
import json
import threading

import numpy as np
import pytest

from edge_asr import EdgeAsrError, Result
from edge_asr._audio import load
from tests.support.require import require_module
from tests.support.wav import pcm, tones

require_module("wyoming")

from wyoming.asr import Transcribe, Transcript  # noqa: E402
from wyoming.audio import AudioChunk, AudioStart, AudioStop  # noqa: E402
from wyoming.client import AsyncClient  # noqa: E402
from wyoming.error import Error  # noqa: E402
from wyoming.event import async_read_event  # noqa: E402
from wyoming.info import Describe, Info  # noqa: E402
from wyoming.ping import Ping, Pong  # noqa: E402

from edge_asr._apps.serve import conversation, requests, server  # noqa: E402
from edge_asr._apps.serve.services import Services  # noqa: E402
from edge_asr._apps.serve.speech_to_text import SpeechToText  # noqa: E402

CLIP = pcm(tones())


class Listener:
    """Keeps the audio that reaches the recognizer, and answers with its length."""

    def __init__(self):
        self.heard = []
        self.may_answer = threading.Event()
        self.may_answer.set()

    def recognize(self, samples):
        self.heard.append(samples)
        self.may_answer.wait(10)
        return Result(True, str(len(samples)))


def serve(scenario, listener=None, uri="tcp://127.0.0.1:0"):
    async def main():
        serving = server.serving(
            uri, Services(SpeechToText(listener or Listener(), "lights", "en"))
        )
        async with asyncio.timeout(20), serving as bound:
            return await scenario(bound)

    return asyncio.run(main())


async def send_audio(client, data, layout=(16000, 2, 1)):
    await client.write_event(Transcribe(language="en").event())
    await client.write_event(AudioStart(*layout).event())
    for at in range(0, len(data), 1001):
        await client.write_event(AudioChunk(*layout, data[at : at + 1001]).event())
        await asyncio.sleep(0)
    await client.write_event(AudioStop().event())


async def transcribe(uri, data, layout=(16000, 2, 1)):
    async with AsyncClient.from_uri(uri) as client:
        await send_audio(client, data, layout)
        return Transcript.from_event(await client.read_event()).text


async def ask(client, request):
    await client.write_event(request.event())
    return await client.read_event()


@pytest.mark.parametrize("layout", [(16000, 2, 1), (48000, 2, 2), (44100, 3, 1), (16000, 4, 2)])
def test_any_layout_reaches_the_recognizer_as_a_file_would(layout):
    rate, width, channels = layout
    signal, listener = pcm(tones(rate)), Listener()
    wide = (signal.repeat(channels).astype("<i4") << 16).view(np.uint8).reshape(-1, 4)
    serve(lambda uri: transcribe(uri, wide[:, -width:].tobytes(), layout), listener)
    assert np.array_equal(listener.heard[0], load(signal, rate))


def test_concurrent_clients_and_repeated_requests_stay_apart():
    async def talk(uri, count):
        async with AsyncClient.from_uri(uri) as client:
            for length in (count, 0, count // 2):
                await send_audio(client, CLIP[:length].tobytes())
                assert Transcript.from_event(await client.read_event()).text == str(length)

    serve(lambda uri: asyncio.gather(*(talk(uri, 1000 * n) for n in range(1, 9))))


def test_describe_and_ping_are_answered_during_a_decode():
    listener = Listener()
    listener.may_answer.clear()

    async def scenario(uri):
        busy = asyncio.create_task(transcribe(uri, CLIP.tobytes()))
        while not listener.heard:
            await asyncio.sleep(0.01)
        async with AsyncClient.from_uri(uri) as client:
            (model,) = Info.from_event(await ask(client, Describe())).asr[0].models
            assert (model.name, model.languages, model.installed) == ("lights", ["en"], True)
            assert Pong.from_event(await ask(client, Ping("hi"))).text == "hi"
        assert not busy.done()
        listener.may_answer.set()
        await busy

    serve(scenario, listener)


def message(kind, payload=b"", **data):
    header = {"type": kind, "data": data, "payload_length": len(payload)}
    return json.dumps(header).encode() + b"\n" + payload


@pytest.mark.parametrize(
    ("sent", "reason"),
    [
        (b"GET / HTTP/1.1\r\n", "not a Wyoming message"),
        (b"[]\n", "not a Wyoming message"),
        (b'{"type": "ping", "data": [1]}\n', "not a Wyoming message"),
        (b"x" * 100_000, "not a Wyoming message"),
        (b'{"type": "audio-chunk", "payload_length": 1000000000}\n', "limit of 4 MiB"),
        (b'{"type": "transcribe", "data_length": 1000000000}\n', "limit of 4 MiB"),
        (message("audio-chunk", b"ab"), "needs a rate"),
        (message("audio-chunk", b"ab", rate=1, width=2, channels=1), "sample rate is 1"),
        (message("audio-chunk", bytes(40_000), rate=16000, width=2, channels=1), "limit of 1 s"),
        (message("detect"), "start it with --wake-word"),
        (b'{"type": "descr', "idle for 0.3 s"),
    ],
    ids=lambda value: value if isinstance(value, str) else "",
)
def test_a_bad_client_is_told_why_and_the_next_is_served(monkeypatch, sent, reason):
    monkeypatch.setattr(requests, "MAX_AUDIO_SECONDS", 1)
    if "idle" in reason:
        monkeypatch.setattr(conversation, "IDLE_SECONDS", 0.3)

    async def scenario(uri):
        reader, writer = await asyncio.open_connection("127.0.0.1", uri.rpartition(":")[2])
        writer.write(sent)
        assert reason in Error.from_event(await async_read_event(reader)).text
        assert await reader.read() == b""
        writer.close()
        assert await transcribe(uri, CLIP.tobytes()) == "8000"

    serve(scenario)


def test_clients_over_the_limit_are_refused_until_one_leaves(monkeypatch):
    monkeypatch.setattr(server, "MAX_CLIENTS", 1)

    async def scenario(uri):
        async with AsyncClient.from_uri(uri) as first, AsyncClient.from_uri(uri) as second:
            assert "limit of 1 clients" in Error.from_event(await ask(second, Ping())).text
            assert Pong.is_type((await ask(first, Ping())).type)
        await asyncio.sleep(0.1)
        assert await transcribe(uri, CLIP.tobytes()) == "8000"

    serve(scenario)


def test_unix_socket_is_removed_but_never_replaces_a_file(tmp_path):
    path = tmp_path / "s"
    assert serve(lambda uri: transcribe(uri, CLIP.tobytes()), uri=f"unix://{path}") == "8000"
    assert not path.exists()
    path.write_text("mine")
    with pytest.raises(EdgeAsrError, match="cannot listen"):
        serve(None, uri=f"unix://{path}")
    assert path.read_text() == "mine"


def test_a_port_in_use():
    async def scenario(uri):
        async with server.serving(uri, Services()):
            pass

    with pytest.raises(EdgeAsrError, match="cannot listen: Address already in use"):
        serve(scenario)


@pytest.mark.parametrize("uri", ["10300", "tcp://127.0.0.1", "tcp://:0", "tcp://127.0.0.1:99999"])
def test_a_bad_uri(uri):
    with pytest.raises(EdgeAsrError, match=uri):
        serve(None, uri=uri)
