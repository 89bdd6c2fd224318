"""Forced alignment of codes to a transcript's states, by forward-backward or Viterbi."""

from collections.abc import Sequence
from dataclasses import dataclass

import numpy as np
from numpy.typing import NDArray

from edge_asr._acoustics import Model
from edge_asr._acoustics._loops import ffi, lib
from edge_asr._acoustics.transcript import GraphBuilder, Pronunciations, TranscriptGraph

_BEAMS = (1e-35, 1e-200)  # The second is tried only when the first loses the path.
_MOST_NODES_A_FRAME = 64


@dataclass(frozen=True)
class Alignment:
    """Frame `frames[i]` is in node `nodes[i]` with probability `weights[i]`, in order of time.
    A best path has one entry a frame."""

    graph: TranscriptGraph
    frames: NDArray[np.int32]
    nodes: NDArray[np.int32]
    weights: NDArray[np.float32]
    visits: NDArray[np.float32]  # by node
    log_likelihood: float

    @property
    def states(self) -> NDArray[np.int32]:
        return self.graph.states[self.nodes]

    @property
    def words(self) -> NDArray[np.int32]:
        """Indices into the transcript, or -1 in a pause."""
        return self.graph.words[self.nodes]


class Aligner:
    """`scale` is the acoustic scale: below 1, as scores overstate what related streams show."""

    def __init__(
        self,
        model: Model,
        pronunciations: Pronunciations,
        scale: float = 1.0,
        in_context: bool = False,
    ) -> None:
        self.builder = GraphBuilder(model.tying, pronunciations, in_context)
        self._scale = scale
        self._peaks = model.scores.max(axis=0)
        tables = np.exp(np.maximum(scale * (model.scores - self._peaks), -40), dtype=np.float32)
        self._model = {
            "tables": ffi.from_buffer("float[]", np.ascontiguousarray(tables)),
            "stay": ffi.from_buffer("float[]", model.stay.astype(np.float32)),
            "streams": model.scores.shape[1],
            "codes": model.scores.shape[2],
            "silence_states": model.silence_states,
        }

    def align(
        self, words: Sequence[str], codes: NDArray[np.uint8], best_path: bool = False
    ) -> Alignment | None:
        """None when the recording is too short for the words, or too unlike them."""
        graph = self.builder.build(words)
        arrays = {
            name: ffi.from_buffer(f"{array.dtype}_t[]", array)
            for name, array in vars(graph).items()
            if name not in ("places", "words")
        }
        capacity = len(codes) * (1 if best_path else _MOST_NODES_A_FRAME)
        frames, nodes = np.empty((2, capacity), np.int32)
        weights, visits = np.empty(capacity, np.float32), np.zeros(len(graph.states), np.float32)
        out = ffi.new("trellis_posteriors *", {"capacity": capacity})
        out.frames, out.nodes = (ffi.from_buffer("int32_t[]", a) for a in (frames, nodes))
        out.weights, out.visits = (ffi.from_buffer("float[]", a) for a in (weights, visits))
        inputs = (
            ffi.new("trellis_graph *", arrays | {"nodes": len(graph.states)}),
            ffi.new("trellis_model *", self._model),
            ffi.from_buffer("uint8_t[]", np.ascontiguousarray(codes, np.uint8)),
            len(codes),
        )
        if not any(lib.trellis_run(*inputs, beam, best_path, out) for beam in _BEAMS):
            return None
        peaks = self._peaks[np.arange(codes.shape[1]), codes].sum(dtype=np.float64)
        frames, nodes = (a[: out.count][::-1].copy() for a in (frames, nodes))
        weights = weights[: out.count][::-1].copy()
        log_likelihood = out.log_likelihood + self._scale * float(peaks)
        return Alignment(graph, frames, nodes, weights, visits, log_likelihood)
