"""Cluster models (Shinozaki 2004, section 11.3): a model adapted to each group of like clips."""

from collections.abc import Iterable, Iterator
from dataclasses import replace
from pathlib import Path

import numpy as np
from numpy.typing import NDArray
from scipy import sparse

from edge_asr._acoustics import SILENCE, Model, save_model
from edge_asr._adapt.map import map_densities
from edge_asr._adapt.speech import Labeller, Speech, read_clips
from edge_asr._base.errors import CorpusError
from edge_asr._base.files import numbered
from edge_asr._corpus import Utterance

_ROUNDS = 10
_PRIOR_FRAMES = 200.0  # what the whole corpus weighs in a cluster's density for a unit
_STRENGTH = 1.0


def save_cluster_models(
    model: Model, utterances: Iterable[Utterance], count: int, beside: Path, seed: int
) -> None:
    models = cluster_models(model, utterances, count, seed)
    for adapted, path in zip(models, numbered(beside, count), strict=True):
        save_model(adapted, path)


def cluster_models(
    model: Model, utterances: Iterable[Utterance], count: int, seed: int = 0
) -> Iterator[Model]:
    """For a k-means model that knows the utterances' words."""
    labeller = Labeller(model)
    speech = labeller.label(model, labeller.usable(read_clips(utterances, model.quantizer)))
    if len(speech.clips) < count:
        raise CorpusError(f"{len(speech.clips)} usable recordings cannot fill {count} clusters")
    clusters = cluster_clips(model, speech, count, np.random.default_rng(seed))
    for cluster in range(count):
        clips = [speech.clips[index] for index in np.flatnonzero(clusters == cluster).tolist()]
        adapted = map_densities(model, labeller.label(model, clips), _STRENGTH)
        yield replace(adapted, about=model.about | {"cluster": f"{cluster + 1} of {count}"})


def cluster_clips(
    model: Model, speech: Speech, count: int, rng: np.random.Generator
) -> NDArray[np.intp]:
    """Each clip's cluster. From a random start, the clusters pick their likeliest clips in turn."""
    owners = model.tying.units_by_state()
    names = [owners.get(state, SILENCE) for state in range(len(model.scores))]
    units = np.unique(names, return_inverse=True)[1]
    lengths = np.array([len(clip.heard_by(model.quantizer)[1]) for clip in speech.clips])
    streams, codes = model.quantizer.streams, model.quantizer.codes
    cells = (units[speech.states, None] * streams + np.arange(streams)) * codes + speech.codes
    clips = np.repeat(np.arange(len(lengths)), lengths * streams)
    shape = (len(lengths), (units.max() + 1) * streams * codes)
    counts = sparse.coo_array((np.ones(cells.size), (clips, cells.ravel())), shape)
    counts.sum_duplicates()
    clusters = rng.permutation(len(lengths)) % count
    for _ in range(_ROUNDS):
        scores = np.array([_likelihoods(counts, clusters == c, codes) for c in range(count)])
        clusters = _picked_in_turn((scores - scores.mean(axis=0)) / lengths)
    return clusters


def _likelihoods(
    counts: sparse.coo_array, is_member: NDArray[np.bool_], codes: int
) -> NDArray[np.floating]:
    """Each clip's under the cluster's densities, made without that clip: a discrete density
    remembers its frames, and so no clip would ever leave the cluster that it began in."""
    clips, cells, times = counts.row, counts.col, counts.data
    densities, own = cells // codes, times * is_member[clips]

    def summed(values: NDArray[np.floating], keys: NDArray[np.integer]) -> NDArray[np.floating]:
        return np.bincount(keys, values)[keys]

    own_frames = summed(own, clips.astype(np.int64) * (counts.shape[1] // codes) + densities)
    prior = _PRIOR_FRAMES * summed(times, cells) / summed(times, densities)
    heard = summed(own, cells) - own + prior
    frames = summed(own, densities) - own_frames + _PRIOR_FRAMES
    return np.bincount(clips, times * np.log(heard / frames)).astype(np.float64)


def _picked_in_turn(scores: NDArray[np.floating]) -> NDArray[np.intp]:
    """Sizes differ by one at most. `scores` is (clusters, clips)."""
    clusters = np.full(scores.shape[1], -1)
    wishes = [iter(order) for order in np.argsort(-scores, axis=1)]
    for turn in range(len(clusters)):
        cluster = turn % len(scores)
        clusters[next(clip for clip in wishes[cluster] if clusters[clip] < 0)] = cluster
    return clusters
