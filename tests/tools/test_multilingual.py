"""What the multilingual recipe learns from, and what it is measured on."""

from types import SimpleNamespace

import numpy as np
import soundfile

from edge_asr._base.executor import open_executor
from tests.support.espeak import speak
from tools.recipes.multilingual.cuts import cuts
from tools.recipes.multilingual.speech import common_voice, read_speech


def test_speakers_and_languages_are_held_out_and_single_words_left_out(tmp_path):
    said = speak("de", "guten Tag")
    for code in "de", "cs", "zz":
        (tmp_path / code / "clips").mkdir(parents=True)
        rows = ["client_id\tpath\tsentence"]
        for number in range(21):
            soundfile.write(
                tmp_path / code / f"clips/{number}.wav", said[number * 80 :] + number, 16000
            )
            rows.append(f"s{number // 2}\t{number}.wav\t{'Guten Tag!' if number < 20 else 'eins'}")
        (tmp_path / code / "validated.tsv").write_text("\n".join(rows))
    with open_executor(1) as executor:
        no_tests = SimpleNamespace(screened=list)
        speech = read_speech(common_voice(tmp_path), no_tests, tmp_path / "work", executor)
    assert {clip.words for clip in speech.training} == {("de:guten", "de:tag")}
    assert len(speech.training) + len(speech.held_out) == 40
    strangers = {clip.speaker for clip in speech.held_out if clip.corpus == "de"}
    assert strangers and strangers.isdisjoint(clip.speaker for clip in speech.training)


def test_short_words_are_cut_out_together():
    words = ("a", "bb", "cc", "dddd", "e")
    samples = np.repeat(owners := np.repeat([-1, 0, 1, 2, 3, 4, -1], 10), 320).astype(np.int16)
    clip = SimpleNamespace(words=words, corpus="de", speaker="s", load=lambda: samples)
    found = list(cuts(clip, owners, {word: [tuple(word)] for word in words}, 4))
    assert [cut.words for cut in found] == [("a", "bb", "cc"), ("dddd",)]
    assert np.count_nonzero(found[1].samples == 3) == 3200 and 2 not in found[1].samples
