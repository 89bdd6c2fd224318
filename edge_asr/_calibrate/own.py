"""Calibrating a model that a user has trained or adapted, from a few held-out clips."""

from collections.abc import Iterable, Sequence

import numpy as np
from numpy.typing import NDArray

from edge_asr._acoustics import Model
from edge_asr._acoustics.scorer import Scorer
from edge_asr._base.errors import CorpusError
from edge_asr._base.executor import open_executor
from edge_asr._base.files import StrPath
from edge_asr._calibrate.bench import Bench
from edge_asr._calibrate.calibration import fit, sayable, sounds_of
from edge_asr._calibrate.trials import Clip, TrialMaker, Words

Heard = tuple[Words, NDArray[np.int16]]  # what was said, and its mel frames

_STIFFNESS = 2.0
_MOST_TALK_CLIPS = 30
_VOCABULARY = 2000
_PAUSE_FRAMES = 100  # longer than a stream waits to rate a sentence that cannot go on


def own_scorer(
    model: Model,
    folds: Sequence[tuple[Model, Sequence[Heard]]],
    words: Iterable[str],
    dictionary: StrPath | None,
) -> Scorer:
    """Each fold is a form of `model` and clips that it has not learned from. `words` are the others
    that grammars may have. The scorer stays as it is if the clips teach nothing."""
    start = model.scorer
    said = [word for _, heard in folds for own, _ in heard for word in own]
    sounds = sounds_of([*said, *list(dict.fromkeys(words))[:_VOCABULARY]], model, dictionary)
    outcomes = []
    for fitted, heard in folds:
        clips = sayable((Clip.of(own, mel, fitted.quantizer) for own, mel in heard), sounds)
        talk = [Clip.of((), _as_talk(mel), fitted.quantizer) for _, mel in heard[:_MOST_TALK_CLIPS]]
        trials = TrialMaker(sounds).make(clips, talk)
        with open_executor(1) as executor:
            outcomes += Bench(trials, fitted, sounds, executor, dictionary).decode(start)
    try:
        return fit(start, outcomes, _STIFFNESS).scorer
    except CorpusError:
        return start


def _as_talk(mel: NDArray[np.int16]) -> NDArray[np.int16]:
    """Played backward, a clip is speech and no command. Its quietest frame makes a pause after."""
    quietest = mel[[mel.sum(axis=1).argmin()] * _PAUSE_FRAMES]
    return np.concatenate([mel[::-1], quietest])
