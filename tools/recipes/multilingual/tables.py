"""Tables for new senones on a network that stays as it is, by the criterion that trained it."""

from collections.abc import Iterator, Sequence
from itertools import islice

import numpy as np
import torch
from numpy.typing import NDArray
from torch.nn import functional

from edge_asr._acoustics import Model
from edge_asr._base.progress import track
from edge_asr._train.learned.losses import CROSS_ENTROPY, Criterion, FusedLoss
from edge_asr._train.learned.tables import (
    Batch,
    fit_coarse_tables,
    with_heard_garbage_model,
    with_network,
)
from edge_asr._train.learned.targets import Targets, target_arrays

_WIDTH = 4  # of each code's vector. Free tables would have too many weights for a few hours.
_EXAMPLES = 16  # in a step
_FRAME_STEPS, _STEPS, _COARSE_STEPS = 200, 2000, 400
_RATE, _VECTOR_RATE = 0.02, 0.003
_GARBAGE_EXAMPLES = 128


def _batches(codes: NDArray[np.uint8], targets: Targets) -> Iterator[Batch]:
    rng = np.random.default_rng(0)
    while True:
        for rows in np.array_split(rng.permutation(len(codes)), len(codes) // _EXAMPLES):
            yield np.concatenate(codes[rows]), np.concatenate(targets[rows])


def _low_rank_tables(
    donor: Model, senones: int, batches: Iterator[Batch], criterion: Criterion
) -> NDArray[np.float32]:
    """Each code has a vector, which starts as its code word, and each senone a plane over those."""
    quantizer = donor.quantizer
    words = torch.tensor(quantizer.codebooks).float()
    words = (words - words.mean(dim=1, keepdim=True)) / words.std(dim=1, keepdim=True)
    words = words.view(quantizer.streams, -1, quantizer.codes).mT.flatten(0, 1)
    torch.manual_seed(0)
    vectors = torch.cat([words, 0.1 * torch.randn(len(words), _WIDTH - words.shape[1])], dim=1)
    layer = torch.nn.Linear(quantizer.streams * _WIDTH, senones)
    adam = torch.optim.Adam(layer.parameters())
    adam.add_param_group({"params": vectors.requires_grad_()})
    first_codes = quantizer.codes * torch.arange(quantizer.streams)
    for step in track(range(_STEPS), "Fitting tables", _STEPS):
        codes, targets = next(batches)
        for group, rate in zip(adam.param_groups, (_RATE, _VECTOR_RATE), strict=True):
            group["lr"] = rate * (1 - step / _STEPS)
        inputs = functional.embedding(torch.from_numpy(codes) + first_codes, vectors).flatten(1)
        labels = map(torch.from_numpy, target_arrays(targets))
        own = CROSS_ENTROPY if step < _FRAME_STEPS else criterion
        FusedLoss.apply(inputs, layer.weight, layer.bias, *labels, own).backward()
        adam.step()
        adam.zero_grad()
    with torch.no_grad():
        planes = layer.weight.view(senones, quantizer.streams, _WIDTH)
        tables = torch.einsum("skd,kcd->skc", planes, vectors.view(quantizer.streams, -1, _WIDTH))
        tables += layer.bias[:, None, None] / quantizer.streams
        return (tables - tables.mean(dim=0)).numpy()


def with_fitted_tables(
    hmm: Model, donor: Model, examples: Sequence[Batch], criterion: Criterion
) -> Model:
    """The senones of `hmm`, and the network of `donor`. Each of `examples` is codes
    (examples, frames, streams) and their targets."""
    codes, targets = (np.concatenate(part) for part in zip(*examples, strict=True))
    batches = _batches(codes, targets)
    tables = _low_rank_tables(donor, len(hmm.scores), batches, criterion)
    if donor.table_bits == 4:
        steps = _COARSE_STEPS
        tables = fit_coarse_tables(tables, islice(batches, steps), steps, criterion)
    model = with_network(hmm, donor.quantizer, tables)
    return with_heard_garbage_model(model, np.concatenate(codes[:_GARBAGE_EXAMPLES]))
