from collections import Counter
from itertools import islice

import pytest

from tests.support.require import require_module, require_tool

require_module("torch")

import edge_asr  # noqa: E402
from edge_asr._base.executor import open_executor  # noqa: E402
from edge_asr._corpus import read_corpus  # noqa: E402
from edge_asr._language.lexicon import Lexicon  # noqa: E402
from tools.recipes.english.nasal_pairs import pair_phrases, speak_nasal_pairs  # noqa: E402

HEARD = ["garden", "play", "plane", "marble", "noodle", "minutes"] * 3 + ["mother"]


@pytest.fixture(scope="module")
def places():
    """How often each word comes first, in the middle, and last."""
    said = [text.split() for text in islice(pair_phrases(HEARD, Lexicon()), 2000)]
    return [Counter(words) for words in zip(*said, strict=True)]


def test_both_words_of_every_pair_come_before_a_nasal(places):
    assert len(places[1]) == 16
    assert {"play", "plane", "thirty", "thirteen", "ninety", "nineteen"} < set(places[1])
    assert set(places[2]) == {"marble", "noodle"}


def test_the_word_with_n_is_much_the_rarer(places):
    with_n = sum(n for word, n in places[1].items() if word.endswith(("teen", "plane")))
    assert 0.1 < with_n / places[1].total() < 0.15


def test_neither_the_timers_unit_nor_a_rare_word_is_said(places):
    assert not any({"minutes", "mother"} & set(words) for words in places)


def test_corpora_without_a_word_in_m_are_told_how_to_go_on():
    with pytest.raises(edge_asr.CorpusError, match="--nasal-pairs 0"):
        next(pair_phrases(["garden"] * 3, Lexicon()))


def test_each_program_says_its_phrase_and_a_second_run_speaks_nothing(tmp_path, monkeypatch):
    for tool in ("espeak-ng", "festival"):
        require_tool(tool)
    with open_executor(1) as executor:
        speak_nasal_pairs(HEARD, 6, tmp_path, executor)
        monkeypatch.setenv("PATH", "")
        corpus = read_corpus(speak_nasal_pairs(HEARD, 6, tmp_path, executor))
    texts = [said.text for said in corpus]
    assert len(set(texts)) > 2
    grammar = f"public <a> = {' | '.join(sorted(set(texts)))};"
    recognizer = edge_asr.Recognizer(grammar, model="english-large", threshold=0)
    assert [recognizer.recognize(said.load()).text for said in corpus] == texts


def test_a_resumed_run_says_a_phrase_as_an_unbroken_one_does(tmp_path):
    for tool in ("espeak-ng", "festival"):
        require_tool(tool)
    with open_executor(1) as executor:
        speak_nasal_pairs(HEARD, 4, tmp_path, executor)
        (last,) = tmp_path.glob("3-*.flac")
        unbroken = last.read_bytes()
        last.unlink()
        speak_nasal_pairs(HEARD, 4, tmp_path, executor)
    assert last.read_bytes() == unbroken


def test_a_missing_program_is_named_with_its_packages(tmp_path, monkeypatch):
    monkeypatch.setenv("PATH", "")
    with open_executor(1) as executor, pytest.raises(edge_asr.AudioError, match="festvox"):
        speak_nasal_pairs(HEARD, 1, tmp_path, executor)
