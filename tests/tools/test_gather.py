import json

import numpy as np
import pytest
import soundfile

from edge_asr import CorpusError, EdgeAsrWarning
from edge_asr._audio import load
from edge_asr._corpus import read_corpus
from tools.benchmarks.data import INPUTS
from tools.benchmarks.gather import main, read_list
from tools.recipes.english.clips import fingerprint

# By list: the name in it, and where its publisher keeps the clip.
CLIPS = {
    "coffee": ("0a1b2c3d.flac", "data/speech/clean/0a1b2c3d-0000-4000.wav"),
    "kitchen": ("kitchen.flac", "data/noise/kitchen.wav"),
    "words": ("go/ab12_1.flac", "go/ab12_nohash_1.wav"),
    "other-words": ("cat/ab12_0.flac", "cat/ab12_nohash_0.wav"),
    "wake": ("computer/0.flac", "audio/computer/zzz.wav"),
    "read": ("7-8-0001.flac", "7/8/7-8-0001.flac"),
}


def write_noise(path, seed):
    samples = np.random.default_rng(seed).integers(-999, 999, 800).astype(np.int16)
    path.parent.mkdir(parents=True, exist_ok=True)
    soundfile.write(path, samples, 16000)
    return fingerprint(samples)


@pytest.fixture
def download(tmp_path):
    folder = tmp_path / "download"
    for seed, (name, (listed, published)) in enumerate(CLIPS.items()):
        (tmp_path / f"{name}.txt").write_text(f"{listed} {write_noise(folder / published, seed)}\n")
    write_noise(folder / "audio/computer/aaa.wav", 99)
    (folder / "7/8/7-8.trans.txt").write_text("7-8-0001 GOOD DAY\n")
    (folder / "data/label").mkdir()
    label = {"intent": "orderDrink", "slots": {"size": "small "}}
    (folder / "data/label/label.json").write_text(json.dumps({"0a1b2c3d-0000-4000.wav": label}))
    return folder


def gather(download, *flags):
    arguments = [each for flag in flags for each in (flag, str(download))]
    main([str(download.parent / "data"), *arguments], download.parent)
    return download.parent / "data"


def test_the_publishers_layouts_become_manifests(download):
    data = gather(download, "--coffee", "--words", "--wake", "--read")
    [order] = read_corpus(data / "coffee/manifest.tsv")
    assert (order.intent, order.slots) == ("orderDrink", {"size": "small"})
    for name, manifest, text in [
        ("words", "words/manifest.tsv", "go"),
        ("other-words", "words/other.tsv", "cat"),
        ("wake", "wake/manifest.tsv", "computer"),
        ("read", "read/manifest.tsv", "good day"),
        ("kitchen", "noise/test/manifest.tsv", None),
    ]:
        [clip] = read_corpus(data / manifest)
        assert clip.text == text
        assert np.array_equal(clip.load(), load(download / CLIPS[name][1]))


def test_another_sound_is_warned_of(download):
    write_noise(download / CLIPS["words"][1], 50)
    with pytest.warns(EdgeAsrWarning, match="ab12_nohash_1.wav: is not the sound"):
        gather(download, "--words")


@pytest.mark.parametrize("name", ["words", "wake"])
def test_a_missing_clip_is_named(download, name):
    (download / CLIPS[name][1]).unlink()
    with pytest.raises(CorpusError, match=r"ab12_nohash_1\.wav|computer/0\.flac"):
        gather(download, f"--{name}")


@pytest.mark.parametrize("name", ["coffee", "words", "wake", "read"])
def test_the_lists_are_those_of_the_figures(data, name):
    clips = read_corpus(data / name / "manifest.tsv")
    listed = read_list(INPUTS / f"{name}.txt")
    assert [data / name / each.path for each in listed] == [clip.path for clip in clips]
    assert listed[-1].fingerprint == fingerprint(clips[-1].load())
