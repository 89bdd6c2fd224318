import numpy as np
import pytest

from tests.support.require import require_module

torch = require_module("torch")

from edge_asr._train.learned.targets import hard_targets  # noqa: E402
from tools.recipes.english.teacher import blended  # noqa: E402


def test_a_sure_teacher_overrules_the_transcript_and_an_unsure_one_follows_it():
    logits = torch.zeros(2, 8)
    logits[0, 5] = 20
    targets = blended(logits, hard_targets(np.array([3, 3], np.int16)))
    assert targets["senones"][:, 0].tolist() == [5, 3]
    assert targets["senones"][0, 1] == 3
    assert targets["weights"].sum(axis=1) == pytest.approx(1, abs=0.01)
