import pytest

import edge_asr
from edge_asr._corpus import read_corpus


@pytest.mark.parametrize("model", ["english", "english-tiny"])
def test_thirty_clips_halve_an_accented_speakers_errors(data, tmp_path, model):
    spoken = {}
    for utterance in read_corpus(data / "digits/train.tsv"):
        if utterance.speaker == "nicolas":
            spoken.setdefault(utterance.text, []).append(utterance)
    rows = [f"{u.path}\t{u.text}" for takes in spoken.values() for u in takes[:3]]
    (corpus := tmp_path / "said.tsv").write_text("\n".join(["path\ttext", *rows]))
    (grammar := tmp_path / "digits.txt").write_text("\n".join(spoken))
    edge_asr.adapt(corpus, adapted := tmp_path / "adapted.eam", model=model)

    def errors(model, threshold):
        recognizer = edge_asr.Recognizer(grammar, model=model, threshold=threshold)
        later = [utterance for takes in spoken.values() for utterance in takes[5:]]
        return sum(recognizer.recognize(u.path).text != u.text for u in later)

    assert errors(adapted, 0) < errors(model, 0) / 2
    assert errors(adapted, 0.5) < errors(model, 0.5) * 2 / 3  # Rejections count too.
