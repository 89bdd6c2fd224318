"""Sequence training by lattice-free maximum mutual information (MMI): the targets must beat every
path through a bigram of senones.

Cross-entropy spends the network on what the search knows anyway, such as which senone may follow
which. This spends it on the rivals that would survive a search.
"""

from collections.abc import Iterable
from functools import partial

import numpy as np
import torch
from numpy.typing import NDArray
from scipy import sparse
from torch import Tensor

from edge_asr._acoustics import Model
from edge_asr._acoustics._loops import ffi, lib
from edge_asr._acoustics.network import state_offsets
from edge_asr._train.learned.losses import Criterion, expected_log
from edge_asr._train.learned.store import Labels

# Some cross-entropy keeps each frame's scores meaningful alone, which the confidence needs.
FRAME_SHARE = 0.2
ACOUSTIC_SCALE = 0.5  # Neighbouring frames repeat much of each other's evidence.

_LEAK = 0.01  # the chance in each frame of a jump to any senone
_LEAST_COUNT = 2  # of a pair of senones that gets an arc
_LEAST_LIKELIHOOD = 1e-12


def senone_bigram(stay: NDArray[np.float32], paths: Iterable[Labels]) -> sparse.csr_array:
    """The chance of each senone (row) after each (column), frame by frame."""
    labels = np.concatenate([np.append(path, 0) for path in paths])
    runs = labels[np.diff(labels, prepend=-1) != 0]
    counts = sparse.csr_array((np.ones(len(runs) - 1), (runs[1:], runs[:-1])), (len(stay),) * 2)
    counts.data[counts.data < _LEAST_COUNT] = 0
    counts.eliminate_zeros()
    leaving = sparse.diags_array((1 - stay) / np.maximum(counts.sum(axis=0), 1))
    return sparse.csr_array(counts @ leaving + sparse.diags_array(stay))


class Denominator:
    """All that could have been said, scored as the decoder would with the senones of `hmm`."""

    def __init__(self, hmm: Model, paths: Iterable[Labels]) -> None:
        self.bigram = senone_bigram(hmm.stay, paths)
        self.leaks = _LEAK * (hmm.occupancy + 1) / (hmm.occupancy + 1).sum()
        self.offsets = torch.tensor(state_offsets(hmm.occupancy, hmm.silence_states)).float()
        self._gains = (ACOUSTIC_SCALE * self.offsets).exp()
        indexes, chances = (self.bigram.indptr, self.bigram.indices), (self.bigram.data, self.leaks)
        self._arrays = [ffi.from_buffer("int32_t[]", a.astype(np.int32)) for a in indexes]
        self._arrays += [ffi.from_buffer("float[]", a.astype(np.float32)) for a in chances]
        self._graph = ffi.new("occupancy_graph *", (len(hmm.stay), *self._arrays))

    def criterion(self, frames: int) -> Criterion:
        """For examples of so many frames. The targets' own transitions are left out, since no
        weight changes them, so the loss may be negative."""
        return Criterion(partial(self._errors, frames), lib.OCCUPANCY_LANES * frames)

    def _errors(
        self, frames: int, logits: Tensor, senones: Tensor, shares: Tensor
    ) -> tuple[Tensor, Tensor]:
        posteriors, totals = logits.softmax(dim=1), shares.sum(1, keepdim=True)
        lanes = torch.empty(lib.OCCUPANCY_LANES, frames, logits.shape[1])
        lanes[len(logits) // frames :] = 1
        scores = torch.pow(posteriors, ACOUSTIC_SCALE, out=lanes.flatten(0, 1)[: len(logits)])
        torch.addcmul(torch.tensor(_LEAST_LIKELIHOOD), scores, self._gains, out=scores)
        scores[totals[:, 0] == 0] = 1  # A frame that teaches nothing favours no path.
        right = expected_log(scores, senones, shares)
        lead = self._occupy(lanes)[: len(logits) // frames].sum() - right
        loss = lead / ACOUSTIC_SCALE - FRAME_SHARE * expected_log(posteriors, senones, shares)
        errors = scores.add_(posteriors, alpha=FRAME_SHARE).mul_(totals)
        return loss, errors.scatter_add_(1, senones, -(1 + FRAME_SHARE) * shares)

    def _occupy(self, likelihoods: Tensor) -> Tensor:
        """Turn (lanes, frames, senones) into posteriors. Returns each lane's log likelihood."""
        lanes, frames, senones = likelihoods.shape
        assert (lanes, senones) == (lib.OCCUPANCY_LANES, len(self.leaks))
        assert likelihoods.is_contiguous() and likelihoods.dtype == torch.float32
        tensors = likelihoods, torch.empty(frames + 3, senones + 1, lanes), torch.empty(lanes)
        lib.occupancy(self._graph, frames, *(ffi.cast("float *", t.data_ptr()) for t in tensors))
        return tensors[2]
