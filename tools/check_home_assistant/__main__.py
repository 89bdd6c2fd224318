"""Checks `serve home-assistant:en` against a real Home Assistant, with synthetic speech.

    python -m tools.loopback_only python -m tools.check_home_assistant PYTHON

PYTHON is that of an environment with the `homeassistant` package; docs/home-assistant.md says how
to make it. Audio goes through Home Assistant's own voice pipeline.
"""

import argparse
import asyncio
import json
import os
import socket
import sys
import tempfile
import urllib.request
from asyncio.subprocess import PIPE, Process
from collections.abc import AsyncIterator
from contextlib import asynccontextmanager, suppress
from pathlib import Path
from typing import Any

from websockets.asyncio.client import ClientConnection, connect
from wyoming.audio import AudioChunk, AudioStop
from wyoming.client import AsyncTcpClient

from tools.benchmarks.home_assistant.voices import spoken

HOST, PORT, WYOMING_PORT = "127.0.0.1", 8123, 10300
LAMP, FAN, HALL = "light.desk_lamp", "light.lights_fan", "light.hall_left"
_CHUNK_BYTES = 2048
_LONGEST_SECONDS = 900


class Home:
    """Home Assistant as its own front end drives it."""

    def __init__(self, connection: ClientConnection, token: str, clips: Path) -> None:
        self._connection, self._token, self._clips = connection, token, clips
        self._last_id = 0
        self._pipeline = ""

    async def log_in(self) -> str:
        await self._receive()
        await self._connection.send(json.dumps({"type": "auth", "access_token": self._token}))
        return (await self._receive())["ha_version"]

    async def ask(self, command: str, **arguments: Any) -> Any:
        self._last_id += 1
        await self._connection.send(json.dumps({"id": self._last_id, "type": command, **arguments}))
        while (answer := await self._receive())["type"] != "result":
            pass
        check(answer["success"], f"{command}: {answer}")
        return answer["result"]

    async def add_speech_to_text(self) -> None:
        flow = self._post("flow", {"handler": "wyoming"})
        self._post(f"flow/{flow['flow_id']}", {"host": HOST, "port": WYOMING_PORT})
        (engine,) = (await self.ask("stt/engine/list"))["providers"]
        pipeline = await self.ask(
            "assist_pipeline/pipeline/create",
            name="edge-asr",
            conversation_engine="conversation.home_assistant",
            stt_engine=engine["engine_id"],
            **dict.fromkeys(("language", "conversation_language", "stt_language"), "en"),
            **dict.fromkeys(("tts_engine", "tts_language", "tts_voice")),
            **dict.fromkeys(("wake_word_entity", "wake_word_id")),
        )
        self._pipeline = pipeline["id"]

    async def say(self, text: str, wanted: dict[str, int]) -> None:
        """`wanted` has the brightness of each light that must then be on."""
        await self.ask(
            "assist_pipeline/run",
            pipeline=self._pipeline,
            start_stage="stt",
            end_stage="intent",
            input={"sample_rate": 16000},
        )
        event = (await self._receive())["event"]
        handler = bytes([event["data"]["runner_data"]["stt_binary_handler_id"]])
        audio, transcript = spoken(text, "rms", self._clips).tobytes(), ""
        for start in range(0, len(audio), _CHUNK_BYTES):
            await self._connection.send(handler + audio[start : start + _CHUNK_BYTES])
        await self._connection.send(handler)
        while (event := (await self._receive())["event"])["type"] != "run-end":
            if event["type"] == "stt-end":
                transcript = event["data"]["stt_output"]["text"]
        lit = {
            state["entity_id"]: state["attributes"]["brightness"]
            for state in await self.ask("get_states")
            if state["entity_id"].startswith("light.") and state["state"] == "on"
        }
        print(f"said {text!r}, sent {transcript!r}; on: {lit}", flush=True)
        check(lit == wanted, f"expected {wanted}")

    async def _receive(self) -> Any:
        return json.loads(await self._connection.recv())

    def _post(self, path: str, data: dict[str, Any]) -> Any:
        request = urllib.request.Request(
            f"http://{HOST}:{PORT}/api/config/config_entries/{path}",
            json.dumps(data).encode(),
            {"Authorization": f"Bearer {self._token}", "Content-Type": "application/json"},
        )
        opener = urllib.request.build_opener(urllib.request.ProxyHandler({}))
        with opener.open(request, timeout=120) as answer:
            return json.load(answer)


