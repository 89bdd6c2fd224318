"""`serve --wake-word`, driven as Home Assistant and wyoming-satellite drive it."""

import asyncio
import tracemalloc

import numpy as np
import pytest

from edge_asr import Recognizer
from edge_asr._corpus import read_corpus
from tests.flags.chords import BLOB, CHORDS, MODEL, speak
from tests.support.in_process import covers, run_main
from tests.support.serving import AsyncClient, audio, chunks, send, serve, transcript

from wyoming.asr import Transcribe  # isort: skip
from wyoming.info import Describe, Info  # isort: skip
from wyoming.ping import Ping  # isort: skip
from wyoming.wake import Detect  # isort: skip

FIRST, SECOND, TALK = "set añil two", "hey añil off", "añil hey añil"
WORDS = (*CHORDS, "--wake-word", "Set, añil two!", "--wake-word", SECOND)
START, STOP = audio.AudioStart(16000, 2, 1), audio.AudioStop()


def said(*phrases):
    return chunks(np.concatenate([speak(f"{phrase} - - -") for phrase in phrases]))


async def answers(client, *events):
    """All that the events are answered with, as (type, name) or an error's text."""
    await send(client, *events, Ping())
    found = []
    while (event := await client.read_event()).type != "pong":
        if event.type == "error":
            return event.data["text"]
        found.append(event.data["name"] if event.type == "detection" else event.type)
    return found


async def exchange(uri, *events):
    async with AsyncClient.from_uri(uri) as client:
        return await answers(client, *events)


async def describe(uri):
    async with AsyncClient.from_uri(uri) as client:
        await send(client, Describe())
        return Info.from_event(await client.read_event())


@covers("--wake-word", "serve")
def test_as_home_assistant_drives_it():
    """It names one word, never stops the audio, and takes only a detection of that very name."""

    async def scenario(uri):
        info = await describe(uri)
        models = [(m.name, m.phrase, m.description, m.languages) for m in info.wake[0].models]
        assert info.asr == [] and info.wake[0].installed
        assert models == [("set_añil_two", *["Set añil two"] * 2, ["en"])]
        async with AsyncClient.from_uri(uri) as client:
            await send(client, Detect(["set_añil_two"]), START, *said(TALK, FIRST))
            return await client.read_event()

    event, log = serve(scenario, *CHORDS, "--wake-word", "Set, añil two!")
    end = (len(speak(f"{TALK} - - -")) + len(speak(FIRST))) // 16 - 360
    assert (event.type, event.data["name"]) == ("detection", "set_añil_two")
    assert 0 < event.data["timestamp"] - 10**6 - end < 500
    assert len(log) == 1 and log[0].startswith('127.0.0.1: wake word: "Set añil two" [')


def test_as_a_satellite_drives_it(monkeypatch):
    """It keeps one connection, asks again after each command, and is silent while muted."""
    monkeypatch.setattr("edge_asr._apps.serve.conversation.IDLE_SECONDS", 0.2)

    async def scenario(uri):
        async with AsyncClient.from_uri(uri) as client:
            heard = await answers(client, Detect(), START, *said(SECOND, TALK, FIRST, FIRST))
            assert heard == ["hey_añil_off", "set_añil_two", "set_añil_two"]
            await asyncio.sleep(0.4)
            assert await answers(client, Describe(), *said(FIRST)) == ["info", "set_añil_two"]
            asked = Detect(["Hey Añil OFF"])
            assert await answers(client, asked, START, *said(FIRST, SECOND)) == ["Hey Añil OFF"]
            halves = *chunks(speak(SECOND)[:-8000]), START, *chunks(speak(SECOND)[-8000:])
            assert await answers(client, *halves, *said("-")) == []

    serve(scenario, *WORDS)


def test_the_end_of_a_stream_and_clients_at_once():
    async def scenario(uri):
        cut_short = chunks(speak(FIRST)[:-5000])
        return await asyncio.gather(
            exchange(uri, Detect(), START, *said(TALK), STOP),
            exchange(uri, *cut_short, STOP, *said(TALK), STOP),
            exchange(uri, *chunks(np.concatenate([speak(SECOND), speak(FIRST)]), 10**6), STOP),
        )

    assert serve(scenario, *WORDS)[0] == [
        ["not-detected"],
        ["set_añil_two", "not-detected"],
        ["hey_añil_off", "set_añil_two"],
    ]


