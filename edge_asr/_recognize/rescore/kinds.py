"""The rescorers by name, and how a model holds one."""

from dataclasses import replace
from typing import NamedTuple

import numpy as np

from edge_asr._acoustics import Model
from edge_asr._acoustics.transcript import GraphBuilder
from edge_asr._acoustics.tying import Tying
from edge_asr._base.errors import ModelError
from edge_asr._recognize.rescore.hidden_mode import HiddenModeHmm
from edge_asr._recognize.rescore.mixtures import MixtureHmm
from edge_asr._recognize.rescore.regression import RegressionHmm
from edge_asr._recognize.rescore.rescorer import Rescorer, Speech, plain_tying
from edge_asr._recognize.rescore.segments import SegmentModel


class Weights(NamedTuple):
    """A hypothesis's score gains `share` of what the rescorer's log likelihood has over the
    first-pass model's, and `word_bonus` nats a word."""

    share: float
    word_bonus: float


class Kind(NamedTuple):
    family: type[Rescorer]
    measure: str  # of the speaking rate
    weights: Weights

    def tying(self, model: Model) -> Tying:
        return plain_tying(model.tying, whole_units=self.family is SegmentModel)


# tools/benchmarks/tune_models.py chose the weights, on speakers held out of AN4's training set.
_MIXTURE_WEIGHTS = Weights(1.0, -20.0)
KINDS = {
    "segment": Kind(SegmentModel, "", Weights(0.5, -10.0)),
    "mixture": Kind(MixtureHmm, "", _MIXTURE_WEIGHTS),
    "rate-envelope": Kind(HiddenModeHmm, "envelope", _MIXTURE_WEIGHTS),
    "rate-first-pass": Kind(HiddenModeHmm, "first-pass", _MIXTURE_WEIGHTS),
    "regression-envelope": Kind(RegressionHmm, "envelope", _MIXTURE_WEIGHTS),
    "regression-first-pass": Kind(RegressionHmm, "first-pass", _MIXTURE_WEIGHTS),
}


def with_rescorer(model: Model, kind: str, rescorer: Rescorer) -> Model:
    arrays = rescorer.arrays() | {"first_pass_weights": np.array(KINDS[kind].weights)}
    return replace(model, rescorer=arrays, about=model.about | {"rescorer": kind})


def read_rescorer(model: Model, name: str) -> tuple[Rescorer, Tying, Weights]:
    if not model.rescorer:
        raise ModelError(f"{name}: the model has no rescorer; train one with --rescorer")
    try:
        kind, arrays = KINDS[model.about["rescorer"]], dict(model.rescorer)
        if not all(np.isfinite(array).all() for array in arrays.values()):
            raise ValueError("it holds numbers that are not finite")
        weights = Weights(*map(float, arrays.pop("first_pass_weights")))
        rescorer = kind.family(**arrays, **({"measure": kind.measure} if kind.measure else {}))
        tying = kind.tying(model)
        _try_every_unit(rescorer, tying, sum(model.quantizer.widths), kind.measure)
    except (ValueError, LookupError, TypeError, ArithmeticError) as error:
        raise ModelError(f"{name}: the model's rescorer is damaged: {error}") from error
    return rescorer, tying, weights


def _try_every_unit(rescorer: Rescorer, tying: Tying, dimensions: int, measure: str) -> None:
    """Arrays that do not fit the model fail here, and not in the middle of a stream."""
    every = {"": [tuple(tying.trees)]}
    graph = GraphBuilder(replace(tying, unit_kind="phones"), every).build([""])
    with np.errstate(invalid="raise", divide="raise"):
        rescorer.align(
            Speech(np.zeros((2, dimensions), np.float32), {measure: np.ones(2)}), [graph]
        )
