"""Telling roughly who speaks, since most Common Voice clips do not say.

A voice and its microphone leave a long-term spectrum. Linear discriminant analysis of the named
speakers gives a space in which one speaker's clips lie together.
"""

from collections.abc import Sequence

import numpy as np
from numpy.typing import NDArray
from scipy import linalg

from tools.recipes.english.clips import Clip

_DIMENSIONS = 40
_LEAST_CLIPS = 4
_MOST_CLIPS = 30  # of a speaker, so that the talkative do not shape the space
_SAME_SPEAKER_RECALL = 0.7
_ROWS = 1000


class Voices:
    def __init__(self, clips: Sequence[Clip]) -> None:
        by_speaker: dict[str, list[NDArray[np.float32]]] = {}
        for clip in clips:
            if clip.speaker:
                by_speaker.setdefault(clip.speaker, []).append(clip.voice)
        groups = [np.array(v[:_MOST_CLIPS]) for v in by_speaker.values() if len(v) >= _LEAST_CLIPS]
        self._projection, self._centre = np.eye(len(clips[0].voice)), np.zeros(1)
        self.threshold = np.inf  # With too few named speakers, no two clips are taken for one.
        if len(groups) < 2:
            return
        means = np.array([group.mean(axis=0) for group in groups])
        within = np.cov(np.concatenate([g - g.mean(axis=0) for g in groups]).T)
        axes = linalg.eigh(np.cov(means.T), within + 0.01 * self._projection)[1]
        self._projection, self._centre = axes[:, -_DIMENSIONS:], means.mean(axis=0)
        points = [self._placed(group) for group in groups]
        alike = np.concatenate([(p @ p.T)[np.triu_indices(len(p), 1)] for p in points])
        self.threshold = float(np.quantile(alike, 1 - _SAME_SPEAKER_RECALL))

    def seconds_alike(self, clips: Sequence[Clip], among: Sequence[Clip]) -> NDArray[np.float64]:
        """For each clip, how much of `among` sounds like the same speaker."""
        if not (clips and among):
            return np.zeros(len(clips))
        points, others = (
            self._placed(np.array([c.voice for c in each])) for each in (clips, among)
        )
        seconds = np.array([clip.seconds for clip in among])
        parts = np.array_split(points, len(points) // _ROWS + 1)
        return np.concatenate([(part @ others.T > self.threshold) @ seconds for part in parts])

    def _placed(self, voices: NDArray[np.float32]) -> NDArray[np.float64]:
        points = (voices - self._centre) @ self._projection
        return points / np.linalg.norm(points, axis=1, keepdims=True)
