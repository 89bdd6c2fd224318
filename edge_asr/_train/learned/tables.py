"""The states' tables for the int8 network's codes."""

from collections.abc import Sequence
from dataclasses import replace

import numpy as np
import torch
from numpy.typing import NDArray

from edge_asr._model import Model
from edge_asr._model.quantizer import Quantizer
from edge_asr._train.densities import stay_probabilities
from edge_asr._train.learned.network import STREAMS, WIDTH, Network
from edge_asr._train.learned.store import Labels

PRIOR_POWER = 0.5


def posterior_tables(network: Network) -> NDArray[np.float32]:
    """The output layer's answer to each code word: summed over streams, a state's logit."""
    with torch.no_grad():
        weights = network.output.weight.view(-1, STREAMS, WIDTH)
        tables = torch.einsum("skd,kcd->skc", weights, network.codebooks)
        return (tables + network.output.bias[:, None, None] / STREAMS).cpu().numpy()


def with_network(
    model: Model, quantizer: Quantizer, tables: NDArray[np.float32], labels: Sequence[Labels | None]
) -> Model:
    states = len(tables)
    frames, visits = np.zeros(states), np.zeros(states)
    for path in labels:
        if path is not None:
            frames += np.bincount(path, minlength=states)
            visits += np.bincount(path[np.diff(path, prepend=-1) != 0], minlength=states)
    log_priors = np.log((frames + 10) / frames.sum())
    return replace(
        model,
        quantizer=quantizer,
        scores=(tables - PRIOR_POWER * log_priors[:, None, None] / STREAMS).astype(np.float32),
        stay=stay_probabilities(frames, visits),
        occupancy=frames.astype(np.float32),
    )
