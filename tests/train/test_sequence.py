from types import SimpleNamespace

import numpy as np
import pytest

from tests.support.require import require_module

torch = require_module("torch")

from edge_asr._train.learned.losses import FusedLoss  # noqa: E402
from edge_asr._train.learned.network import soft_cross_entropy  # noqa: E402
from edge_asr._train.learned.sequence import (  # noqa: E402
    ACOUSTIC_SCALE,
    FRAME_SHARE,
    Denominator,
    senone_bigram,
)

SENONES, FRAMES = 13, 20


def test_the_bigram_has_self_loops_and_the_pairs_that_recur():
    paths = [np.array(path) for path in [[0, 1, 1, 2]] * 6 + [[1, 3, 3]] * 2 + [[0, 3]]]
    bigram = senone_bigram(np.array([0.9, 0.6, 0.5, 0.2], np.float32), paths).toarray()
    after = [[0.9, 0.1, 0, 0], [0, 0.6, 0.3, 0.1], [0.5, 0, 0.5, 0], [0.8, 0, 0, 0.2]]
    np.testing.assert_allclose(bigram.T, after, atol=1e-6)


def plain_loss(logits, senones, shares, denominator):
    taught = shares.sum(dim=1, keepdim=True) > 0
    scores = taught * ACOUSTIC_SCALE * (logits + denominator.offsets)
    leaks = torch.tensor(denominator.leaks)
    steps = (torch.tensor(denominator.bigram.toarray()).float() + leaks[:, None]).log()
    first, *rest = scores.view(-1, FRAMES, SENONES).unbind(dim=1)
    alpha = leaks.log() + first
    for frame in rest:
        alpha = (alpha[:, None] + steps).logsumexp(dim=2) + frame
    lead = alpha.logsumexp(dim=1).sum() - (scores.gather(1, senones) * shares).sum()
    by_frame = soft_cross_entropy(logits, senones, shares)
    return lead / ACOUSTIC_SCALE / len(logits) + FRAME_SHARE * by_frame


@pytest.mark.usefixtures("no_bfloat16")
@pytest.mark.parametrize("examples", [2, 8, 19])
def test_the_loss_and_its_gradients_are_those_of_a_sum_over_all_paths(examples):
    torch.manual_seed(0)
    rng = np.random.default_rng(0)
    stay, occupancy = rng.uniform(0.1, 0.9, (2, SENONES)).astype(np.float32)
    hmm = SimpleNamespace(stay=stay, occupancy=1000 * occupancy, silence_states=1)
    denominator = Denominator(hmm, [rng.integers(SENONES, size=200)])
    layer, count = torch.nn.Linear(6, SENONES), examples * FRAMES
    vectors = (4 * torch.randn(examples, FRAMES, 6)).requires_grad_()
    senones = torch.randint(SENONES, (count, 3))
    shares = torch.rand(count, 3).softmax(dim=1) * (torch.arange(count) % 7 > 1)[:, None]
    criterion = denominator.criterion(FRAMES)
    fast = FusedLoss.apply(
        vectors.flatten(0, 1), layer.weight, layer.bias, senones, shares, criterion
    )
    plain = plain_loss(layer(vectors).flatten(0, 1), senones, shares, denominator)
    torch.testing.assert_close(fast, plain, atol=1e-4, rtol=1e-4)
    inputs = [vectors, *layer.parameters()]
    gradients = [torch.autograd.grad(count * loss, inputs) for loss in (fast, plain)]
    torch.testing.assert_close(*gradients, atol=1e-3, rtol=1e-3)
