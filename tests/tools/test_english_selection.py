from collections import Counter
from dataclasses import replace
from pathlib import Path

import numpy as np
import pytest
import soundfile

from edge_asr import CorpusError
from tools.recipes.english import selection
from tools.recipes.english.clips import Clip, fingerprint, hours_of
from tools.recipes.english.minimal_pairs import Rivals
from tools.recipes.english.surroundings import read_surroundings

SOUND = np.random.default_rng(0).integers(-999, 999, 8000).astype(np.int16)


def clip(corpus, speaker, rng, voice=0, words=("hello",)):
    heard = (voice + rng.normal(0, 0.3, 50)).astype(np.float32)
    mark = rng.bytes(8).hex()
    return Clip(Path(mark), words, Path(), 0, 160_000, corpus, speaker, {}, mark, heard)


@pytest.fixture
def test_data(tmp_path):
    (tmp_path / "read").mkdir()
    (tmp_path / "words").mkdir()
    soundfile.write(tmp_path / "read/61-1-0.flac", SOUND, 16000)
    (tmp_path / "words/test-speakers.txt").write_text("abc\n")
    return selection.TestData(tmp_path)


def test_a_test_clip_is_refused_under_any_name_and_padding(test_data, tmp_path):
    copy = replace(clip("an4", "x", np.random.default_rng(0)), fingerprint=fingerprint(SOUND))
    with pytest.raises(CorpusError, match=r"is test data.*61-1-0\.flac"):
        test_data.screened([copy])
    (tmp_path / "hiss").mkdir()
    soundfile.write(tmp_path / "hiss/other.wav", np.pad(SOUND, 50), 16000)
    with pytest.raises(CorpusError, match=r"other\.wav: is test data"):
        read_surroundings([tmp_path / "hiss"], [], test_data)


def test_test_speakers_are_kept_out(test_data):
    rng = np.random.default_rng(0)
    clips = [clip("commands", "abc", rng), clip("commands", "def", rng)]
    assert test_data.screened(clips) == clips[1:]
    with pytest.raises(CorpusError, match="test-clean"):
        test_data.screened([clip("librispeech", "61", rng)])


def test_a_folder_without_the_test_sets_is_refused(tmp_path):
    with pytest.raises(CorpusError, match="must hold the test sets"):
        selection.TestData(tmp_path)


def test_unnamed_speakers_are_capped_and_held_out_by_their_voices():
    rng = np.random.default_rng(0)
    voices = {f"speaker{n}": rng.normal(0, 1, 50) for n in range(90)}
    named = [clip("common_voice", s, rng, v) for s, v in voices.items() for _ in range(10)]
    stranger = selection.select(named).held_out[0].speaker
    leaks, talker, crowd = (
        [clip("common_voice", None, rng, voice(), ()) for _ in range(count)]
        for voice, count in [
            (lambda: voices[stranger], 50),
            (lambda own=rng.normal(0, 1, 50): own, 900),  # noqa: B008
            (lambda: rng.normal(0, 1, 50), 100),
        ]
    )
    training, held_out = selection.select(named + leaks + talker + crowd)
    assert not {c.speaker for c in training} & {c.speaker for c in held_out}
    assert set(crowd) <= set(training)
    assert len(set(leaks) & set(training)) <= 5
    assert 0.15 < hours_of(set(talker) & set(training)) < 0.8  # of 2.5


def test_rivals_differ_by_one_phone_and_are_no_homophones():
    uses = Counter(dict.fromkeys(["knight", "light", "nights", "nigh", "lights", "kite"], 5))
    assert Rivals(uses + Counter(note=1)).of("night") == ["kite", "light", "nigh", "nights"]


def test_the_words_that_the_tests_say_alone_are_known(test_data, tmp_path):
    (tmp_path / "words/other.tsv").write_text("path\ttext\n../read/61-1-0.flac\tLearn\n")
    assert (test_data.words, selection.TestData(tmp_path).words) == (set(), {"learn"})
