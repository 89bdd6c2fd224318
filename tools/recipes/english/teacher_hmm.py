"""A discrete HMM on wav2vec2's features. It ties the senones and aligns the transcripts."""

import logging
from collections.abc import Sequence
from dataclasses import replace
from pathlib import Path
from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray
from scipy import linalg, sparse

from edge_asr._acoustics import Model
from edge_asr._acoustics.quantizer import Quantizer
from edge_asr._acoustics.transcript import Pronunciations
from edge_asr._base.executor import Executor
from edge_asr._train import units
from edge_asr._train.estimation import estimate
from edge_asr._train.learned.store import Labels, in_shards
from edge_asr._train.recipe import Recipe
from edge_asr._train.shards import Coded, CodedShard
from edge_asr._train.splitting import split_states
from edge_asr._train.statistics import Pass, count_shard, one_hot, summed
from tools.recipes.english.clips import Clip
from tools.recipes.english.frame_store import FrameStore

SCALE = 0.25  # of the log likelihoods, whose dimensions are less independent than LDA assumes

_DIMENSIONS, _LEVELS = 48, 12
_LDA_FRAMES = 300_000
_MONOPHONE_SHARDS, _MONOPHONE_PASSES = 3, 3
_UNSMOOTHED = Recipe(smoothing=False)

_log = logging.getLogger(__name__)


class Coder(NamedTuple):
    """Linear discriminant analysis, then a code for each dimension: its quantile."""

    projection: NDArray[np.float32]
    edges: NDArray[np.float32]  # (levels - 1, dimensions)

    def codes(self, features: NDArray[np.int8]) -> NDArray[np.uint8]:
        points = features.astype(np.float32) @ self.projection
        return (points[:, None] > self.edges).sum(axis=1, dtype=np.uint8)


def _membership(labels: Labels, senones: int) -> sparse.csr_array:
    ones, frames = np.ones(len(labels), np.float32), np.arange(len(labels))
    return sparse.csr_array((ones, (labels, frames)), shape=(senones, len(labels)))


def fit_coder(features: Sequence[NDArray[np.int8]], labels: Sequence[Labels]) -> Coder:
    enough = int(np.searchsorted(np.cumsum([*map(len, labels)]), _LDA_FRAMES)) + 1
    frames, classes = np.concatenate(features[:enough]), np.concatenate(labels[:enough])
    points = frames.astype(np.float32)
    members = _membership(classes, int(classes.max()) + 1)
    points -= points.mean(axis=0)
    sums = members @ points
    between = (sums.T / np.maximum(members.sum(axis=1), 1)) @ sums
    within = points.T @ points - between
    ridge = 1e-3 * within.trace() / len(within) * np.eye(len(within))
    projection = linalg.eigh(between, within + ridge)[1][:, -_DIMENSIONS:].astype(np.float32)
    shares = np.linspace(0, 1, _LEVELS + 1)[1:-1]
    edges = np.quantile(frames[::4].astype(np.float32) @ projection, shares, axis=0)
    return Coder(projection, edges.astype(np.float32))


def counted_model(model: Model, codes: NDArray[np.uint8], labels: Labels) -> Model:
    """`model`'s senones with tables counted from labelled frames of its quantizer's codes."""
    senones, quantizer = len(model.stay), model.quantizer
    counts = (_membership(labels, senones) @ one_hot(codes, quantizer.codes)).toarray()
    visits = np.bincount(labels[np.diff(labels, prepend=-1) != 0], minlength=senones)
    by_stream = counts.reshape(senones, quantizer.streams, -1)
    return estimate(model, model.tying, by_stream, visits.astype(float), _UNSMOOTHED)


def _monophones(seed: Model, coder: Coder, codes: NDArray[np.uint8], labels: Labels) -> Model:
    """Two states a phone, started from the halves of the phones that the seed model found."""
    phones = sorted(seed.tying.trees)
    numbers = np.zeros(len(seed.stay), int)
    for senone, phone in seed.tying.units_by_state().items():
        numbers[senone] = 1 + phones.index(phone)
    heard = numbers[labels]
    starts = np.flatnonzero(np.diff(heard, prepend=-1))
    lengths = np.diff(starts, append=len(heard))
    is_late = np.arange(len(heard)) >= np.repeat(starts + lengths / 2, lengths)
    streams = coder.projection.shape[1]
    # Only its shape is used: the codes come from the coder.
    quantizer = Quantizer(
        "kmeans", 2, 0, (1,) * streams, np.zeros((streams, _LEVELS), np.int8), b""
    )
    flat = np.ones((streams, _LEVELS), np.float32)
    model = units.flat_model(
        quantizer, units.chains("phones", dict.fromkeys(phones, 2), 1), flat, flat
    )
    return counted_model(model, codes, np.where(heard, 2 * heard - 1 + is_late, 0).astype(np.int16))


def write_shards(
    clips: Sequence[Clip], features: FrameStore, coder: Coder, folder: Path
) -> list[CodedShard]:
    shards = []
    for number, piece in enumerate(in_shards(clips)):
        shards.append(CodedShard(folder / f"codes-{number}.npz"))
        coded = [Coded(c.fingerprint, list(c.words), coder.codes(features[c]), True) for c in piece]
        shards[-1].write(coded, [])
    return shards


def tie_senones(
    seed: Model,
    seed_labels: Sequence[Labels],
    coder: Coder,
    shards: Sequence[CodedShard],
    pronunciations: Pronunciations,
    senones: int,
    executor: Executor,
) -> Model:
    """`seed_labels` are those of the shards' first recordings, in order."""
    few = shards[:_MONOPHONE_SHARDS]
    codes = [coded.codes for shard in few for coded in shard.read()]
    model = _monophones(
        seed, coder, np.concatenate(codes), np.concatenate(seed_labels[: len(codes)])
    )
    shape = (model.quantizer.streams, model.quantizer.codes)
    for _ in range(_MONOPHONE_PASSES):
        job = Pass(model, pronunciations, SCALE)
        counted = summed(executor.map(count_shard, few, job), *shape).by_state(len(model.stay))
        model = estimate(model, model.tying, *counted, _UNSMOOTHED)
    job = replace(job, model=model, by_place=True, halves=True)
    statistics = summed(executor.map(count_shard, shards, job), *shape)
    _log.info("tying %d halves of triphone states into %d senones", len(statistics.keys), senones)
    return estimate(model, *split_states(model.tying, statistics, 1, senones), _UNSMOOTHED)
