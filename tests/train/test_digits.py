import pytest

import edge_asr
from edge_asr._corpus import read_corpus
from edge_asr._train import hmm

DIGITS = ["zero", "one", "two", "three", "four", "five", "six", "seven", "eight", "nine"]


@pytest.mark.filterwarnings("ignore:.*does not fit its transcript")
def test_a_few_real_recordings_of_each_word_make_a_recognizer(data, tmp_path, monkeypatch):
    monkeypatch.setattr(hmm, "_MOST_COPIES", 2)

    def part(name, step):
        header, *rows = (data / "digits" / name).read_text().splitlines()
        rows = [f"{data / 'digits'}/{row}" for row in rows[::step]]
        (tmp_path / name).write_text("\n".join([header, *rows]))
        return tmp_path / name

    model, grammar = tmp_path / "digits.eam", tmp_path / "digits.txt"
    edge_asr.train(part("train.tsv", 7), model, units="words", jobs=1)
    grammar.write_text("\n".join(DIGITS))
    summary = edge_asr.evaluate(grammar, part("test.tsv", 2), model=model, threshold=0, jobs=1)
    assert summary["commands"] == 150
    assert summary["accuracy"] >= 0.9


def test_a_model_of_five_words_rejects_most_others(data, tmp_path):
    def said(name, words):
        return [each for each in read_corpus(data / "digits" / name) if each.text in words]

    rows = [f"{each.path}\t{each.text}" for each in said("train.tsv", DIGITS[::2])[::15]]
    (tmp_path / "train.tsv").write_text("\n".join(["path\ttext", *rows]))
    edge_asr.train(tmp_path / "train.tsv", tmp_path / "even.eam", units="words", jobs=1)
    recognizer = edge_asr.Recognizer("\n".join(DIGITS[::2]), model=tmp_path / "even.eam")
    own, others = (said("test.tsv", DIGITS[first::2]) for first in (0, 1))
    assert sum(recognizer.recognize(each.load()).text == each.text for each in own) >= 135
    assert sum(recognizer.recognize(each.load()).accepted for each in others) < len(others) / 2
