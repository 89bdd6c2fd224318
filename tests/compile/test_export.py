import subprocess

import numpy as np
import pytest
import soundfile
import soxr

import edge_asr
from edge_asr import EdgeAsrError, ModelError
from edge_asr._compile.export.c_text import enumeration
from tests.support.chords import chord_blob
from tests.support.cli import run_cli
from tests.support.require import require_tool
from tests.support.toy import say

RULES = "public <moveTo> = go (left | right) {way} (1..3) {steps}; public <halt> = stop;"
STRICT = ["-Wall", "-Wextra", "-Wconversion", "-pedantic", "-Werror"]


def check(*command, **options):
    done = subprocess.run(command, capture_output=True, **options)
    assert done.returncode == 0, done.stderr.decode() + done.stdout.decode()
    return done.stdout.decode()


@pytest.fixture
def exported(tmp_path):
    chord_blob(tmp_path, RULES, output=tmp_path / "b.easr")
    edge_asr.export(tmp_path / "b.easr", tmp_path / "out dir")
    return tmp_path / "out dir"


def test_the_example_builds_with_plain_cc_and_recognizes(exported):
    check(require_tool("cc"), *exported.rglob("*.c"), "-o", exported / "recognize")
    audio = say(0.4, "golefttwo", 1.0, "stop", 0.1)
    expected = "go left two\n  intent: moveTo\n  way: left\n  steps: 2\nstop\n  intent: halt\n"
    assert check(exported / "recognize", input=audio.tobytes()) == expected
    soundfile.write(exported / "clip.wav", audio, 16000)
    assert check(exported / "recognize", exported / "clip.wav") == expected
    for rate, subtype, format in [(44100, "PCM_24", "WAVEX"), (48000, "PCM_32", "WAV")]:
        mono = soxr.resample(audio, 16000, rate)
        stereo = np.column_stack([0 * mono, mono])
        soundfile.write(exported / "clip.wav", stereo, rate, subtype, format=format)
        assert check(exported / "recognize", input=(exported / "clip.wav").read_bytes()) == expected
    for rate, subtype in [(96000, "PCM_16"), (16000, "FLOAT"), (16000, "PCM_U8")]:
        soundfile.write(exported / "clip.wav", audio, rate, subtype)
        refusal = subprocess.run(["./recognize", "clip.wav"], capture_output=True, cwd=exported)
        assert refusal.returncode == 1
        assert b"8 to 48 kHz" in refusal.stderr


def test_a_cmake_project_in_cpp_can_use_the_folder(exported, tmp_path):
    (tmp_path / "CMakeLists.txt").write_text(
        'cmake_minimum_required(VERSION 3.13)\nproject(app CXX)\nadd_subdirectory("out dir" asr)\n'
        "add_executable(app app.cpp)\ntarget_link_libraries(app edge_asr)\n"
    )
    (tmp_path / "app.cpp").write_text(
        '#include "commands.h"\n#include <cstdio>\nstatic commands_arena arena;\nint main() {\n'
        "easr_decoder *d;\n"
        "if (easr_init(&d, &arena, sizeof arena, commands_blob, COMMANDS_BLOB_BYTES, 1))\n"
        "return 1;\n"
        "std::puts(easr_intent_name(d, COMMANDS_INTENT_MOVE_TO));\n"
        "std::puts(easr_slot_name(d, COMMANDS_SLOT_STEPS));\n}\n"
    )
    check(require_tool("cmake"), "-S", tmp_path, "-B", tmp_path / "build")
    check("cmake", "--build", tmp_path / "build")
    assert check(tmp_path / "build" / "app") == "moveTo\nsteps\n"


@pytest.mark.parametrize(
    "names",
    [
        [],
        ["on", "On", "ON", "on_2", "on 2"],
        ["*/ oops /*", "a??/", "back\\", "two\nlines", "$x", "", "1st", "int"],
        ["café", "cafe", "点灯", "消灯", "x" * 99, "x" * 98],
    ],
)
def test_any_names_give_valid_c(names):
    source = f"enum e {{\n{enumeration('SLOT', names)}\n}};\n"
    source += f"typedef char counted[COMMANDS_SLOTS == {len(names)} ? 1 : -1];\n"
    flags = ["-std=c99", *STRICT, "-fsyntax-only", "-xc", "-"]
    check(require_tool("cc"), *flags, input=source.encode("ascii"))


def test_a_phrase_list_has_no_enumerators_and_still_compiles_cleanly(tmp_path):
    edge_asr.export(chord_blob(tmp_path, "go\nstop"), tmp_path / "out")
    sources = [tmp_path / "out" / name for name in ("commands.c", "example/main.c")]
    check(require_tool("cc"), "-std=c99", *STRICT, "-fsyntax-only", *sources)


def test_an_earlier_export_is_replaced_but_other_files_are_not(exported, tmp_path):
    chord_blob(tmp_path, "public <other> = go;", output=tmp_path / "b.easr")
    assert run_cli("export", tmp_path / "b.easr", "-o", exported).returncode == 0
    assert "COMMANDS_INTENT_OTHER" in (exported / "commands.h").read_text()
    (tmp_path / "CMakeLists.txt").write_text("mine")
    with pytest.raises(EdgeAsrError, match=r"CMakeLists\.txt: would be replaced"):
        edge_asr.export(tmp_path / "b.easr", tmp_path)
    assert (tmp_path / "CMakeLists.txt").read_text() == "mine"
    assert not (tmp_path / "commands.h").exists()


def test_a_bad_blob_writes_nothing(tmp_path):
    (tmp_path / "bad.easr").write_bytes(chord_blob(tmp_path, RULES)[:-1])
    with pytest.raises(ModelError, match=r"bad\.easr: "):
        edge_asr.export(tmp_path / "bad.easr", tmp_path / "out")
    assert not (tmp_path / "out").exists()
