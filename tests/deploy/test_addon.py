"""The add-on's folder and start script, with a stand-in for the Supervisor."""

import asyncio
import json
import os
import runpy
import socket
import subprocess
import sys
from contextlib import contextmanager
from urllib.parse import urlsplit

import pytest
import soundfile

import edge_asr
from tests.support.cli import CLIP, ROOT
from tests.support.home_assistant import TOKEN, StandIn
from tests.support.processes import running
from tests.support.require import require_module
from tests.support.supervisor import supervising

yaml = require_module("yaml")
audio, AsyncClient = require_module("wyoming.audio"), require_module("wyoming.client").AsyncClient

ADDON = ROOT / "deploy/addon"
CONFIG = yaml.safe_load((ADDON / "config.yaml").read_text())
START = runpy.run_path(str(ADDON / "start.py"))


def write(path, text):
    path.parent.mkdir(parents=True, exist_ok=True)
    path.write_text(text)
    return path


def set_options(root, **options):
    write(root / "data/options.json", json.dumps(CONFIG["options"] | options))
    return root


@contextmanager
def started(root, supervisor, token=TOKEN):
    command = [sys.executable, ADDON / "start.py", "--root", root, "--supervisor", supervisor.url]
    environment = os.environ | {"SUPERVISOR_TOKEN": token, "PYTHONPATH": str(ROOT)}
    with running(*command, "--uri", "tcp://127.0.0.1:0", env=environment) as process:
        try:
            yield process
        finally:
            process.terminate()  # Killing it would leave the server behind.
            process.wait(20)


async def transcribe(port):
    samples, rate = soundfile.read(CLIP, dtype="int16")
    async with asyncio.timeout(60), AsyncClient.from_uri(f"tcp://127.0.0.1:{port}") as client:
        await client.write_event(audio.AudioChunk(rate, 2, 1, samples.tobytes()).event())
        await client.write_event(audio.AudioStop().event())
        return (await client.read_event()).data["text"]


def test_it_is_discovered_hears_the_names_of_the_home_and_stops(tmp_path):
    home = StandIn("Desk Lamp")
    home.areas = [{"area_id": "kitchen", "name": "Kitchen", "aliases": []}]
    with home, supervising(home) as supervisor, started(set_options(tmp_path), supervisor) as addon:
        message = supervisor.discovered.get(timeout=120)
        port = urlsplit(message["config"]["uri"]).port
        uri = f"tcp://{socket.gethostname()}:{port}"
        assert message == {"service": CONFIG["discovery"][0], "config": {"uri": uri}}
        assert asyncio.run(transcribe(port)) == "turn on the Kitchen lights"
        addon.terminate()
        log = addon.communicate(timeout=20)[1].decode()
    assert addon.returncode == 0
    assert f"offered to Home Assistant as {uri}" in log and TOKEN not in log


def test_an_error_of_the_server_ends_it_unannounced(tmp_path):
    with (
        StandIn() as home,
        supervising(home) as supervisor,
        started(set_options(tmp_path), supervisor, "another") as addon,
    ):
        assert b"was refused" in addon.communicate(timeout=60)[1]
    assert addon.returncode == 1 and supervisor.discovered.empty()


def test_failed_discovery_says_what_to_do():
    with supervising(StandIn()) as supervisor:
        line = START["announce"](supervisor.url, "another", 7)
    assert "answered 401" in line and line.endswith(f"with tcp://{socket.gethostname()}:7")


def test_the_default_options_add_no_flag(tmp_path):
    write(tmp_path / "homeassistant/custom_sentences/en/notes.txt", "")
    assert START["serve_arguments"](set_options(tmp_path)) == ["home-assistant:en"]


def test_each_option_is_one_argument(tmp_path):
    phrases = ["hallo Küche", "--help", 'it\'s "$(me)"; ok']
    options = {"language": "de", "fallback": "tcp://127.0.0.1:9", "save_audio": True}
    set_options(tmp_path, wake_phrases=[*phrases, " "], **options)
    sentences = write(tmp_path / "homeassistant/custom_sentences/de/mine.yaml", "").parent
    dictionary = write(tmp_path / "config/dictionary.txt", "")
    assert START["serve_arguments"](tmp_path) == [
        "home-assistant:de",
        str(sentences),
        f"--dict={dictionary}",
        *(f"--wake-word={phrase}" for phrase in phrases),
        "--fallback=tcp://127.0.0.1:9",
        f"--save-audio={tmp_path}/config/audio",
    ]


def test_the_configuration_is_up_to_date():
    assert CONFIG["version"] == edge_asr.__version__
    labels = yaml.safe_load((ADDON / "translations/en.yaml").read_text())
    assert labels["configuration"].keys() == CONFIG["schema"].keys()
    offered = CONFIG["schema"]["language"].removeprefix("list(").removesuffix(")").split("|")
    assert set(offered) <= set(require_module("home_assistant_intents").get_languages())


def files(folder):
    return {path.relative_to(folder).as_posix() for path in folder.rglob("*") if path.is_file()}


@pytest.fixture
def make_addon(tmp_path):
    command = ["sh", ROOT / "deploy/make-addon.sh", "add on"]
    return lambda: subprocess.run(command, cwd=tmp_path, capture_output=True).returncode


def test_the_folder_has_the_sources_that_docker_gets(tmp_path, make_addon):
    assert make_addon() == 0
    lines = (ROOT / ".dockerignore").read_text().splitlines()
    expected = files(ADDON)
    for name in (line[1:] for line in lines if line.startswith("!")):
        expected |= {f"{name}/{each}" for each in files(ROOT / name)} or {name}
    expected = {name for name in expected if not name.endswith((".so", ".pyc"))}
    assert files(tmp_path / "add on") == expected


def test_a_folder_that_exists_is_left_alone(tmp_path, make_addon):
    mine = write(tmp_path / "add on/README.md", "mine")
    assert make_addon() != 0
    assert files(mine.parent) == {"README.md"} and mine.read_text() == "mine"
