"""A block's training step for a CPU. It gives what the plain PyTorch operations give, faster."""

from typing import Any

import torch
from torch import Tensor, nn

from edge_asr._acoustics._loops import ffi, lib
from edge_asr._train.learned.product import operand, product


def _call(function: Any, shape: tuple[int, ...], *tensors: Tensor) -> None:
    assert all(t.is_contiguous() and t.dtype == torch.float32 for t in tensors)
    function(ffi.new("block_shape *", shape), *(ffi.cast("float *", t.data_ptr()) for t in tensors))


class FusedBlock(torch.autograd.Function):
    @staticmethod
    def forward(
        ctx: Any,
        values: Tensor,
        taps: Tensor,
        weight: Tensor,
        gain: Tensor,
        bias: Tensor,
        norm: nn.BatchNorm1d,
        timing: tuple[int, int],
    ) -> Tensor:
        assert norm.running_mean is not None and norm.running_var is not None and norm.momentum
        shape = ctx.shape = (*values.shape, *timing)
        filtered, output = torch.empty_like(values), torch.empty_like(values)
        _call(lib.block_filter, shape, values, taps, filtered)
        filtered = operand(filtered.flatten(0, 1))
        mixed, moments = product(filtered, weight.T), values.new_empty(2, len(gain))
        _call(lib.block_moments, shape, mixed, moments)
        mean, variance = moments[0], (moments[1] - moments[0] ** 2).clamp(min=0)
        norm.running_mean.lerp_(mean, norm.momentum)
        norm.running_var.lerp_(variance, norm.momentum)
        inverse = (variance + norm.eps).rsqrt()
        scale = gain * inverse
        _call(lib.block_finish, shape, mixed, scale, bias - mean * scale, values, output)
        ctx.save_for_backward(values, taps, weight, filtered, mixed, output, mean, inverse, scale)
        return output

    @staticmethod
    def backward(ctx: Any, gradient: Tensor) -> tuple[Tensor | None, ...]:  # type: ignore[override]
        values, taps, weight, filtered, mixed, output, mean, inverse, scale = ctx.saved_tensors
        gradient, sums = gradient.contiguous(), values.new_empty(2, len(mean))
        _call(lib.block_gradient_sums, ctx.shape, gradient, output, mixed, sums)
        to_bias, to_gain = sums[0], (sums[1] - mean * sums[0]) * inverse
        count = ctx.shape[0] * ctx.shape[1]
        slope = -scale * inverse * to_gain / count
        terms = torch.stack([scale, slope, -scale * to_bias / count - slope * mean])
        to_mixed, to_values = torch.empty_like(mixed), torch.empty_like(values)
        _call(lib.block_unfinish, ctx.shape, gradient, output, mixed, terms, to_mixed, to_values)
        to_mixed = operand(to_mixed)
        to_weight = product(to_mixed.T, filtered)
        to_filtered, to_taps = product(to_mixed, weight), torch.zeros_like(taps)
        _call(lib.block_unfilter, ctx.shape, to_filtered, values, taps, to_values, to_taps)
        return to_values, to_taps, to_weight, to_gain, to_bias, None, None
