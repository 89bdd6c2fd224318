"""What a model read from a file must satisfy, so that later stages can rely on it."""

import math
from dataclasses import fields

import numpy as np

from edge_asr._acoustics.model import Model
from edge_asr._acoustics.quantizer import BANDS
from edge_asr._acoustics.scorer import EVIDENCE, MAX_UNITS, Unit
from edge_asr._acoustics.tying import UNIT_KINDS, Tree, leaves


def checked(model: Model) -> Model:
    """Raises ValueError with the cause, or whatever a value of the wrong type provokes."""
    states, quantizer, tying = len(model.scores), model.quantizer, model.tying
    if quantizer.stride < 1:
        raise ValueError("its quantizer has no frame rate")
    quantizer.quantize(np.zeros((0, BANDS), np.int16))
    if model.scores.shape != (states, quantizer.streams, quantizer.codes):
        raise ValueError("its tables do not fit its quantizer")
    if model.stay.shape != (states,) or model.occupancy.shape != (states,):
        raise ValueError("its arrays differ in length")
    is_finite = np.isfinite(model.scores).all() and np.isfinite(model.occupancy).all()
    if not (is_finite and ((model.stay > 0) & (model.stay < 1) & (model.occupancy >= 0)).all()):
        raise ValueError("it holds impossible probabilities")
    if tying.unit_kind not in UNIT_KINDS or not all(map(_is_tree, tying.trees.values())):
        raise ValueError("its units are malformed")
    named = [state for tree in tying.trees.values() for state in leaves(tree)]
    named += [*tying.detailed.values(), *model.garbage_states.tolist(), model.silence_states - 1]
    if not all(isinstance(state, int) and 0 <= state < states for state in named):
        raise ValueError("it names a state that it lacks")
    for word, variants in model.pronunciations.items():
        if not (variants and all(phones and _is_names(phones) for phones in variants)):
            raise ValueError(f"its pronunciation of {word[:40]!r} is malformed")
    scorer = model.scorer
    for owner in (model.settings, scorer):
        for field in fields(owner):
            if field.name != "units" and not _is_like(getattr(owner, field.name), field.default):
                raise ValueError(f"its setting {field.name} is not usable")
    if len(scorer.units) > MAX_UNITS or not all(map(_is_unit, scorer.units)):
        raise ValueError("its scorer is malformed")
    return model


def _is_names(value: object) -> bool:
    return isinstance(value, list) and all(isinstance(name, str) for name in value)


def _is_tree(tree: Tree) -> bool:
    if isinstance(tree, int):
        return True
    if "chain" in tree:
        return bool(tree["chain"]) and all(map(_is_tree, tree["chain"]))
    is_question = isinstance(tree["side"], int) and tree["side"] in (0, 2)
    return (
        is_question and _is_names(tree["among"]) and _is_tree(tree["yes"]) and _is_tree(tree["no"])
    )


def _is_unit(unit: Unit) -> bool:
    return unit.keys() <= {"bias", *EVIDENCE} and all(_is_like(w, 0.0) for w in unit.values())


def _is_like(value: object, default: object) -> bool:
    if isinstance(default, int):
        return isinstance(value, int) and value >= 0
    return isinstance(value, int | float) and math.isfinite(value)