def check(holds: object, complaint: str) -> None:
    if not holds:
        raise AssertionError(complaint)


@asynccontextmanager
async def running(*command: object, **options: Any) -> AsyncIterator[Process]:
    process = await asyncio.create_subprocess_exec(*map(str, command), **options)
    try:
        yield process
    finally:
        with suppress(ProcessLookupError):
            process.kill()
        await process.wait()


async def until_logged(server: Process, words: str, token: str) -> None:
    assert server.stderr
    async for line in server.stderr:
        check(token not in line.decode(), "the token was logged")
        print("serve:", line.decode(), end="", flush=True)
        if words in line.decode():
            return
    check(False, "serve ended")


async def furnish(home: Home) -> None:
    floor = await home.ask("config/floor_registry/create", name="Upstairs")
    area = await home.ask(
        "config/area_registry/create", name="Office", aliases=["Study"], floor_id=floor["floor_id"]
    )
    await home.ask("config/entity_registry/update", entity_id=LAMP, area_id=area["area_id"])


async def give_commands(home: Home, server: Process, token: str) -> None:
    await home.say("turn on the desk lamp", {LAMP: 255})
    await home.say("please set the desk lamp to twenty percent", {LAMP: 51})
    await home.say("turn off the lights in the study", {})
    await home.say("turn on the lights upstairs", {LAMP: 255})
    await home.say("turn on lights and fan", {LAMP: 255, FAN: 255})
    await home.say("set hall left to a hundred percent", {LAMP: 255, FAN: 255, HALL: 255})
    await home.say("we had soup and bread for lunch", {LAMP: 255, FAN: 255, HALL: 255})
    await home.ask("config/entity_registry/update", entity_id=LAMP, aliases=[None, "Lighthouse"])
    await until_logged(server, "names: 4", token)
    await home.say("turn off the lighthouse", {FAN: 255, HALL: 255})
    await home.ask(
        "homeassistant/expose_entity",
        assistants=["conversation"],
        entity_ids=[HALL],
        should_expose=False,
    )
    await until_logged(server, "names: 3", token)


async def transcript_of(text: str, clips: Path) -> str:
    async with AsyncTcpClient(HOST, WYOMING_PORT) as client:
        audio = spoken(text, "rms", clips).tobytes()
        await client.write_event(AudioChunk(16000, 2, 1, audio).event())
        await client.write_event(AudioStop().event())
        event = await client.read_event()
        return event.data["text"] if event else ""


async def run(python: str, folder: Path) -> None:
    script = Path(__file__).with_name("instance.py")
    serve = sys.executable, "-m", "edge_asr", "serve", "home-assistant:en"
    async with running(python, "-I", script, folder, PORT, stdout=PIPE) as instance:
        assert instance.stdout
        token = (await instance.stdout.readline()).decode().strip()
        check(token, "Home Assistant did not start")
        async with connect(f"ws://{HOST}:{PORT}/api/websocket", proxy=None) as connection:
            home = Home(connection, token, folder)
            version = await home.log_in()
            await furnish(home)
            async with running(
                *serve,
                *("--home-assistant", f"http://{HOST}:{PORT}"),
                env=os.environ | {"HASS_TOKEN": token},
                stderr=PIPE,
            ) as server:
                await until_logged(server, "listening on", token)
                await home.add_speech_to_text()
                await give_commands(home, server, token)
                instance.kill()
                await until_logged(server, "trying again", token)
                heard = await transcript_of("turn on the lighthouse", folder)
                check(heard == "turn on the Lighthouse", f"in an outage it sent {heard!r}")
    print(f"passed against Home Assistant {version}")


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("python")
    args = parser.parse_args()
    # Home Assistant listens on every interface if it cannot have the address that it is given.
    check([name for _, name in socket.if_nameindex()] == ["lo"], "run it by tools.loopback_only")
    with tempfile.TemporaryDirectory() as folder:
        asyncio.run(asyncio.wait_for(run(args.python, Path(folder)), _LONGEST_SECONDS))


if __name__ == "__main__":
    main()
