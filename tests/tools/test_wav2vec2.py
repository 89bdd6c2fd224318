import numpy as np
import pytest

from tests.support.require import require_module

torch = require_module("torch")
require_module("safetensors")

from torch.nn import functional as f  # noqa: E402

from tests.tools.miniature import random_weights  # noqa: E402
from tools.recipes.english import wav2vec2  # noqa: E402


def plain(w, samples):
    """The architecture as its paper gives it, one PyTorch operation a layer."""

    def both(name):
        return w[name + ".weight"], w[name + ".bias"]

    def norm(x, name):
        return f.layer_norm(x, x.shape[1:], *both(name))

    x = torch.tensor(samples).float()[None, None]
    x = (x - x.mean()) / x.std()
    for layer in range(7):
        name = f"feature_extractor.conv_layers.{layer}."
        x = f.conv1d(x, w[name + "conv.weight"], stride=2 if layer else 5)
        x = f.gelu(x if layer else f.group_norm(x, x.shape[1], *both(name + "layer_norm")))
    x = f.linear(
        norm(x[0].T, "feature_projection.layer_norm"), *both("feature_projection.projection")
    )
    g, v, bias = (w["encoder.pos_conv_embed.conv." + n] for n in ("weight_g", "weight_v", "bias"))
    kernel = g * v / v.norm(dim=(0, 1), keepdim=True)
    x = x + f.gelu(f.conv1d(x.T[None], kernel, bias, padding=4, groups=16)[0, :, :-1].T)
    x = norm(x, "encoder.layer_norm")
    for at in ("encoder.layers.0.", "encoder.layers.1."):
        parts = [f.linear(x, *both(f"{at}attention.{name}_proj")) for name in "qkv"]
        heads = f.scaled_dot_product_attention(*(p.view(-1, 2, 64).transpose(0, 1) for p in parts))
        x = x + f.linear(heads.transpose(0, 1).flatten(1), *both(at + "attention.out_proj"))
        x = norm(x, at + "layer_norm")
        wide = f.gelu(f.linear(x, *both(at + "feed_forward.intermediate_dense")))
        x = norm(
            x + f.linear(wide, *both(at + "feed_forward.output_dense")), at + "final_layer_norm"
        )
    return x.numpy()


@pytest.mark.parametrize(("kept", "most_error"), [(1, 2e-3), (1 / 3, 0.1)])
def test_features_are_those_of_the_plain_architecture(monkeypatch, kept, most_error):
    monkeypatch.setattr(wav2vec2, "_KEPT_SHARE", kept)
    weights, rng = random_weights(channels=192, width=128), np.random.default_rng(0)
    lengths = (5200, 5519, 11000)  # a whole chunk; one sample short of another frame; several
    sounds = [np.convolve(rng.normal(0, 99, n), np.hanning(15), "same") for n in lengths]
    sounds = [sound.astype(np.int16) for sound in sounds]
    for found, sound in zip(wav2vec2.Wav2Vec2(weights).features(sounds), sounds, strict=True):
        wanted = plain(weights, sound)
        assert found.shape == wanted.shape
        assert (found - wanted).std() < most_error * wanted.std(axis=0).mean()
