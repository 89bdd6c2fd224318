"""An export stands alone: its licence, its needs, its neighbours, and exporting over it."""

import json
import os
import shutil
from pathlib import Path

import pytest

import edge_asr
from edge_asr import EdgeAsrError, EdgeAsrWarning
from tests.compile.test_export import STRICT, check
from tests.support.chords import chord_blob
from tests.support.require import require_tool
from tests.support.toy import say

ROOT = Path(__file__).parents[2]
AUDIO = say(0.4, "stop", 1.0).tobytes()


@pytest.fixture(scope="module")
def blob(tmp_path_factory):
    return chord_blob(tmp_path_factory.mktemp("blob"), "public <halt> = stop;")


def files_of(folder):
    paths = (path for path in folder.rglob("*") if path.is_file())
    return {path.relative_to(folder).as_posix(): path.read_text() for path in paths}


def test_it_carries_its_licence_credits_and_version(blob, tmp_path):
    edge_asr.export(blob, tmp_path)
    files = files_of(tmp_path)
    assert files.pop("LICENSE") == (ROOT / "LICENSE").read_text()
    assert files.pop("NOTICE").endswith((ROOT / "NOTICE").read_text())
    assert f"# edge-asr {edge_asr.__version__}\n" in files.pop("README.md")
    manifest = json.loads(files.pop("library.json"))
    assert (manifest["version"], manifest["license"]) == (edge_asr.__version__, "Apache-2.0")
    for text in files.values():
        first, second, *_ = text.splitlines()
        assert edge_asr.__version__ in first and "SPDX-License-Identifier: Apache-2.0" in second
    headers = {name for name in files if name.endswith(".h") and not name.startswith("easr_")}
    assert headers == {"commands.h", "edge_asr.h"}


@pytest.mark.parametrize("flags", ["-O2", "-Os -mcpu=cortex-m4 -mthumb"])
def test_it_needs_only_memory_functions(blob, tmp_path, flags):
    edge_asr.export(blob, tmp_path)
    compiler = [require_tool("arm-none-eabi-gcc"), *flags.split(), "-r", "-nostdlib"]
    check(*compiler, *tmp_path.glob("*.c"), "-o", tmp_path / "all.o")
    needed = check("arm-none-eabi-nm", "-uj", tmp_path / "all.o").split()
    # The oldest Arm, which is the default, has no instruction to divide or to count zeros.
    helpers = ("__aeabi_", "__clzsi2") if flags == "-O2" else ()
    of_libc = {name for name in needed if not name.startswith(helpers)}
    assert {"memcpy"} <= of_libc <= {"memcmp", "memcpy", "memmove", "memset"}


@pytest.mark.parametrize("level", ["-O0", "-Os"])
def test_the_microphone_and_the_values_cost_nothing_unless_called(tmp_path, level):
    edge_asr.export(chord_blob(tmp_path, "public <r> = go (left | right) {way};"), tmp_path / "out")
    (tmp_path / "a.c").write_text('#include "out/commands.h"\n#include "out/easr_microphone.h"\n')
    check(require_tool("arm-none-eabi-gcc"), level, "-c", "a.c", cwd=tmp_path)
    assert check("arm-none-eabi-size", tmp_path / "a.o").split()[6:9] == ["0", "0", "0"]


@pytest.mark.parametrize("compiler", ["g++", "clang++"])
def test_cpp_may_include_every_header(tmp_path, compiler):
    edge_asr.export(chord_blob(tmp_path, "public <r> = go (left | right) {way};"), tmp_path)
    source = "".join(f'#include "{path}"\n' for path in sorted(tmp_path.glob("*.h")))
    source += "commands_arena lanes;\n"  # The runtime has a type of this name.
    flags = [*STRICT, "-std=c++11", "-fsyntax-only", "-xc++", "-"]
    check(require_tool(compiler), *flags, input=source.encode())


def test_platformio_takes_it_for_any_framework_and_leaves_out_the_example(blob, tmp_path):
    """Without this manifest it would read library.properties, and take it for Arduino alone."""
    for _ in range(2):
        edge_asr.export(blob, tmp_path)
    (path,) = tmp_path.glob("*.json")
    manifest = json.loads(path.read_text())
    assert (path.name, manifest["frameworks"], manifest["platforms"]) == ("library.json", "*", "*")
    built = tmp_path.glob(manifest["build"]["srcFilter"].strip("+<>"))
    assert set(tmp_path.rglob("*.c")) - set(built) == {tmp_path / "example/main.c"}


