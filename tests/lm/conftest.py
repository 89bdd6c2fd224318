import itertools

import pytest

import edge_asr


@pytest.fixture
def commands():
    """Each verb occurs with most of its objects, but never all."""
    lights = itertools.product(["dim", "light", "darken"], ["hall", "porch", "attic", "garage"])
    music = itertools.product(["play", "pause", "skip"], ["jazz", "rock", "folk", "soul"])
    lines = [f"{verb} the {room}" for verb, room in lights][1:]
    return lines + [f"{verb} some {style} music" for verb, style in music][1:]


@pytest.fixture
def make(tmp_path):
    def make(lines, name="model", **options):
        text = tmp_path / f"{name}.txt"
        text.write_text("\n".join(lines), encoding="utf-8")
        paths = edge_asr.lm(text, tmp_path / f"{name}.arpa", **options)
        return paths if len(paths) > 1 else paths[0]

    return make
