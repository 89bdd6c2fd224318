"""All that the user docs of a release show is still there."""

import dataclasses
import inspect
import json
import os
import re
import signal
import subprocess
import tomllib
from operator import attrgetter
from pathlib import Path

import pytest
import soundfile

import edge_asr
from tests.support.cli import CLIP, EDGE_ASR, GRAMMAR, ROOT
from tests.support.in_process import arguments_of, json_lines, run_main
from tests.support.require import require_tool

DOCUMENTED = tomllib.loads(Path(__file__).with_name("documented.toml").read_text())
BLOB = ROOT / "tests/formats/cepstra-v1.easr"


@pytest.mark.parametrize("name", DOCUMENTED["calls"])
def test_python_calls(name):
    positional, _, named = (part.split() for part in DOCUMENTED["calls"][name].partition("*"))
    positional = ["self", *positional] if "." in name else positional
    signature = inspect.signature(attrgetter(name)(edge_asr))
    assert list(signature.bind(*positional).arguments) == positional
    assert set(named) <= set(signature.parameters)


@pytest.mark.parametrize("name", DOCUMENTED["attributes"])
def test_python_attributes(name):
    owner = getattr(edge_asr, name, edge_asr)
    fields = dataclasses.fields(owner) if dataclasses.is_dataclass(owner) else ()
    present = {*dir(owner), *(field.name for field in fields)}
    assert set(DOCUMENTED["attributes"][name].split()) <= present


@pytest.mark.parametrize("command", DOCUMENTED["flags"])
def test_flags_and_their_choices(command):
    actions = {flag: action for action in arguments_of(command) for flag in action.option_strings}
    for flag, _, choices in (each.partition("=") for each in DOCUMENTED["flags"][command].split()):
        assert flag in actions
        assert not choices or set(choices.split(",")) <= set(actions[flag].choices)


def key_paths(value, prefix=""):
    if isinstance(value, list):
        return {path for item in value for path in key_paths(item, prefix + "[]")}
    if not isinstance(value, dict):
        return set()
    paths = {f"{prefix}.{key}": item for key, item in value.items()}
    return set(paths).union(*(key_paths(item, path) for path, item in paths.items()))


def json_keys(folder):
    samples, rate = soundfile.read(CLIP, dtype="int16")
    said, other, rivals = folder / "said.tsv", folder / "other.tsv", folder / "rivals.txt"
    rows = ["path\ttext\tintent\tslots"]
    for index in range(6):
        soundfile.write(folder / f"{index}.wav", samples // (index + 1), rate)
        slots = json.dumps({"room": "kitchen", "state": "on"})
        rows.append(f"{index}.wav\tturn on the kitchen lights\tswitch\t{slots}")
    said.write_text("\n".join(rows))
    soundfile.write(folder / "backwards.wav", samples[::-1], rate)
    other.write_text("path\nbackwards.wav")
    rivals.write_text("turn on the kitchen lights\nturn on the kitchen light")
    runs = {
        "recognize": ["recognize", rivals, CLIP, "--nbest", 2, "--threshold", 0],
        "recognize, rejected": ["recognize", rivals, folder / "backwards.wav", "--threshold", 1],
        "eval": ["eval", GRAMMAR, said, "--other", other, "--threshold", 0],
        "inspect, a blob": ["inspect", BLOB],
        "inspect, a model": ["inspect", "english"],
        "adapt": ["adapt", said, "-o", folder / "adapted.eam", "--method", "map"],
    }
    return {name: sorted(key_paths(json_lines(*run)[0])) for name, run in runs.items()}


def test_json_keys(tmp_path):
    printed = json_keys(tmp_path)
    for name, keys in DOCUMENTED["json"].items():
        assert {f".{key}" for key in keys.split()} <= set(printed[name]), name


@pytest.mark.parametrize("name", ["english", "english-large", "english-tiny"])
def test_model_names(name):
    (result,) = json_lines("recognize", GRAMMAR, CLIP, "--model", name)
    assert result["slots"] == {"room": "kitchen", "state": "on"}


def test_exit_status_of_a_rejection_bad_input_and_bad_usage(tmp_path):
    rejection = run_main("recognize", GRAMMAR, CLIP, "--json", "--wake", "computer")
    assert (rejection.status, json.loads(rejection.stdout)["accepted"]) == (0, False)
    assert run_main("recognize", tmp_path / "absent.easr", CLIP).status == 1
    assert run_main("recognize", BLOB, tmp_path / "absent.wav", CLIP).status == 1
    assert run_main("recognize", BLOB).status == 2


def test_exit_status_after_ctrl_c():
    command = [*EDGE_ASR, "recognize", BLOB, CLIP, "-"]
    with subprocess.Popen(command, stdin=subprocess.PIPE, stdout=subprocess.PIPE, cwd=ROOT) as run:
        assert run.stdout.readline()
        run.send_signal(signal.SIGINT)
        assert run.wait(timeout=60) == 130


def test_exit_status_when_the_reader_goes_away():
    reader, writer = os.pipe()
    os.close(reader)
    with open(writer, "wb") as pipe:
        assert subprocess.call([*EDGE_ASR, "inspect", BLOB], stdout=pipe, cwd=ROOT) == 141


def test_c_functions_and_constants(tmp_path):
    edge_asr.export(BLOB, tmp_path)
    constants, declarations = DOCUMENTED["c"]["constants"], DOCUMENTED["c"]["declarations"]
    names = re.findall(r"(easr_\w+)\(", declarations)
    # A function must be in the header to be named, and cannot be declared again with another type.
    (tmp_path / "program.c").write_text(
        '#include "commands.h"\n#include "easr_microphone.h"\n#include "edge_asr.h"\n'
        f"long constants[] = {{{', '.join(constants.split())}}};\n"
        f"void (*functions[])(void) = {{{', '.join(f'(void (*)(void)){n}' for n in names)}}};\n"
        f"{declarations}\nint main(void) {{ return 0; }}\n"
    )
    flags = ["-std=c11", "-pedantic-errors", "-o", tmp_path / "program"]
    command = [require_tool("cc"), *flags, *tmp_path.glob("*.c")]
    done = subprocess.run(command, capture_output=True, text=True)
    assert done.returncode == 0, done.stderr
