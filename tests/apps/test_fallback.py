"""`serve --fallback`, against a mock of the other server."""

import asyncio
from contextlib import asynccontextmanager

import numpy as np
import pytest

from edge_asr import Result
from edge_asr._apps.serve.negations import Negations
from tests.flags.chords import BLOB, CHORDS, speak
from tests.support.chords import write_chord_inputs
from tests.support.in_process import covers, run_main
from tests.support.require import require_module
from tests.support.serving import serve, transcript
from tests.support.toy import say

from wyoming.asr import Transcribe  # isort: skip
from wyoming.event import async_read_event  # isort: skip

UNLISTED = speak("hey añil hey añil one")
JUICE = b'{"type": "transcript", "data": {"text": " Add juice."}}\n'


@pytest.fixture
def socket(tmp_path):
    return tmp_path / "s"


@pytest.fixture
def grammar(tmp_path):
    (tmp_path / "g.txt").write_text("off\nset two\n")
    return tmp_path / "g.txt", *CHORDS


@pytest.fixture
def options(grammar, socket):
    return *grammar, "--fallback", f"unix://{socket}"


@asynccontextmanager
async def other_server(socket, answer):
    """Gives the events of each request. With no `answer` it waits until its client leaves."""
    requests = []

    async def talk(reader, writer):
        requests.append(events := [])
        while not events or events[-1].type != "audio-stop":
            events.append(await async_read_event(reader))
        writer.write(await reader.read() if answer is None else answer)
        writer.close()

    async with await asyncio.start_unix_server(talk, socket):
        yield requests


@covers("--fallback", "serve")
def test_only_rejected_speech_is_passed_on(grammar, socket):
    async def scenario(uri):
        words = (
            b'{"type": "transcript-start"}\n{"type": "transcript-chunk", "data": {"text": "A"}}\n'
        )
        async with other_server(socket, words + JUICE) as requests:
            assert await transcript(uri, speak("set two")) == "set two"
            for silence in (speak("- - -"), np.zeros(16000, np.int16), UNLISTED[:0]):
                assert await transcript(uri, silence) == ""
            assert requests == []
            assert await transcript(uri, UNLISTED) == "Add juice."
            await transcript(uri, UNLISTED, Transcribe("g", "pt-BR"))
            return requests

    (first, second), log = serve(scenario, *grammar, "--fallback", f"unix://{socket}")
    assert [first[0].type, first[1].type] == ["transcribe", "audio-start"]
    assert b"".join(event.payload for event in first[2:-1]) == UNLISTED.tobytes()
    assert (first[0].data["language"], second[0].data["language"]) == ("en", "pt")
    assert "name" not in second[0].data
    assert len(log) == 6 and "rejected (" in log[4] and 'fallback heard "Add juice." in' in log[4]


def test_a_wildcard_is_passed_on_and_its_placeholder_is_never_sent(tmp_path, socket):
    grammar, model = write_chord_inputs(tmp_path, "public <a> = add (milk | <GARBAGE>) {item};")
    listed, unlisted = (say(0.4, "add", item, 0.4) for item in ("milk", "zebrux"))

    async def scenario(uri):
        async with other_server(socket, JUICE.replace(b"juice", b"do not disturb signs")):
            return [await transcript(uri, sound) for sound in (listed, unlisted)]

    texts, log = serve(scenario, grammar, "--model", model, "--fallback", f"unix://{socket}")
    assert texts == ["add milk", "Add do not disturb signs."]
    assert 'open-ended: "add <GARBAGE>"' in log[1]
    texts, log = serve(scenario, grammar, "--model", model, "--save-audio", tmp_path / "heard")
    assert texts == ["add milk", ""] and "needs --fallback" in log[1]
    rows = (tmp_path / "heard/guesses.tsv").read_text().splitlines()
    assert [row.split("\t")[1] for row in rows] == ["text", "add milk", ""]


def test_the_wake_phrase_is_needed_and_is_left_out(options, socket):
    async def scenario(uri):
        async with other_server(socket, JUICE.replace(b"Add", b"Set, two! Add")) as requests:
            assert await transcript(uri, UNLISTED) == "" and requests == []
            return await transcript(uri, speak("set two añil hey añil"))

    text, log = serve(scenario, *options, "--wake", "set two")
    assert text == "Add juice." and "(not_woken)" in log[0]


