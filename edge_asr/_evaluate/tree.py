"""A small decision tree of which words fail, grown by gain ratio (Shinozaki 2004, ch. 7)."""

import math
from collections.abc import Mapping
from dataclasses import dataclass

import numpy as np
from numpy.typing import NDArray
from scipy.special import entr
from scipy.stats import chi2

MIN_WORDS = 100
MIN_FAILURES = 10
_MAX_DEPTH = 3
_MIN_LEAF = 15
_QUANTILES = np.linspace(0, 1, 21)
_SIGNIFICANCE = 0.01
_FOLDS = 5

Attributes = Mapping[str, NDArray]


@dataclass(frozen=True)
class Question:
    attribute: str
    limit: float

    def ask(self, attributes: Attributes) -> NDArray:
        return attributes[self.attribute] <= self.limit


@dataclass(frozen=True)
class Node:
    words: int
    failures: int
    question: Question | None = None
    children: tuple["Node", ...] = ()  # at most the limit, then above it


def grow_tree(failed: NDArray, attributes: Attributes, depth: int = _MAX_DEPTH) -> Node:
    question = _best_question(failed, attributes) if depth else None
    if question is None:
        return Node(len(failed), int(failed.sum()))
    below = question.ask(attributes)
    children = tuple(
        grow_tree(failed[side], _select(attributes, side), depth - 1) for side in (below, ~below)
    )
    return Node(len(failed), int(failed.sum()), question, children)


def cross_validate(failed: NDArray, attributes: Attributes, clips: NDArray) -> float:
    """The share of the variance in failure that trees predict for clips they have not seen."""
    tree_loss = plain_loss = 0.0
    for fold in range(_FOLDS):
        held = clips % _FOLDS == fold
        if held.all() or not held.any():
            continue
        tree = grow_tree(failed[~held], _select(attributes, ~held))
        tree_loss += ((failed[held] - _predict(tree, _select(attributes, held))) ** 2).sum()
        plain_loss += ((failed[held] - failed[~held].mean()) ** 2).sum()
    return 1 - tree_loss / plain_loss if plain_loss else 0.0


def _predict(node: Node, attributes: Attributes) -> NDArray | float:
    if node.question is None:
        return node.failures / node.words
    below, above = (_predict(child, attributes) for child in node.children)
    return np.where(node.question.ask(attributes), below, above)


def _best_question(failed: NDArray, attributes: Attributes) -> Question | None:
    questions = [
        Question(name, float(limit))
        for name, values in attributes.items()
        for limit in np.unique(np.quantile(values, _QUANTILES, method="lower"))[:-1]
    ]
    # A G-test takes the place of pruning: a split must gain more than the luckiest question would.
    least_gain = chi2.isf(_SIGNIFICANCE / max(len(questions), 1), 1) / (2 * len(failed))
    best, best_ratio = None, -math.inf
    for question in questions:
        below = question.ask(attributes)
        if min(below.sum(), (~below).sum()) < _MIN_LEAF:
            continue
        left = sum(side.mean() * _entropy(failed[side]) for side in (below, ~below))
        gain = _entropy(failed) - left
        if gain > least_gain and gain / _entropy(below) > best_ratio:
            best, best_ratio = question, gain / _entropy(below)
    return best


def _entropy(flags: NDArray) -> float:
    return float(entr(flags.mean()) + entr(1 - flags.mean()))


def _select(attributes: Attributes, rows: NDArray) -> Attributes:
    return {name: values[rows] for name, values in attributes.items()}
