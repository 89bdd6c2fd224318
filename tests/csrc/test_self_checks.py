"""The C runtime's checks of its compiler, its constants and its invariants really fire."""

import shutil
import subprocess
from pathlib import Path

import numpy as np
import pytest
from edge_asr._native import lib

from edge_asr._runtime.decoder import Decoder
from tests.support.chords import chord_blob, network_model
from tests.support.require import require_tool
from tests.support.toy import say

CSRC = Path(__file__).parents[2] / "csrc"


def complaints(*arguments, compiler="cc"):
    command = [require_tool(compiler), "-std=c99", "-fsyntax-only", *arguments]
    done = subprocess.run(command, capture_output=True, text=True)
    assert done.returncode != 0
    return done.stderr


@pytest.mark.parametrize(
    ("file", "old", "new", "compiled", "claim"),
    [
        ("network_layout.h", "CHANNELS 512", "CHANNELS 2048", "network_layout.c", "in_16_bits"),
        ("network_layout.h", "DILATION 16", "DILATION 64", "network.c", "ring_fits_a_byte"),
        ("quantizer.h", "STREAMS 16", "STREAMS 18", "table.c", "fit_8_bit_lanes"),
        ("quantizer.h", "STREAMS 16", "STREAMS 17", "quantizer.c", "a_width_for_each_stream"),
        ("layers.h", "ZERO 64", "ZERO 128", "network.c", "two_products_fit_16_bit_lanes"),
        ("layers.h", "DIMENSIONS 64", "DIMENSIONS 136", "network.c", "fit_32_bit_lanes"),
        ("layers.h", "TAPS 5", "TAPS 7", "layers_scalar.c", "depthwise_reads_every_tap"),
        ("filterbank.h", "WORDS 1024", "WORDS 1000", "filterbank.c", "the_fft_fits_the_scratch"),
        ("filterbank.h", "HOP 160", "HOP 80", "filterbank.c", "two_copies_move_the_window"),
        ("history.h", "PAYLOAD_BITS 23", "PAYLOAD_BITS 22", "history.c", "holds_any_label"),
        ("vad.h", "FRAMES 10", "FRAMES 100", "decoder.c", "the_decoder_fits_its_room"),
        ("vad.h", "GROUPS 5", "GROUPS 6", "vad.c", "groups_share_the_bands_evenly"),
        ("blob.h", "uint16_t name", "uint32_t name", "blob.c", "structs_match_the_blob_format"),
    ],
)
def test_a_constant_that_breaks_another_does_not_compile(tmp_path, file, old, new, compiled, claim):
    copy = shutil.copytree(CSRC, tmp_path / "csrc")
    (copy / file).write_text((CSRC / file).read_text().replace(old, new))
    assert claim in complaints("-DEASR_SCALAR_ONLY", copy / compiled)


@pytest.mark.parametrize(
    ("target", "message"),
    [
        ("msp430", "an int of at least 32 bits"),
        ("avr", "an int of at least 32 bits"),
        ("armeb-none-eabi", "a little-endian CPU"),
        ("powerpc", "a little-endian CPU"),
    ],
)
def test_an_unsupported_cpu_is_refused_by_name(target, message):
    said = complaints(f"--target={target}", "-ffreestanding", CSRC / "blob.c", compiler="clang")
    assert f'error: "edge-asr needs {message}"' in said


@pytest.mark.parametrize(
    ("flags", "status"),
    [([], 0), (["-DEASR_ASSERTIONS", "-DNDEBUG"], -6), (["-DEASR_ASSERT(c)=if (!(c)) exit(7)"], 7)],
)
def test_a_broken_invariant_stops_only_a_build_that_asks(tmp_path, flags, status):
    (tmp_path / "main.c").write_text(
        '#include <stdlib.h>\n#include "vad.c"\n'
        "int main(void) { static easr_vad empty; return !easr_vad_pop(&empty); }\n"
    )
    subprocess.run([require_tool("cc"), *flags, f"-I{CSRC}", "main.c"], cwd=tmp_path, check=True)
    assert subprocess.run(tmp_path / "a.out", capture_output=True).returncode == status


@pytest.mark.parametrize("compiler", ["gcc", "clang"])
def test_link_time_optimisation_keeps_the_scores_whatever_the_memory_was_declared_as(
    tmp_path, compiler
):
    sources = [*CSRC.glob("*.c"), Path(__file__).with_name("typed_memory.c")]
    flags = ["-O2", "-flto", "-fstrict-aliasing", "-Wstrict-aliasing", "-Werror", f"-I{CSRC}"]
    subprocess.run([require_tool(compiler), *flags, *sources], cwd=tmp_path, check=True)
    audio = say(0.3, "goleft", 1.2, "stop", 1.0)
    (tmp_path / "audio").write_bytes(audio.astype(np.int16).tobytes())
    for model in (None, network_model()):
        blob = chord_blob(tmp_path, "go left\nstop", model)
        (tmp_path / "blob").write_bytes(blob)
        printed = subprocess.check_output(["./a.out", "blob", "audio"], cwd=tmp_path, text=True)
        decoder = Decoder(blob)
        texts = [result.text for result in decoder.feed(audio) if result.accepted]
        assert printed.splitlines() == [*texts, str(decoder.count(lib.EASR_SCORE_CHECKSUM))]
        assert model or texts == ["go left", "stop"]
