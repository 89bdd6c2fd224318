import pytest

from tests.support.require import require_module

torch = require_module("torch")

from edge_asr._train.learned.losses import FusedLoss  # noqa: E402
from edge_asr._train.learned.network import Block, soft_cross_entropy  # noqa: E402

pytestmark = pytest.mark.usefixtures("no_bfloat16")


def assert_same_with_gradients(fused, plain, inputs):
    weights = torch.randn_like(plain)
    torch.testing.assert_close(fused, plain, atol=1e-4, rtol=1e-3)
    gradients = [torch.autograd.grad((out * weights).sum(), inputs) for out in (fused, plain)]
    torch.testing.assert_close(*gradients, atol=1e-3, rtol=1e-3)


@pytest.mark.parametrize("shape", [(128, 1, 2), (48, 4, 0), (256, 2, 1), (16, 12, 0)])
def test_fused_block_equals_the_plain_one(shape, monkeypatch):
    monkeypatch.setattr("edge_asr._train.learned.fused.product", torch.matmul)
    torch.manual_seed(0)
    block = Block(*shape)
    values = torch.rand(3, 20, shape[0], requires_grad=True)
    inputs = [values, *block.parameters()]
    assert_same_with_gradients(block(values), block.plain_forward(values), inputs)


def test_a_block_in_bfloat16_has_nearly_the_plain_gradients(monkeypatch):
    monkeypatch.setattr("edge_asr._train.learned.product.HAS_BFLOAT16", True)
    torch.manual_seed(0)
    block, values = Block(64, 2, 1), torch.rand(3, 50, 64, requires_grad=True)
    outputs = block(values), block.plain_forward(values)
    inputs = [values, *block.parameters()]
    gradients = [torch.autograd.grad(out.square().sum(), inputs) for out in outputs]
    for fused, plain in zip(*gradients, strict=True):
        assert 0 < (fused - plain).norm() < 0.03 * plain.norm()


def test_fused_loss_is_cross_entropy():
    torch.manual_seed(0)
    layer, states = torch.nn.Linear(32, 50), torch.randint(50, (300,))
    vectors = torch.randn(300, 32, requires_grad=True)
    fused = FusedLoss.apply(vectors, layer.weight, layer.bias, states[:, None], torch.ones(300, 1))
    plain = torch.nn.functional.cross_entropy(layer(vectors), states)
    assert_same_with_gradients(300 * fused, 300 * plain, [vectors, *layer.parameters()])


def test_soft_targets_may_repeat_a_senone_or_teach_nothing():
    torch.manual_seed(0)
    layer, senones = torch.nn.Linear(32, 5), torch.randint(5, (300, 3))
    weights = torch.rand(300, 3).softmax(dim=1) * (torch.arange(300) % 4 > 0)[:, None]
    vectors = torch.randn(300, 32, requires_grad=True)
    dense = torch.zeros(300, 5).scatter_add(1, senones, weights)
    fused = FusedLoss.apply(vectors, layer.weight, layer.bias, senones, weights)
    plain = torch.nn.functional.cross_entropy(layer(vectors), dense)
    torch.testing.assert_close(soft_cross_entropy(layer(vectors), senones, weights), plain)
    assert_same_with_gradients(300 * fused, 300 * plain, [vectors, *layer.parameters()])
