import pytest

import edge_asr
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
