"""Matrix products that trade precision which training does not need for speed."""

import torch
from torch import Tensor

from edge_asr._acoustics._loops import ffi, lib

# Such a CPU multiplies bfloat16 four times as fast as float32. Others only emulate it.
HAS_BFLOAT16: bool = hasattr(torch.cpu, "get_capabilities") and (
    torch.cpu.get_capabilities().get("avx512_bf16", False)
)
# With AVX-512 or several threads, PyTorch's own are as fast.
_IS_FASTER = torch.backends.cpu.get_cpu_capability() == "AVX2"


def fixed_point_product(left: Tensor, right: Tensor) -> Tensor | None:
    """None if native/training/product.c cannot take these matrices, or this CPU."""
    (rows, depth), columns = left.shape, right.shape[1]
    is_transposed = left.stride(1) != 1
    if (
        not (left.is_cpu and left.dtype == right.dtype == torch.float32)
        or not (0 < depth == len(right) and 1 in left.stride())
        or depth % 2
        or columns % lib.PRODUCT_MULTIPLE
        or (rows if is_transposed else depth) % lib.PRODUCT_MULTIPLE
    ):
        return None
    stride = left.stride(int(is_transposed))
    shape = ffi.new("product_shape *", (rows, depth, columns, stride, is_transposed))
    tensors = left, right.contiguous(), left.new_empty(rows, columns)
    is_done = lib.product(shape, *(ffi.cast("float *", t.data_ptr()) for t in tensors))
    return tensors[2] if is_done else None


def operand(matrix: Tensor) -> Tensor:
    """As `product` wants it. A matrix that serves twice is then converted once."""
    return matrix.bfloat16() if HAS_BFLOAT16 and matrix.is_cpu else matrix


def product(left: Tensor, right: Tensor) -> Tensor:
    """`left @ right` to about one part in 300 or better, outside autograd."""
    if HAS_BFLOAT16 and left.is_cpu:
        return (operand(left) @ operand(right)).float()
    is_faster = _IS_FASTER and torch.get_num_threads() == 1
    result = fixed_point_product(left, right) if is_faster else None
    return left @ right if result is None else result
