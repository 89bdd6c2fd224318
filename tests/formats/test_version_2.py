"""Files state the lowest format that can read them, and those of format 2 keep their meaning."""

import io
import json
import struct
import subprocess
import sys
import zipfile
import zlib
from dataclasses import dataclass, replace
from pathlib import Path

import pytest

import edge_asr
from edge_asr import _native
from edge_asr._acoustics import load_model
from edge_asr._acoustics.archive import pack_model
from edge_asr._acoustics.quantizer import mel_frames
from edge_asr._acoustics.settings import Settings
from edge_asr._compile.blob.container import format_version, join_sections, split_sections
from tests.formats.sounds import sound
from tests.formats.test_version_1 import PAINT, assert_hears_the_commands
from tests.support.require import require_tool

HERE = Path(__file__).parent
FIRST_RELEASE = "a93abdc"
OLD_BLOB, NEW_BLOB = HERE / "network-v1.easr", HERE / "records-v2.easr"
OLD_MODEL, NEW_MODEL = HERE / "network-v1.eam", HERE / "records-v2.eam"


def test_a_blob_with_layer_records_decodes():
    assert edge_asr.inspect(NEW_BLOB)["format"] == 2
    assert assert_hears_the_commands(NEW_BLOB).score == pytest.approx(201.0625, rel=0.02)


def test_a_model_with_layer_records_loads_whole():
    model = load_model(NEW_MODEL)
    assert zlib.crc32(model.quantizer.quantize(mel_frames(sound(PAINT)))[0]) == 792881731
    assert (model.scores == load_model(OLD_MODEL).scores).all()


def test_a_blob_with_a_rating_decodes():
    paint = assert_hears_the_commands(HERE / "rated-v2.easr")
    assert paint.score == pytest.approx(210.25, rel=0.03)


def test_a_model_with_a_rating_keeps_its_settings():
    settings = load_model(HERE / "rated-v2.eam").settings
    scales = settings.stretch_allowance, settings.evidence_scale, settings.self_loop_penalty
    assert scales == (0.25, 0.25, 1.0)
    assert (settings.surroundings_confidence[1], settings.margin_confidence[-1]) == (-0.094, -0.028)


@pytest.mark.parametrize(
    ("section", "added", "version"),
    [
        ("NOTE", b" ", 1),
        ("TAGS", struct.pack("<HHi", 10, 11, 11), 1),
        ("TAGS", struct.pack("<HHi", 11, 0, 0), 2),
        ("SETS", bytes(4), 2),
        ("XTRA", b"", 2),
    ],
)
def test_a_blob_states_the_lowest_version(section, added, version):
    sections = split_sections(OLD_BLOB.read_bytes())
    sections[section] = sections.get(section, b"") + added
    assert format_version(join_sections(sections)) == version


def stated(model):
    return json.loads(zipfile.ZipFile(io.BytesIO(pack_model(model))).read("model.json"))


def test_a_model_states_the_lowest_version():
    @dataclass(frozen=True)
    class Later(Settings):
        novelty: float = 0.0

    old = load_model(OLD_MODEL)
    assert (stated(old)["format"], stated(load_model(NEW_MODEL))["format"]) == (1, 2)
    unused, used = (stated(replace(old, settings=Later(novelty=value))) for value in (0.0, 1.0))
    assert (unused["format"], "novelty" in unused["settings"]) == (1, False)
    assert (used["format"], used["settings"]["novelty"]) == (2, 1.0)


@pytest.fixture(scope="module")
def first_release(tmp_path_factory):
    """Its sources, from the repository's history."""
    command = [require_tool("git"), "archive", "--format=zip", "-0", FIRST_RELEASE]
    done = subprocess.run([*command, "csrc", "edge_asr"], cwd=HERE.parents[1], capture_output=True)
    if done.returncode:
        pytest.skip(f"needs a clone whose history reaches {FIRST_RELEASE}")
    folder = tmp_path_factory.mktemp("release")
    zipfile.ZipFile(io.BytesIO(done.stdout)).extractall(folder)
    return folder


def test_the_first_runtime_takes_format_1_and_asks_for_a_newer_library(first_release):
    (first_release / "main.c").write_text(
        '#include <stdio.h>\n#include "csrc/edge_asr.h"\nstatic uint32_t blob[1 << 16];\n'
        "int main(void) {\n"
        "int size = easr_arena_size(blob, fread(blob, 1, sizeof blob, stdin), 1);\n"
        "puts(easr_error_text(size < 0 ? size : 0));\n}\n"
    )
    sources = ["-DEASR_SCALAR_ONLY", "main.c", *first_release.glob("csrc/*.c")]
    subprocess.run([require_tool("cc"), *sources], cwd=first_release, check=True)
    for blob, said in [(OLD_BLOB, b"no error\n"), (NEW_BLOB, b"blob needs a newer edge-asr\n")]:
        rewritten = join_sections(split_sections(blob.read_bytes()))
        assert subprocess.check_output(first_release / "a.out", input=rewritten) == said


def test_the_first_package_takes_format_1_and_asks_for_an_upgrade(first_release):
    (first_release / "edge_asr" / Path(_native.__file__).name).symlink_to(_native.__file__)
    script = "from edge_asr._model import load_model; load_model('m.eam')"
    said = []
    for model in (OLD_MODEL, NEW_MODEL):
        (first_release / "m.eam").write_bytes(pack_model(load_model(model)))
        done = subprocess.run(
            [sys.executable, "-c", script], cwd=first_release, capture_output=True
        )
        said.append(done.stderr)
    assert said[0] == b""
    assert b"has format 2, and this release reads up to 1; upgrade edge-asr" in said[1]
