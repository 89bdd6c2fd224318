"""The flags of record."""

import csv

import numpy as np

from tests.flags.chords import speak
from tests.support.cli import run_cli
from tests.support.in_process import covers


@covers("--output", "record")
@covers("--count", "record")
@covers("--speaker", "record")
@covers("--list", "record")
@covers("--device", "record")
def test_output_count_speaker_and_device(rig, write, tmp_path):
    rig.add_file_device(np.tile(speak("- - - - - - set - - - - - -"), 4), "usb")  # No default.
    grammar, folder = write("g.jsgf", "skip please; public <r> = <word>;"), tmp_path / "corpus"
    words = write("words.txt", "stop", "go", "left", "right")
    flags = ["--output", folder, "--count", 2, "--speaker", "second", "--device", "usb"]
    done = run_cli("record", grammar, *flags, "--list", f"word={words}")
    assert done.returncode == 0, done.stderr
    (manifest,) = folder.glob("*.tsv")
    rows = list(csv.DictReader(manifest.read_text().splitlines(), delimiter="\t"))
    assert [row["speaker"] for row in rows] == ["second"] * 2
    assert {row["text"] for row in rows} < {"stop", "go", "left", "right"}
    assert all((folder / row["path"]).is_file() for row in rows)
