"""The program that the Pico SDK and ESP-IDF examples share, on the host."""

from pathlib import Path

import numpy as np
import soundfile

import edge_asr
from tests.compile.test_export import STRICT, check
from tests.support.cli import ROOT
from tests.support.require import require_tool


def test_a_faint_i2s_microphone_switches_the_lamp_unless_audio_is_lost(tmp_path):
    edge_asr.export(edge_asr.compile(ROOT / "examples/lights.jsgf", decoys=False), tmp_path)
    example, program = ROOT / "examples/firmware", tmp_path / "lights"
    sources = [
        *tmp_path.glob("*.c"),
        example / "lights.c",
        Path(__file__).with_name("board_host.c"),
    ]
    flags = [*STRICT, "-DEASR_SCALAR_ONLY", "-I", tmp_path, "-I", example]
    check(require_tool("cc"), *flags, *sources, "-o", program)
    clip, _ = soundfile.read(ROOT / "examples/lights-synthetic.flac", dtype="int32")
    audio = (np.pad(clip, (8000, 32000)) // 100 - 2**27).astype("<i4").tobytes()
    assert check(program, input=audio) == "turn on the kitchen lights\nLAMP ON\n"
    for block in range(60, 200, 10):  # before the first word, to the last
        assert check(program, str(block), input=audio) == "audio was lost\n"
    later = np.pad(np.frombuffer(audio, "<i4"), (16000, 0), "edge").tobytes()
    assert check(program, "9", input=later).endswith("LAMP ON\n")