def test_two_grammars_live_in_one_firmware(blob, tmp_path):
    edge_asr.export(blob, tmp_path / "asr", prefix="motor")
    edge_asr.export(chord_blob(tmp_path, "public <dim> = go;"), tmp_path / "asr", prefix="lamp")
    (tmp_path / "CMakeLists.txt").write_text(
        "cmake_minimum_required(VERSION 3.13)\nproject(app C)\nadd_subdirectory(asr)\n"
        "add_executable(app app.c)\ntarget_link_libraries(app edge_asr)\n"
    )
    (tmp_path / "app.c").write_text(
        '#include <stdio.h>\n#include "lamp.h"\n#include "motor.h"\n'
        "static lamp_arena a; static motor_arena b; static easr_decoder *lamp, *motor;\n"
        "int main(void) {\n"
        "easr_init(&lamp, &a, sizeof a, lamp_blob, LAMP_BLOB_BYTES, 1);\n"
        "easr_init(&motor, &b, sizeof b, motor_blob, MOTOR_BLOB_BYTES, 1);\n"
        "puts(easr_intent_name(lamp, LAMP_INTENT_DIM));\n"
        "puts(easr_intent_name(motor, MOTOR_INTENT_HALT));\n}\n"
    )
    flags = "-DCMAKE_C_FLAGS=-DEASR_SCALAR_ONLY"  # which compiles sooner
    check(require_tool("cmake"), flags, "-S", tmp_path, "-B", tmp_path / "build")
    check("cmake", "--build", tmp_path / "build")
    assert check(tmp_path / "build" / "app") == "dim\nhalt\n"


@pytest.mark.parametrize(
    "prefix", ["", "1st", "../up", "Lamp", "a b", "é", "a\n", "x" * 25, "string", "easr_blob"]
)
def test_a_bad_prefix_writes_nothing(blob, tmp_path, prefix):
    with pytest.raises(EdgeAsrError, match="the prefix"):
        edge_asr.export(blob, tmp_path / "out", prefix=prefix)
    assert not list(tmp_path.iterdir())


def run_sketch(sketchbook, sketch):
    hardware, build = Path(__file__).parent / "arduino/hardware", sketchbook / "build"
    for folder in (build, sketchbook / "libraries"):
        folder.mkdir(exist_ok=True)
    check(
        *(require_tool("arduino-builder"), "-fqbn", "test:host:host", "-build-path", build),
        *("-hardware", hardware, "-hardware", "/usr/share/arduino-builder", "-tools", build),
        *("-libraries", sketchbook / "libraries", sketch),
    )
    return check(build / "sketch.elf", input=AUDIO)


def test_it_is_an_arduino_library_whose_example_runs(blob, tmp_path):
    library = tmp_path / "libraries/edge_asr"
    edge_asr.export(blob, library)
    assert run_sketch(tmp_path, library / "examples/Listen/Listen.ino") == "stop\n"


def test_a_sketch_that_holds_it_keeps_its_own_setup_and_loop(blob, tmp_path):
    inside, sketch = tmp_path / "Lamp/src/edge_asr", tmp_path / "Lamp/Lamp.ino"
    for _ in range(2):
        edge_asr.export(blob, inside)
    example = (inside / "examples/Listen/Listen.ino").read_text()
    sketch.write_text(example.replace("<commands.h>", '"src/edge_asr/commands.h"'))
    assert run_sketch(tmp_path, sketch) == "stop\n"  # example/main.c would add the intent


def test_exporting_again_leaves_what_the_user_made_or_deleted(blob, tmp_path):
    own = {"README.md": "mine", "LICENSE": "mine", "table.c": "mine", "easr_glue.c": "mine"}
    for name, text in own.items():
        (tmp_path / name).write_text(text)
    edge_asr.export(blob, tmp_path)
    shutil.rmtree(tmp_path / "examples")
    (tmp_path / "example/main.c").write_text("mine")
    before = files_of(tmp_path)
    shutil.copy(tmp_path / "easr_blob.c", tmp_path / "easr_retired.c")
    edge_asr.export(blob, tmp_path)
    assert files_of(tmp_path) == before
    assert before.items() >= own.items() and "Apache" in before["edge-asr-LICENSE"]


def test_a_folder_with_a_runtime_that_is_not_signed_is_left_whole(blob, tmp_path):
    own = {"edge_asr.h": "1", "blob.c": "2", "commands.h": "/* Written by edge-asr export. */"}
    for name, text in own.items():
        (tmp_path / name).write_text(text)
    with pytest.raises(EdgeAsrError, match="export to a new folder"):
        edge_asr.export(blob, tmp_path)
    assert files_of(tmp_path) == own


def test_a_grammar_of_another_version_in_the_folder_is_pointed_out(blob, tmp_path):
    edge_asr.export(blob, tmp_path, prefix="lamp")
    header = tmp_path / "lamp.h"
    header.write_text(header.read_text().replace(edge_asr.__version__, "0.0.1"))
    with pytest.warns(EdgeAsrWarning, match="again with --prefix lamp"):
        edge_asr.export(blob, tmp_path, prefix="motor")


@pytest.mark.parametrize(("step", "left"), [("fsync", "old"), ("replace", "new")])
def test_ctrl_c_leaves_the_old_folder_or_the_new(blob, tmp_path, monkeypatch, step, left):
    other = chord_blob(tmp_path, "public <dim> = go;")
    for name, each in {"old": blob, "new": other, "out": blob}.items():
        edge_asr.export(each, tmp_path / name)
    real, calls = getattr(os, step), iter(range(10**6))

    def interrupted(*arguments):
        real(*arguments)
        if next(calls) == 5:
            raise KeyboardInterrupt

    monkeypatch.setattr(os, step, interrupted)
    with pytest.raises(KeyboardInterrupt):
        edge_asr.export(other, tmp_path / "out")
    assert files_of(tmp_path / "out") == files_of(tmp_path / left)