def test_a_decoy_is_passed_on_but_a_negated_command_does_not_come_back(
    options, socket, monkeypatch
):
    rejection = Result(False, reason="decoy", candidate="cancel")
    monkeypatch.setattr("edge_asr._apps.serve.commands.Commands.recognize", lambda *_: rejection)

    async def scenario(uri):
        for answer, text in (JUICE, "Add juice."), (JUICE.replace(b"Add", b"Don't add"), ""):
            async with other_server(socket, answer):
                assert await transcript(uri, UNLISTED) == text

    assert serve(scenario, *options)[1][1].endswith("withheld as a negated command")


@pytest.mark.parametrize(
    ("language", "heard", "candidate", "is_negated"),
    [
        ("en", "Don\u2019t turn off the desk lamp.", "next", True),
        ("en-GB", "Okay, could you please not open the gate?", "", True),
        ("en", "No, don't open the gate.", "", True),
        ("en", "Whatever you do, never turn off the lamp!", "turn off the Desk Lamp", True),
        ("en", "Turn off the desk lamp in 10 minutes.", "don't turn off the Desk Lamp", False),
        ("en", "Remind me not to buy the juice.", "turn off the lamp", False),
        ("en", "Add a knot to my notes.", "", False),
        ("de", "Schalte das Licht nicht aus.", "schalte das Licht aus", True),
        ("de", "Nein, danke.", "nein", False),
        ("fr", "N'allume pas la lampe.", "allume la lampe", True),
        ("es", "¡No apagues la luz!", "", True),
        ("sw", "Usizime taa.", "zima taa", False),
    ],
)
def test_negations(language, heard, candidate, is_negated):
    if not language.startswith("en"):
        require_module("unicode_rbnf")
    assert Negations(language).negates_a_command(heard, candidate) == is_negated


def test_each_failure_is_logged_and_the_next_utterance_tries_again(options, socket):
    failures = {
        b"": "it closed the connection",
        b'{"type": "transcript", "data_length": 9}\n': "it closed the connection",
        b'{"type": "error", "data": {"text": "no\\nmodel"}}\n': 'it answered "no\\nmodel"',
        b'{"type": "transcript", "data": {"text": 7}}\n': "its transcript has no text",
        JUICE.replace(b"juice", b"juice " * 2000): "its transcript is over 10,000 characters",
        b"HTTP/1.1 400 Bad Request\r\n\r\n": "not a Wyoming message",
        b'{"type": "transcript", "data_length": 999999999}\n': "a message is over the limit",
    }

    async def scenario(uri):
        assert await transcript(uri, UNLISTED) == ""
        for answer in [*failures, JUICE]:
            async with other_server(socket, answer):
                assert await transcript(uri, UNLISTED) == ("Add juice." if answer is JUICE else "")

    _, log = serve(scenario, *options, "--quiet")
    for line, cause in zip(log, ["No such file", *failures.values()], strict=True):
        assert line.startswith(f"edge-asr: warning: the fallback unix://{socket} failed: {cause}")


@covers("--fallback-timeout", "serve")
def test_a_slow_server_is_given_up_and_holds_up_no_command(options, socket):
    async def scenario(uri):
        async with other_server(socket, None) as requests:
            waiting = asyncio.create_task(transcript(uri, UNLISTED))
            while not requests:
                await asyncio.sleep(0.01)
            assert await transcript(uri, speak("off")) == "off" and not waiting.done()
            return await waiting

    text, log = serve(scenario, *options, "--fallback-timeout", 1)
    assert text == "" and log[1].endswith("no answer in 1 s")


def test_a_fallback_that_is_the_server_itself(options, socket):
    text, log = serve(lambda uri: transcript(uri, UNLISTED), *options, "--uri", f"unix://{socket}")
    assert text == "" and len(log) == 3 and "leads back to this server" in log[1]


@pytest.mark.parametrize(
    ("arguments", "reason"),
    [
        ([BLOB, "--fallback", "whisper:10300"], "whisper:10300: expected tcp://HOST:PORT"),
        ([BLOB, "--fallback-timeout", "nan"], "must be above 0"),
        (["--wake-word", "two", "--fallback", "unix://s"], "--fallback is for commands"),
    ],
)
def test_bad_options(arguments, reason):
    assert reason in run_main("serve", *arguments, "--uri", "nowhere").stderr


def test_a_command_that_home_assistant_would_not_read_is_passed_on(options, socket, tmp_path):
    require_module("hassil")
    block = "{sentences: [set two, set off], required_keywords: [off]}"
    (tmp_path / "g.yaml").write_text(f"intents:\n  A: {{data: [{block}]}}")

    async def scenario(uri):
        async with other_server(socket, JUICE):
            return await transcript(uri, speak("set two"))

    text, log = serve(scenario, tmp_path / "g.yaml", *options[1:])
    assert text == "Add juice." and 'withheld: "set two" -> A' in log[-1]
