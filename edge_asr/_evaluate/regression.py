"""Correlation and standardised regression of accuracy on attributes (Shinozaki 2004, ch. 6)."""

from collections.abc import Mapping
from dataclasses import dataclass

import numpy as np
from numpy.typing import NDArray
from scipy import stats

from edge_asr._evaluate.intervals import Estimate

MIN_CASES = 30
MIN_VARYING = 5
_CASES_PER_ATTRIBUTE = 10
_SIGNIFICANCE = 0.05


@dataclass(frozen=True)
class Factor:
    name: str
    correlation: float
    correlated: bool
    coefficient: Estimate  # in standard deviations, with the other attributes held fixed
    p_value: float
    matters: bool


@dataclass(frozen=True)
class Regression:
    factors: list[Factor]
    explained: float  # the share of variance, adjusted for the number of attributes
    left_out: list[str]  # attributes that hardly vary, or that repeat others


def regress(accuracy: NDArray, attributes: Mapping[str, NDArray]) -> Regression | None:
    """None means that there is too little data for a conclusion."""
    if len(accuracy) < MIN_CASES or not _varies(accuracy):
        return None
    columns = _independent_columns(attributes)
    freedom = len(accuracy) - len(columns) - 1
    if not columns or len(accuracy) < _CASES_PER_ATTRIBUTE * len(columns):
        return None
    design, target = np.column_stack(list(columns.values())), stats.zscore(accuracy)
    solver = np.linalg.pinv(design)
    coefficients = solver @ target
    residuals = target - design @ coefficients
    # Accuracy is bounded and skewed, so the errors are the robust kind (HC3).
    leverage = np.einsum("ij,ji->i", design, solver) + 1 / len(target)
    errors = np.sqrt(solver**2 @ (residuals / np.maximum(1 - leverage, 1e-6)) ** 2) + 1e-12
    level = _SIGNIFICANCE / len(columns)  # Testing several attributes invites a chance finding.
    factors = []
    for (name, column), value, error in zip(columns.items(), coefficients, errors, strict=True):
        pearson = stats.pearsonr(column, target)
        margin = stats.t.ppf(0.975, freedom) * error
        p_value = 2 * stats.t.sf(abs(value) / error, freedom)
        coefficient = Estimate(value, value - margin, value + margin)
        factors.append(
            Factor(
                name,
                pearson.statistic,
                pearson.pvalue < level,
                coefficient,
                p_value,
                p_value < level,
            )
        )
    explained = max(0.0, 1 - residuals.var() * (len(target) - 1) / freedom)
    return Regression(factors, explained, [name for name in attributes if name not in columns])


def _varies(values: NDArray) -> bool:
    return int(np.sum(~np.isclose(values, np.median(values)))) >= MIN_VARYING


def _independent_columns(attributes: Mapping[str, NDArray]) -> dict[str, NDArray]:
    """Standardise the attributes that can be told apart. NaN, for unknown, becomes the mean."""
    columns: dict[str, NDArray] = {}
    for name, values in attributes.items():
        known = values[~np.isnan(values)]
        if not len(known) or not _varies(known):
            continue
        column = stats.zscore(np.nan_to_num(values, nan=known.mean()))
        if np.linalg.matrix_rank(np.array([*columns.values(), column]), tol=1e-6) > len(columns):
            columns[name] = column
    return columns
