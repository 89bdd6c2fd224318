"""The public surface may only grow: all that a release offered is still there, and means the same.

If one of these fails, mend the code. The snapshots beside this file never change.
"""

import json
import os
import signal
import subprocess

import pytest

import edge_asr
from tests.support.cli import EDGE_ASR, ROOT
from tests.support.in_process import json_lines, run_main
from tests.support.require import require_tool
from tests.surface import snapshot
from tests.surface.snapshot import CLIP, GRAMMAR, HERE

BLOB = ROOT / "tests/formats/cepstra-v1.easr"


@pytest.fixture(params=sorted(HERE.glob("*.json")), ids=lambda path: path.stem)
def released(request):
    return json.loads(request.param.read_text())


def lost(old, new):
    return [
        f"{name}: {fact}" for name in old for fact in old[name] if fact not in new.get(name, ())
    ]


def breaks(old, new):
    """Why a call that suits the parameters `old` might not suit `new`."""

    def by_name(parameters):
        return {each.lstrip("*").partition("=")[0]: each.partition("=")[2] for each in parameters}

    def positional(parameters):
        return list(by_name(each for each in parameters if each[0] != "*"))

    before, now = by_name(old), by_name(new)
    if positional(new)[: len(positional(old))] != positional(old):
        yield f"the positional parameters were {positional(old)}"
    for name, default in before.items():
        if name not in now:
            yield f"{name} is gone"
        elif default and now[name] != default:
            yield f"the default of {name} was {default}"
    yield from (f"{name} is new and required" for name in now.keys() - before if not now[name])


@pytest.mark.parametrize(
    ("new", "is_broken"),
    [
        (["a", "b=1", "*c=2"], False),
        (["a=0", "b=1", "c=2", "*d=3"], False),
        (["b=1", "a=0", "*c=2"], True),
        (["a", "*b=1", "*c=2"], True),
        (["a", "b=1"], True),
        (["a", "b=2", "*c=2"], True),
        (["a", "b=1", "*c=2", "*d"], True),
    ],
)
def test_growth_is_told_from_breakage(new, is_broken):
    assert bool(list(breaks(["a", "b=1", "*c=2"], new))) == is_broken


def test_python_calls(released):
    now = snapshot.python_signatures()
    assert released["signatures"].keys() - now.keys() == set()
    old = released["signatures"].items()
    assert [f"{name}: {why}" for name, then in old for why in breaks(then, now[name])] == []


def test_python_classes(released):
    assert lost(released["classes"], snapshot.python_classes()) == []


def test_commands_and_flags(released):
    now = snapshot.command_line()
    assert released["commands"].keys() - now.keys() == set()
    wider = {"1": {"1", "?", "+", "*"}, "+": {"+", "*"}}
    for command, old in released["commands"].items():
        new, count = now[command], len(old["operands"])
        assert lost(old["flags"], new["flags"]) == [], command
        assert set(new["required"]) <= set(old["required"]), command
        for before, after in zip(old["operands"], new["operands"][:count], strict=True):
            assert after in wider.get(before, {before}), command
        assert set(new["operands"][count:]) <= {"?", "*"}, command


def test_json_keys(released, tmp_path):
    assert lost(released["json"], snapshot.json_keys(tmp_path)) == []


def test_model_names(released):
    for name in released["models"]:
        assert edge_asr.inspect(name)["kind"] == "model"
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


@pytest.mark.parametrize("program", sorted(HERE.glob("*.c")), ids=lambda path: path.stem)
def test_c_prototypes_macros_and_enums(program, tmp_path):
    edge_asr.export(BLOB, tmp_path)
    sources = [program, *tmp_path.glob("*.c")]
    flags = ["-std=c11", "-pedantic-errors", f"-I{tmp_path}", "-o", tmp_path / "program"]
    done = subprocess.run([require_tool("cc"), *flags, *sources], capture_output=True, text=True)
    assert done.returncode == 0, done.stderr
