"""The flags of recognize, listen, serve and eval."""

import asyncio
import json
import subprocess

import pytest
import soundfile
import soxr

from tests.flags.chords import BLOB, CHORDS, MODEL, speak
from tests.support import processes
from tests.support.cli import EDGE_ASR, ROOT, run_cli
from tests.support.in_process import covers, json_lines, run_main, succeed
from tests.support.require import require_module

each_recognizer = pytest.mark.parametrize("command", ["recognize", "listen", "serve", "eval"])
each_stream = pytest.mark.parametrize("command", ["recognize", "listen"])


def pause(seconds):
    return " -" * round(seconds / 0.12) + " "


def running(*arguments):
    command = [*EDGE_ASR, *map(str, arguments)]
    return processes.running(*command, seconds=60, text=True, cwd=ROOT, stdout=subprocess.PIPE)


def ask_server(arguments, events, uri="tcp://127.0.0.1:0"):
    """The data of the event that answers `events`."""
    client_class = require_module("wyoming.client").AsyncClient

    async def ask(address):
        async with asyncio.timeout(60), client_class.from_uri(address) as client:
            for event in events:
                await client.write_event(event.event())
            return (await client.read_event()).data

    with running("serve", *arguments, "--uri", uri) as server:
        announced = next(line for line in server.stderr if line.startswith("listening on"))
        return asyncio.run(ask(announced.split()[-1]))


@pytest.fixture
def first_result(request, clip):
    """Of a stream."""

    def first_result(command, words, *arguments):
        if command == "recognize":
            return json_lines(command, *arguments, clip(words + pause(3)), "--stream")[0]
        request.getfixturevalue("rig").add_file_device(speak(words + pause(3)))
        with running(command, *arguments, "--json") as listener:
            return json.loads(listener.stdout.readline())

    return first_result


@pytest.fixture
def hears(first_result, corpus):
    def hears(command, words, text, *arguments):
        """Whether the command makes `text` of `words`. That of a rejection is empty."""
        if command == "eval":
            (figures,) = json_lines(command, *arguments, corpus("said", (words, text or words)))
            return figures["accuracy" if text else "rejected"] == 1
        if command == "serve":
            audio = require_module("wyoming.audio")
            events = audio.AudioChunk(16000, 2, 1, speak(words).tobytes()), audio.AudioStop()
            return ask_server(arguments, events)["text"] == text
        return first_result(command, words, *arguments)["text"] == text

    return hears


@pytest.fixture
def grammar(write):
    return write("phrases.txt", "off", "set two", "set two one")


@covers("--model", "recognize listen serve eval")
@each_recognizer
def test_model(command, hears, grammar):
    assert not hears("eval", "set two", "set two", grammar)
    assert hears(command, "set two", "set two", grammar, "--model", MODEL)


@covers("--dict", "recognize listen serve eval")
@each_recognizer
def test_dict(command, hears, grammar, write):
    assert not hears("recognize", "añil", "off", grammar, *CHORDS)
    assert hears(command, "añil", "off", grammar, *CHORDS, "--dict", write("own.dict", "off M UW"))


@covers("--wake", "recognize listen serve eval")
@each_recognizer
def test_wake(command, hears, grammar):
    assert not hears("recognize", "set añil off", "off", grammar, *CHORDS)
    assert hears(command, "set añil off", "off", grammar, *CHORDS, "--wake", "set añil")


@each_recognizer
def test_wake_may_be_repeated(command, hears, grammar):
    for phrase in ("hey", "set añil"):
        options = grammar, *CHORDS, "--wake", "hey", "--wake", "set añil"
        assert hears(command, f"{phrase} off", "off", *options)


@covers("--skip", "recognize listen serve eval")
@covers("--list", "recognize listen serve eval")
@each_recognizer
def test_skip_and_list(command, hears, write):
    grammar = write("g.jsgf", "public <r> = set (<n> | añil hey one);")
    options = [grammar, *CHORDS, "--list", f"n={write('names.txt', 'two')}"]
    assert not hears("recognize", "set añil hey two", "set two", *options)
    assert hears(command, "set añil hey two", "set two", *options, "--skip", "añil hey")


