"""`serve --home-assistant` and `--zeroconf`, in a process of its own."""

import asyncio
import signal
import subprocess
import sys
import threading
from contextlib import contextmanager

import pytest

from tests.flags.chords import BLOB, CHORDS, speak
from tests.support.cli import EDGE_ASR, ROOT
from tests.support.home_assistant import TOKEN, StandIn
from tests.support.in_process import covers, run_main
from tests.support.require import missing, require_module, require_tool
from tools import loopback_only

require_module("hassil")
audio, AsyncClient = require_module("wyoming.audio"), require_module("wyoming.client").AsyncClient

FIND = """
import queue, subprocess, sys, zeroconf
with subprocess.Popen(sys.argv[1:]) as server, zeroconf.Zeroconf(["127.0.0.1"]) as responder:
    try:
        changes, kind = queue.Queue(), "_wyoming._tcp.local."
        note = lambda name, state_change, **_: changes.put((name, state_change.name))
        zeroconf.ServiceBrowser(responder, kind, [note])
        service = responder.get_service_info(kind, changes.get(timeout=60)[0], 20_000)
        print(*service.parsed_addresses(), service.port)
    finally:
        server.terminate()
    while changes.get(timeout=20)[1] != "Removed":
        pass
sys.exit(server.returncode)
"""


class Server:
    def __init__(self, process):
        self.process, self.log, self._uri = process, "", None

    def until(self, words):
        for line in self.process.stderr:
            self.log += line
            if line.startswith("listening on"):
                self._uri = line.split()[-1]
            if words in line:
                return line
        pytest.fail(f"{words!r} is not in:\n{self.log}")

    def hears(self, words):
        async def ask():
            async with asyncio.timeout(60), AsyncClient.from_uri(self._uri) as client:
                await client.write_event(
                    audio.AudioChunk(16000, 2, 1, speak(words).tobytes()).event()
                )
                await client.write_event(audio.AudioStop().event())
                return (await client.read_event()).data["text"]

        return asyncio.run(ask())

    def stop(self):
        self.process.send_signal(signal.SIGTERM)
        self.log += "".join(self.process.communicate(timeout=20))
        return self.process.returncode


@contextmanager
def serving(*arguments):
    command = [*EDGE_ASR, "serve", *map(str, (*arguments, *CHORDS)), "--uri", "tcp://127.0.0.1:0"]
    pipes = {"stdout": subprocess.PIPE, "stderr": subprocess.PIPE}
    with subprocess.Popen(command, text=True, cwd=ROOT, **pipes) as process:
        watchdog = threading.Timer(180, process.kill)  # A line that never comes must fail the test.
        watchdog.start()
        try:
            yield Server(process)
        finally:
            watchdog.cancel()
            process.kill()


@pytest.fixture
def grammar(tmp_path, monkeypatch):
    monkeypatch.setenv("HASS_TOKEN", TOKEN)
    path = tmp_path / "sentences.yaml"
    path.write_text("intents:\n  Set: {data: [{sentences: ['set {name}']}]}")
    return path


@covers("--home-assistant", "serve")
def test_names_are_followed_through_changes_and_outages(grammar):
    home = StandIn("Two")
    with home:
        pass  # It has a port now, where nothing listens.
    with serving(grammar, "--home-assistant", home.url) as server:
        server.until("trying again")
        with home:
            server.until("listening on")
            assert (server.hears("set two"), server.hears("set off")) == ("set Two", "")

            home.add("fan.a", "Off")
            home.add("fan.b", "灯")
            home.triggers = ["hey [one]", "включи свет", "set {anything}"]
            home.fire("entity_registry_updated")
            assert "warning: Home Assistant: '" in server.until("cannot be pronounced")
            server.until("names: 3")
            assert (server.hears("set off"), server.hears("hey one")) == ("set Off", "hey one")

        server.until("keeping the names that it gave")
        assert server.hears("set off") == "set Off"

        home.attributes, home.triggers = {}, []
        with home:
            server.until("nothing that can be said; keeping the names from before")
            assert server.hears("set off") == "set Off"
            home.token = "another"
        with home:
            server.until("no longer following")
            assert server.hears("set off") == "set Off"
        assert server.stop() == 0
    assert TOKEN not in server.log and "Traceback" not in server.log


def test_a_refused_token_ends_it_at_the_start(grammar):
    with StandIn() as home:
        home.token = "another"
        outcome = run_main("serve", grammar, "--home-assistant", home.url)
    assert outcome.status == 1 and "the token in HASS_TOKEN was refused" in outcome.stderr
    assert TOKEN not in outcome.stderr + outcome.stdout


def test_what_is_missing_is_named(grammar, monkeypatch):
    monkeypatch.delenv("HASS_TOKEN")
    with StandIn() as home:
        assert "set HASS_TOKEN" in run_main("serve", grammar, "--home-assistant", home.url).stderr
        assert "names built in" in run_main("serve", BLOB, "--home-assistant", home.url).stderr


def test_several_files_are_one_grammar(grammar, tmp_path):
    (tmp_path / "names.yaml").write_text("lists:\n  name: {values: [Two]}")
    with serving(grammar, tmp_path / "names.yaml") as server:
        server.until("listening on")
        assert server.hears("set two") == "set Two"


@covers("--zeroconf", "serve")
def test_zeroconf_announces_and_withdraws_on_loopback(tmp_path):
    require_module("zeroconf")
    require_tool("ip")
    require_tool("unshare")
    if subprocess.run([*loopback_only.PREFIX, "true"], check=False).returncode:
        missing("network namespaces")
    serve = [*EDGE_ASR, "serve", BLOB, "--zeroconf", "--uri", "tcp://127.0.0.1:10301"]
    command = [*loopback_only.PREFIX, sys.executable, "-c", FIND, *serve]
    done = subprocess.run(command, capture_output=True, text=True, cwd=ROOT, timeout=120)
    assert (done.returncode, done.stdout) == (0, "127.0.0.1 10301\n"), done.stderr
    assert "only this machine can find the server" in done.stderr
    assert "tcp://" in run_main("serve", BLOB, "--zeroconf", "--uri", f"unix://{tmp_path}/s").stderr
