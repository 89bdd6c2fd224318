"""The acoustic model as the host holds it: a discrete HMM whose states are senones."""

from dataclasses import dataclass, field
from typing import Any

import numpy as np
from numpy.typing import NDArray

from edge_asr._acoustics.quantizer import Quantizer
from edge_asr._acoustics.scorer import FEW_STATES, Scorer, usual_scorer
from edge_asr._acoustics.settings import Settings
from edge_asr._acoustics.tying import Tying


@dataclass(frozen=True, eq=False)
class Model:
    """A frame's score in a state is the sum over streams of `scores[state, stream, code]`.

    The first `silence_states` states are kinds of non-speech. Graphs name only state 0, which
    scores as the best of them.
    """

    quantizer: Quantizer
    tying: Tying
    scores: NDArray[np.float32]  # nats, higher is better; log probabilities with k-means codes
    stay: NDArray[np.float32]  # each state's self-loop probability
    occupancy: NDArray[np.float32]  # each state's frames in training
    garbage_states: NDArray[np.int32]  # the garbage model, which fits any speech; best first
    silence_states: int = 1
    settings: Settings = field(default_factory=Settings)
    fitted_scorer: Scorer | None = None  # from calibration
    pronunciations: dict[str, list[list[str]]] = field(default_factory=dict)  # from its own --dict
    about: dict[str, Any] = field(default_factory=dict)  # how it was trained, for `inspect`
    rescorer: dict[str, NDArray[Any]] = field(
        default_factory=dict
    )  # see _recognize/rescore/kinds.py

    @property
    def scorer(self) -> Scorer:
        return self.fitted_scorer or usual_scorer(
            self.quantizer.kind, self.settings.speech_penalty, has_few_words=self.has_few_words
        )

    @property
    def has_few_words(self) -> bool:
        return self.tying.unit_kind == "words" and len(self.stay) < FEW_STATES

    @property
    def table_bits(self) -> int:
        """The precision of its tables in a blob. A small learned model, which has few codes, is
        trained through tables of 4 bits, so more would gain nothing."""
        return 4 if self.quantizer.kind == "learned" and self.quantizer.codes <= 16 else 8

    def frame_scores(self, codes: NDArray[np.uint8]) -> NDArray[np.float32]:
        """Score every state on every frame: (frames, states)."""
        scores = np.zeros((len(codes), len(self.scores)), self.scores.dtype)
        for stream, own in enumerate(codes.T):
            # With a row for each code, a frame reads adjacent values.
            scores += np.ascontiguousarray(self.scores[:, stream].T)[own]
        scores[:, 0] = scores[:, : self.silence_states].max(axis=1)
        return scores