@covers("--threshold", "recognize listen serve eval")
@each_recognizer
def test_threshold(command, hears, grammar):
    assert hears("recognize", "off", "off", grammar, *CHORDS)
    assert hears(command, "off", "", grammar, *CHORDS, "--threshold", 1)


@covers("--also", "recognize listen serve eval")
@each_recognizer
def test_also(command, hears, grammar, write):
    others = ["--also", write("first.txt", "añil"), "--also", write("second.txt", "hey")]
    assert not hears("recognize", "añil", "añil", grammar, *CHORDS)
    assert hears(command, "añil", "añil", grammar, *CHORDS, *others)


@covers("--rescore", "listen serve eval")
@pytest.mark.parametrize("command", ["listen", "serve", "eval"])
def test_rescore_reads_the_model(command, corpus):
    """What a rescorer does to a result is tested with `train --rescorer`."""
    operands = {"eval": [corpus("said", ("hey off", "off"))]}.get(command, [])
    if command == "serve":
        require_module("wyoming")
        operands = ["--uri", "tcp://127.0.0.1:0"]
    run = run_cli if command == "serve" else run_main  # A server that starts must be killed.
    assert "has no rescorer" in run(command, BLOB, *operands, "--rescore", MODEL).stderr


@covers("--complete-pause", "recognize listen")
@each_stream
def test_complete_pause(command, first_result, grammar):
    """Talk within the pause counts against the command."""
    heard = "off - añil hey añil", grammar, *CHORDS
    usual = first_result("recognize", *heard)
    hasty = first_result(command, *heard, "--complete-pause", 0.05)
    assert (usual["reason"], usual["candidate"], hasty["text"]) == ("low_confidence", "off", "off")


@covers("--extensible-pause", "recognize listen")
@each_stream
def test_extensible_pause(command, first_result, grammar):
    words = "set two" + pause(0.6) + "one"
    assert first_result("recognize", words, grammar, *CHORDS)["text"] == "set two one"
    result = first_result(command, words, grammar, *CHORDS, "--extensible-pause", 0.3)
    assert result["text"] == "set two"


@covers("--incomplete-pause", "recognize listen")
@each_stream
def test_incomplete_pause(command, first_result, grammar):
    words = "set" + pause(0.8) + "two"
    assert first_result("recognize", words, grammar, *CHORDS)["text"] == "set two"
    result = first_result(command, words, grammar, *CHORDS, "--incomplete-pause", 0.3)
    assert (result["reason"], result["candidate"]) == ("incomplete", "set")


@covers("--wake-window", "recognize listen")
@each_stream
def test_wake_window(command, first_result):
    words = "hey" + pause(2) + "off"
    assert first_result("recognize", words, BLOB)["text"] == "off"
    assert not first_result(command, words, BLOB, "--wake-window", 0.5)["accepted"]


@covers("--follow-up", "recognize")
def test_recognize_follow_up(clip):
    path = clip("hey off" + pause(1) + "off" + pause(2))
    for options, count in [((), 1), (("--follow-up", 3), 2)]:
        results = json_lines("recognize", BLOB, path, "--stream", *options)
        assert [r["wake"] for r in results if r["accepted"]] == ["hey"] * count


@covers("--follow-up", "listen")
def test_listen_follow_up(rig):
    rig.add_file_device(speak("hey off" + pause(1) + "off" + pause(3)))
    with running("listen", BLOB, "--json", "--follow-up", 3) as listener:
        assert [json.loads(listener.stdout.readline())["text"] for _ in range(2)] == ["off"] * 2


@covers("--spot", "recognize listen serve eval")
@each_recognizer
def test_spot(command, hears, write):
    words, options = (
        "añil hey añil set one two añil hey añil",
        (write("g.txt", "set one two"), *CHORDS),
    )
    assert hears("eval", words, "", *options)
    assert hears(command, words, "set one two", *options, "--spot")


