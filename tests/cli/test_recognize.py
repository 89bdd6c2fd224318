import json
import signal
import subprocess

import pytest
import soundfile

from tests.support.cli import EDGE_ASR, ROOT, run_cli
from tests.support.toy import RATE, say, toy_blob


@pytest.fixture(scope="module")
def folder(tmp_path_factory):
    folder = tmp_path_factory.mktemp("recognize")
    rules = "public <paint> = make it (red | rod) {color}; public <halt> = stop;"
    (folder / "a.easr").write_bytes(toy_blob(folder, rules))
    (folder / "b.easr").write_bytes(toy_blob(folder, "public <greet> = hello;"))
    for name, parts in {
        "red": ["make", "it", "red"],
        "hello": ["hello"],
        "twice": ["stop", 1.0, "stop"],
    }.items():
        soundfile.write(folder / f"{name}.wav", say(0.5, *parts, 0.5), RATE)
    return folder


def recognize(folder, name, *options):
    done = run_cli("recognize", folder / "a.easr", folder / name, "--json", *options)
    assert (done.returncode, done.stderr) == (0, "")
    return [json.loads(line) for line in done.stdout.splitlines()]


@pytest.fixture
def listening(folder):
    """A process that has answered one command on its open standard input."""
    command = [*EDGE_ASR, "recognize", folder / "a.easr", "-", "--stream", "--rate", str(RATE)]
    pipes = dict.fromkeys(("stdin", "stdout", "stderr"), subprocess.PIPE)
    with subprocess.Popen(command, cwd=ROOT, bufsize=0, **pipes) as process:
        process.stdin.write(say(0.3, "stop", 0.8).tobytes())
        assert b"stop -> halt" in process.stdout.readline()
        yield process


def test_json_has_the_documented_keys(folder):
    (result,) = recognize(folder, "red.wav")
    assert list(result) == [
        *("file", "accepted", "text", "intent", "slots", "confidence", "start", "end", "words"),
        *("slot_confidence", "wake"),
    ]
    assert result["file"] == str(folder / "red.wav")
    assert (result["intent"], result["slots"]) == ("paint", {"color": "red"})


def test_a_rejection_is_a_result_and_threshold_zero_forces_a_choice(folder):
    (rejected,) = recognize(folder, "hello.wav")
    assert (rejected["accepted"], rejected["text"], rejected["intent"]) == (False, "", None)
    assert {"reason", "candidate"} <= set(rejected)
    assert recognize(folder, "hello.wav", "--threshold", "0")[0]["accepted"]


def test_a_stream_gives_a_result_for_each_utterance(folder):
    starts = [result["start"] for result in recognize(folder, "twice.wav", "--stream")]
    assert starts == pytest.approx([0.5, 1.82], abs=0.06)


def test_several_blobs_compete(folder):
    assert recognize(folder, "hello.wav", "--also", folder / "b.easr")[0]["intent"] == "greet"


def test_plain_output_shows_meaning_and_alternatives(folder):
    done = run_cli("recognize", folder / "a.easr", "--nbest", "2", folder / "red.wav")
    best, second = done.stdout.splitlines()
    assert 'red.wav: make it red -> paint color="red" [' in best
    assert second.startswith('    or: make it rod -> paint color="rod" [score -')


def test_a_bad_file_is_one_line_and_the_others_are_still_done(folder):
    done = run_cli("recognize", folder / "a.easr", folder / "no\nsuch.wav", folder / "red.wav")
    assert done.returncode == 1
    assert "make it red" in done.stdout
    assert done.stderr.count("\n") == 1
    assert "no\\nsuch.wav" in done.stderr


@pytest.mark.parametrize(
    ("option", "status", "message"),
    [("--threshold=2", 1, "threshold"), ("--longest=0", 1, "longest"), ("--nbest=0", 2, "--nbest")],
)
def test_a_bad_option_is_one_line(folder, option, status, message):
    done = run_cli("recognize", folder / "a.easr", folder / "red.wav", option)
    assert (done.returncode, done.stdout, done.stderr.count("\n")) == (status, "", 1)
    assert message in done.stderr


def test_ctrl_c_is_quiet(listening):
    listening.send_signal(signal.SIGINT)
    assert (listening.wait(30), listening.stderr.read()) == (130, b"")


def test_a_closed_pipe_is_quiet(listening):
    listening.stdout.close()
    listening.stdin.write(say("stop", 0.3).tobytes())
    listening.stdin.close()
    assert (listening.wait(30), listening.stderr.read()) == (141, b"")
