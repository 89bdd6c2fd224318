"""Keeping some recordings from training, to calibrate the confidence on."""

from collections import Counter
from collections.abc import Sequence

import numpy as np

from edge_asr._acoustics import Model
from edge_asr._acoustics.quantizer import mel_frames
from edge_asr._acoustics.scorer import Scorer
from edge_asr._base.files import StrPath
from edge_asr._calibrate.own import own_scorer
from edge_asr._corpus.recordings import Recording, readable
from edge_asr._train.hmm import Run

_SHARE = 0.15
_FEWEST, _MOST = 12, 200
_LONGEST_WORDS = 20  # No command is longer.
_LEFT_TO_LEARN = 3  # times that each of a held-out recording's units must still be heard
_MANY_SPEAKERS = 12  # Then whole speakers are held out, as the model will meet strangers.


def hold_out(run: Run) -> tuple[list[Recording], list[Recording]]:
    """The recordings to train on and those held out, of which a small corpus has none."""
    recordings = list(run.recordings)
    wanted = min(int(_SHARE * len(recordings)), _MOST)
    speakers = [getattr(recording, "speaker", None) for recording in recordings]
    order = list(range(len(recordings)))
    if len(ranks := {name: i for i, name in enumerate(dict.fromkeys(speakers))}) >= _MANY_SPEAKERS:
        order.sort(key=lambda index: ranks[speakers[index]])

    def units(recording: Recording) -> Counter[str]:
        return Counter(u for w in recording.words for u in run.pronunciations[w][0] or (w,))

    left: Counter[str] = Counter()
    for recording in recordings:
        left.update(units(recording))
    held: set[int] = set()
    for index in order:
        if len(held) < wanted and 0 < len(recordings[index].words) <= _LONGEST_WORDS:
            own = units(recordings[index])
            if all(left[unit] - count >= _LEFT_TO_LEARN for unit, count in own.items()):
                left -= own
                held.add(index)
    if len(held) < _FEWEST:
        return recordings, []
    kept = [recording for index, recording in enumerate(recordings) if index not in held]
    return kept, [recordings[index] for index in sorted(held)]


def calibrated_scorer(
    model: Model, run: Run, held_out: Sequence[Recording], dictionary: StrPath | None, seed: int
) -> Scorer:
    """Each recording is heard as it is, and altered as in training."""
    rng, heard = np.random.default_rng([seed, 2]), []
    for recording in held_out:
        for _, samples in readable([recording], []):
            for version in (samples, run.augmenter.alter(samples, rng)):
                heard.append((recording.words, mel_frames(version)))
    return own_scorer(model, [(model, heard)], run.pronunciations, dictionary)
