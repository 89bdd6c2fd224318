from dataclasses import replace

import numpy as np
import pytest

from edge_asr import CorpusError
from edge_asr._adapt.clusters import cluster_models
from edge_asr._corpus import read_corpus
from tests.support.rescoring import write_corpus
from tests.support.toy import LETTERS, say, toy_model


def toy_corpus(folder, sounds):
    """Every clip is labelled "cat", whatever its vowel sounds like."""
    clips = [("cat", say(0.2, f"c{sound * 3}t", 0.2)) for sound in sounds]
    model = replace(toy_model(), pronunciations={"cat": [list("cat")]})
    return model, read_corpus(write_corpus(folder, clips))


@pytest.mark.parametrize("seed", range(3))
def test_each_accent_gets_a_model_of_its_own(tmp_path, seed):
    model, corpus = toy_corpus(tmp_path, "eo" * 7)
    a, e, o = (1 + LETTERS.index(letter) for letter in "aeo")
    leanings = [
        m.scores[a, 0, e] - m.scores[a, 0, o] for m in cluster_models(model, corpus, 2, seed)
    ]
    assert np.min(leanings) < -3 and np.max(leanings) > 3


def test_more_clusters_than_recordings_are_refused(tmp_path):
    with pytest.raises(CorpusError, match="2 usable recordings cannot fill 3 clusters"):
        list(cluster_models(*toy_corpus(tmp_path, "aa"), 3))
