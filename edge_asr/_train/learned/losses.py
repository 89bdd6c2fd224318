"""The loss of senones' logits against a few weighted senones a frame, with its gradient."""

from collections.abc import Callable
from typing import Any, NamedTuple

import torch
from torch import Tensor

from edge_asr._train.learned.product import operand, product


class Criterion(NamedTuple):
    # From logits, senones and their shares to the summed loss, and its gradient by the logits.
    errors: Callable[[Tensor, Tensor, Tensor], tuple[Tensor, Tensor]]
    rows: int  # frames that it takes at a time


def expected_log(chances: Tensor, senones: Tensor, shares: Tensor) -> Tensor:
    return (chances.gather(1, senones).clamp(min=1e-30).log() * shares).sum()


def _frame_errors(logits: Tensor, senones: Tensor, shares: Tensor) -> tuple[Tensor, Tensor]:
    posteriors = logits.softmax(dim=1)
    loss = -expected_log(posteriors, senones, shares)
    return loss, posteriors.mul_(shares.sum(1, keepdim=True)).scatter_add_(1, senones, -shares)


CROSS_ENTROPY = Criterion(_frame_errors, 256)  # So few rows' logits stay in the cache.


class FusedLoss(torch.autograd.Function):
    """A linear layer and its mean loss, without ever holding all the logits."""

    @staticmethod
    def forward(
        ctx: Any,
        vectors: Tensor,
        weight: Tensor,
        bias: Tensor,
        senones: Tensor,
        shares: Tensor,
        criterion: Criterion = CROSS_ENTROPY,
    ) -> Tensor:
        inputs = torch.cat([vectors, torch.ones_like(vectors[:, :1])], dim=1)
        layer = torch.cat([weight, bias[:, None]], dim=1)
        total, to_vectors, to_layer = torch.zeros(()), [], torch.zeros(layer.T.shape)
        parts = (tensor.split(criterion.rows) for tensor in (inputs, senones, shares))
        for rows, *targets in zip(*parts, strict=True):
            loss, errors = criterion.errors(product(rows, layer.T), *targets)
            total += loss
            errors = operand(errors)
            to_vectors.append(product(errors, weight))
            to_layer += product(rows.T, errors)
        ctx.save_for_backward(torch.cat(to_vectors), to_layer[:-1].T, to_layer[-1])
        return total / len(vectors)

    @staticmethod
    def backward(ctx: Any, gradient: Tensor) -> tuple[Tensor | None, ...]:  # type: ignore[override]
        share = gradient / len(ctx.saved_tensors[0])
        return *(share * saved for saved in ctx.saved_tensors), None, None, None