@covers("--longest", "recognize listen")
@each_stream
def test_longest(command, first_result, write):
    words = "set añil hey set añil hey two"
    source = write("long.txt", words), *CHORDS
    assert first_result("recognize", words, *source)["text"] == words
    assert first_result(command, words, *source, "--longest", 1)["reason"] == "too_long"


@covers("--json", "recognize")
def test_recognize_json(clip):
    path = clip("hey off")
    assert succeed("recognize", BLOB, path).stdout.startswith(f"{path}: off -> power")
    result = json.loads(succeed("recognize", BLOB, path, "--json").stdout)
    assert (result["file"], result["slots"]) == (str(path), {"state": "dark"})


@covers("--stream", "recognize")
def test_stream(clip):
    path = clip("hey off" + pause(1) + "hey set añil two")
    assert len(json_lines("recognize", BLOB, path)) == 1
    results = json_lines("recognize", BLOB, path, "--stream")
    assert [result["intent"] for result in results] == ["power", "paint"]


@covers("--nbest", "recognize")
def test_nbest(clip, write):
    words = write("alike.dict", "off N IY S", "nice N IY S", "niece N IY S")
    arguments = write("alike.txt", "off", "nice", "niece"), clip("off"), *CHORDS, "--dict", words
    assert "alternatives" not in json_lines("recognize", *arguments)[0]
    for count in (2, 3):
        (result,) = json_lines("recognize", *arguments, "--nbest", count)
        assert len(result["alternatives"]) == count - 1


@covers("--rate", "recognize")
def test_rate(tmp_path):
    bare = tmp_path / "bare.pcm"
    soundfile.write(
        bare, soxr.resample(speak("hey off"), 16000, 32000), 32000, "PCM_16", format="RAW"
    )
    assert run_main("recognize", BLOB, bare).status == 1
    assert json_lines("recognize", BLOB, bare, "--rate", 32000)[0]["text"] == "off"
    assert json_lines("recognize", BLOB, bare, "--rate", 16000)[0]["text"] != "off"


@covers("--device", "listen")
@covers("--json", "listen")
def test_listen_device_and_json(rig):
    rig.add_file_device(speak("hey off" + pause(1)))
    rig.add_file_device(speak("hey set añil two" + pause(1)), "usb")
    with running("listen", BLOB) as listener:
        assert "off -> power" in listener.stdout.readline()
    with running("listen", BLOB, "--device", "usb", "--json") as listener:
        assert json.loads(listener.stdout.readline())["intent"] == "paint"


@covers("--list-devices", "listen record")
@pytest.mark.parametrize("command", ["listen", "record"])
def test_list_devices(command, rig):
    rig.add_file_device(speak("off"), "usb")
    done = run_cli(command, "--list-devices")
    assert (done.returncode, done.stdout.split()[:2]) == (0, ["0", "usb"])


@covers("--uri", "serve")
@covers("--language", "serve")
def test_serve_uri_and_language(tmp_path):
    describe, socket = require_module("wyoming.info").Describe(), tmp_path / "s"
    with running("serve", BLOB, "--uri", f"unix://{socket}") as server:
        assert str(socket) in server.stderr.readline() and socket.is_socket()
    info = ask_server([BLOB, "--language", "es"], [describe])
    assert info["asr"][0]["models"][0]["languages"] == ["es"]


@covers("--json", "eval")
@covers("--other", "eval")
@covers("--report", "eval")
def test_eval_json_other_and_report(corpus, tmp_path):
    said, page = corpus("said", ("hey off", "off")), tmp_path / "report.html"
    assert succeed("eval", BLOB, said).stdout.startswith("commands: 1, other recordings: 0")
    others = ["--other", corpus("a", ("hey off", "")), "--other", corpus("b", ("-", ""))]
    figures = json.loads(succeed("eval", BLOB, said, *others, "--json", "--report", page).stdout)
    assert (figures["commands"], figures["other"], figures["other_accepted"]) == (1, 2, 0.5)
    assert "said.tsv" in page.read_text(encoding="utf-8")
