import pytest

from tests.support.require import require_module

torch = require_module("torch")

from edge_asr._train.learned.fused import FusedLoss  # noqa: E402
from edge_asr._train.learned.network import CHANNELS, Block  # noqa: E402


def assert_same_with_gradients(fused, plain, inputs):
    weights = torch.randn_like(plain)
    torch.testing.assert_close(fused, plain, atol=1e-4, rtol=1e-3)
    gradients = [torch.autograd.grad((out * weights).sum(), inputs) for out in (fused, plain)]
    torch.testing.assert_close(*gradients, atol=1e-3, rtol=1e-3)


@pytest.mark.parametrize("timing", [(1, 2), (4, 0), (2, 1)])
def test_fused_block_equals_the_plain_one(timing):
    torch.manual_seed(0)
    block = Block(*timing)
    values = torch.rand(3, 20, CHANNELS, requires_grad=True)
    inputs = [values, *block.parameters()]
    assert_same_with_gradients(block(values), block.plain_forward(values), inputs)


def test_fused_loss_is_cross_entropy():
    torch.manual_seed(0)
    layer, states = torch.nn.Linear(32, 50), torch.randint(50, (300,))
    vectors = torch.randn(300, 32, requires_grad=True)
    fused = FusedLoss.apply(vectors, layer.weight, layer.bias, states)
    plain = torch.nn.functional.cross_entropy(layer(vectors), states)
    assert_same_with_gradients(300 * fused, 300 * plain, [vectors, *layer.parameters()])