def test_speech_that_matches_two_phrases_wakes_once():
    async def scenario(uri):
        names = ["añil_off"], None
        return [await exchange(uri, Detect(each), *said(SECOND)) for each in names]

    heard, _ = serve(scenario, *CHORDS, "--wake-word", "añil off", "--wake-word", SECOND)
    assert heard == [["añil_off"], ["hey_añil_off"]]


def test_what_is_not_offered_is_named():
    async def scenario(uri):
        for event, reason in [
            (Detect(["alexa"]), 'no wake word "alexa"; there are: set_añil_two, hey_añil_off'),
            (Detect("alexa"), "must be a list of strings"),
            (Transcribe(), "start it with a grammar"),
        ]:
            assert reason in await exchange(uri, event)
        return await exchange(uri, Detect(["ok\nnabu", "set_añil_two"]), *said(SECOND, FIRST))

    heard, log = serve(scenario, *WORDS)
    assert heard == ["set_añil_two"] and 'no wake word "ok\\nnabu"' in log[3]


def test_an_endless_stream_takes_no_more_memory():
    async def scenario(uri):
        talk, used = chunks(np.tile(speak(f"{TALK} - {FIRST}"), 10), 16000), []
        async with AsyncClient.from_uri(uri) as client:
            for _ in range(6):  # past the limit on an utterance
                assert len(await answers(client, *talk)) == 10
                tracemalloc.start()
                used.append(tracemalloc.get_traced_memory()[0])
        return used

    try:
        used, _ = serve(scenario, *CHORDS, "--wake-word", FIRST, "--quiet")
    finally:
        tracemalloc.stop()
    assert used[-1] - used[1] < 400_000  # Each round is 900,000 bytes of audio.


@covers("--wake-word-threshold", "serve")
def test_beside_a_blob_each_has_its_own_threshold():
    async def scenario(uri):
        info = await describe(uri)
        assert len(info.asr) == len(info.wake) == 1
        return await exchange(uri, Detect(), *said(FIRST)), await transcript(uri, speak("hey off"))

    assert serve(scenario, BLOB, *WORDS, "--threshold", 1)[0] == (["set_añil_two"], "")
    assert serve(scenario, BLOB, *WORDS, "--wake-word-threshold", 1)[0] == ([], "off")


def test_the_language_is_the_grammars(tmp_path):
    (tmp_path / "g.jsgf").write_text("#JSGF V1.0 UTF-8 es;\ngrammar g;\npublic <a> = luz;")
    info, _ = serve(describe, tmp_path / "g.jsgf", "--wake-word", "Oye cocina")
    assert [(m.name, m.languages) for m in info.wake[0].models] == [("oye_cocina", ["es"])]


@pytest.mark.parametrize(
    ("arguments", "status", "reason"),
    [
        ([], 2, "give a blob or a grammar, or a --wake-word"),
        (["--wake-word", " !"], 1, "expected plain words"),
        (["--wake-word", "(hey | hi) two"], 1, "expected plain words"),
        (["--wake-word", "灯", *CHORDS], 1, "the wake word '灯': "),
        (["--wake", "two", *WORDS], 1, "--wake is for commands"),
        (["--threshold", 0, *WORDS], 1, "--threshold is for commands"),
        (["--wake-word-threshold", 0, *WORDS], 1, "must be above 0"),
        ([BLOB, "--wake-word-threshold", 0.7], 1, "needs a --wake-word"),
    ],
)
def test_bad_options(arguments, status, reason):
    done = run_main("serve", *arguments, "--uri", "nowhere")
    assert done.status == status and reason in done.stderr


@covers("--save-audio", "serve")
@covers("--save-limit", "serve")
def test_commands_and_wake_words_are_saved(tmp_path):
    async def scenario(uri):
        await exchange(uri, Detect(), *said(TALK, FIRST))
        return [await transcript(uri, speak(w)) for w in ("hey off", "- " * 60 + "hey off")]

    texts, log = serve(scenario, BLOB, *WORDS, "--save-audio", tmp_path, "--save-limit", "200k")
    wake, command = read_corpus(tmp_path / "guesses.tsv")
    assert texts == ["off", "off"] and "over --save-limit" in log[2]
    assert (wake.text, command.text) == ("", "off") and log[1].endswith(command.path.name)
    assert np.array_equal(command.load(), speak("hey off"))
    assert Recognizer(f"{FIRST}\n", model=MODEL).recognize(wake.path).text == FIRST
