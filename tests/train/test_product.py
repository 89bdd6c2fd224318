import pytest

from tests.support.require import require_module

torch = require_module("torch")

from edge_asr._train.learned.product import fixed_point_product, operand, product  # noqa: E402

needs_avx2 = pytest.mark.skipif(
    torch.backends.cpu.get_cpu_capability() not in ("AVX2", "AVX512"), reason="the CPU has no AVX2"
)


def error(found, left, right):
    wanted = left.double() @ right.double()
    return ((found - wanted).norm(dim=1) / wanted.norm(dim=1)).max()


@needs_avx2
@pytest.mark.parametrize("layout", ["plain", "transposed", "overlapping"])
def test_rows_of_any_scale_keep_their_precision(layout):
    torch.manual_seed(0)
    left = {
        "plain": torch.randn(37, 528) * torch.logspace(-9, 6, 37)[:, None],
        "transposed": (torch.randn(522, 48) * torch.logspace(-9, 6, 48)).T,
        "overlapping": torch.randn(9000).as_strided((21, 528), (352, 1)),
    }[layout]
    right = torch.randn(left.shape[1], 32)
    assert error(fixed_point_product(left, right), left, right) < 1e-3


@needs_avx2
def test_parallel_vectors_do_not_overflow_and_zeros_stay_zero():
    left = torch.stack([torch.ones(512), -9 * torch.eye(512)[3], torch.zeros(512)])
    right = torch.cat([left.T, torch.ones(512, 13)], dim=1)
    torch.testing.assert_close(fixed_point_product(left, right), left @ right, rtol=1e-3, atol=0)


def test_bfloat16_keeps_the_precision_of_rows_of_any_scale(monkeypatch):
    monkeypatch.setattr("edge_asr._train.learned.product.HAS_BFLOAT16", True)
    torch.manual_seed(0)
    left, right = torch.randn(37, 528) * torch.logspace(-9, 6, 37)[:, None], torch.randn(528, 32)
    found = product(operand(left), right)
    assert found.dtype == torch.float32
    assert 1e-4 < error(found, left, right) < 5e-3


@pytest.mark.usefixtures("no_bfloat16")
def test_other_shapes_are_left_to_pytorch():
    left, right = torch.randn(5, 20), torch.randn(20, 7)
    assert fixed_point_product(left, right) is None
    assert torch.equal(product(left, right), left @ right)
