"""From the outcomes of trials to a model's scorer.

A confidence is a probability only for some mix of commands, near misses and talk. This is the mix.
"""

from collections import Counter
from collections.abc import Iterable, Sequence
from contextlib import suppress
from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray

from edge_asr._acoustics import Model
from edge_asr._acoustics.scorer import Scorer
from edge_asr._base.errors import CorpusError, EdgeAsrError
from edge_asr._base.files import StrPath
from edge_asr._calibrate.bench import Outcome
from edge_asr._calibrate.fitting import Sample
from edge_asr._calibrate.trials import Clip, Words
from edge_asr._compile.pronounce import lexicon_of
from edge_asr._runtime.decoder import DEFAULT_THRESHOLD

# What a case counts for, by the grammar's shape and by what was said. "right" is a command that was
# heard right, and "command" one that was not. A device that is left on hears far more talk than the
# trials hold. Read text among words that rhyme is harder than commands are, so near misses count
# for little.
_MIX: dict[str, dict[str, float]] = {
    "sentences": {
        **{"right": 4, "command": 1, "talk": 8, "early start": 2, "late end": 2, "other word": 1.4},
        **dict.fromkeys(["extra word", "missing word"], 1.2),
    },
    "list": {"right": 5, "command": 0.2, "talk": 4, "unlisted": 0.1},
    "rhymes": {"right": 5, "command": 0.3, "unlisted": 0.15},
    "loop": {"right": 5, "command": 0.4, "talk": 6, "unlisted": 0.15},
    "spotted": {"right": 0.5, "talk": 1},
}
# A model that hears poorly would be useless at that mix. So its mistakes count for less, in steps,
# until the default threshold loses at most this share of the plain clips that were heard right.
_EASING_STEP, _MOST_STEPS = 0.6, 4
_MOST_LOSS = 0.05


class Calibration(NamedTuple):
    scorer: Scorer
    outcomes: list[Outcome]  # those that have a sentence
    confidences: NDArray[np.float64]
    shares: NDArray[np.float64]  # what each counts for in the mix


def sounds_of(words: Iterable[str], model: Model, dictionary: StrPath | None) -> dict[str, Words]:
    """The phones, or the letters, of the words that the model can say, commonest first."""
    lexicon, sounds = lexicon_of(model, dictionary), {}
    counts = Counter(words)
    if lexicon is not None:
        lexicon.prepare(counts)
    for word, _ in counts.most_common():
        with suppress(EdgeAsrError):
            phones = () if lexicon is None else lexicon.pronunciations(word)[0]
            model.tying.units(word, phones)
            sounds[word] = phones or tuple(word)
    return sounds


def sayable(clips: Iterable[Clip], sounds: dict[str, Words]) -> list[Clip]:
    return [c for c in clips if c.words and len(c.codes) and sounds.keys() >= set(c.words)]


def fit(start: Scorer, outcomes: Sequence[Outcome], stiffness: float) -> Calibration:
    """`stiffness` is how firmly the weights are held to those of `start`."""
    rated = [outcome for outcome in outcomes if outcome.measured]
    right = np.array([outcome.is_right for outcome in rated], bool)
    if right.all() or not right.any():
        raise CorpusError("calibration needs both right and wrong results")
    sample = Sample([each.measured.evidence for each in rated if each.measured], right.tolist())
    shapes = np.array([each.shape for each in rated])
    kinds = np.array(["right" if each.is_right else each.case.kind for each in rated])
    is_plain = right & [not each.case.clip.scene for each in rated]
    shares = np.array([_MIX[s][kind] for s, kind in zip(shapes, kinds, strict=True)], float)
    for steps_left in reversed(range(_MOST_STEPS)):
        scorer = sample.fit(start, shares, stiffness)
        confidences = sample.confidences(scorer)
        is_lost = is_plain & (confidences < DEFAULT_THRESHOLD)
        too_strict = [
            shape
            for shape in _MIX.keys() - {"spotted"}
            if is_lost[shapes == shape].sum() > _MOST_LOSS * is_plain[shapes == shape].sum()
        ]
        if not (too_strict and steps_left):
            break
        shares[np.isin(shapes, too_strict) & ~right] *= _EASING_STEP
    return Calibration(scorer, rated, confidences, shares)
