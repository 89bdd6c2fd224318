"""The first layers of wav2vec2-base, arranged for a CPU: every convolution is a matrix product,
and several recordings share each product. It takes half the time of the usual implementation."""

from collections.abc import Mapping, Sequence
from functools import cache
from pathlib import Path

import numpy as np
import torch
from numpy.typing import NDArray
from torch import Tensor
from torch.nn import functional

FRAME = 320  # samples between feature frames
LAYERS = 8  # later ones turn toward spelling, and away from sound

_WINDOW = 400
_CHUNK_FRAMES = 16  # Their convolutions stay in the cache.
_THINNING, _PROBES, _RIDGE = 3, 2000, 1e-8
_HEAD_WIDTH = 64
_POSITION_GROUPS = 16


class Wav2Vec2:
    def __init__(self, weights: Mapping[str, Tensor]) -> None:
        self._weights = {name.removeprefix("wav2vec2."): w for name, w in weights.items()}
        convolutions = sorted(name for name in self._weights if ".conv_layers." in name)
        kernels = [self._weights[name] for name in convolutions if name.endswith("conv.weight")]
        self._first = kernels[0][:, 0].T
        self._kernels = [
            kernel.permute(2, 1, 0).flatten(0, 1).contiguous() for kernel in kernels[1:]
        ]
        gain, direction = (self._weights[f"encoder.pos_conv_embed.conv.weight_{p}"] for p in "gv")
        self._position = gain * direction / direction.norm(dim=(0, 1), keepdim=True)
        self._layers = [
            prefix
            for layer in range(LAYERS)
            if f"{(prefix := f'encoder.layers.{layer}.')}layer_norm.weight" in self._weights
        ]

    @torch.inference_mode()
    def features(self, recordings: Sequence[NDArray[np.int16]]) -> list[NDArray[np.float32]]:
        """Frame n of each is centred 200 samples after sample n * FRAME."""
        encoded = [self._encoded(samples) for samples in recordings]
        lengths = [len(frames) for frames in encoded]
        values = self._normed(torch.cat(encoded), "feature_projection.layer_norm")
        values = self._linear(values, "feature_projection.projection")
        values += torch.cat([self._positions(part) for part in values.split(lengths)])
        values = self._normed(values, "encoder.layer_norm")
        for layer in self._layers:
            values += self._attention(values, lengths, layer + "attention.")
            values = self._normed(values, layer + "layer_norm")
            wide = functional.gelu(self._linear(values, layer + "feed_forward.intermediate_dense"))
            values += self._linear(wide, layer + "feed_forward.output_dense")
            values = self._normed(values, layer + "final_layer_norm")
        return [part.numpy() for part in values.split(lengths)]

    def _encoded(self, samples: NDArray[np.int16]) -> Tensor:
        wave = torch.from_numpy(samples.astype(np.float32))
        wave = (wave - wave.mean()) / (wave.std() + 1e-3)
        patches = wave.unfold(0, 10, 5)
        # The first layer's group norm needs only the patches' mean and covariance.
        first = self._first.double()
        variance = (first * (torch.cov(patches.T.double(), correction=0) @ first)).sum(dim=0)
        norm = "feature_extractor.conv_layers.0.layer_norm."
        kernel = self._first * self._weights[norm + "weight"] / (variance.float() + 1e-5).sqrt()
        bias = self._weights[norm + "bias"] - patches.mean(dim=0) @ kernel
        kept = slice(None, None, _THINNING)
        second = self._thinned(
            functional.gelu(patches[:: len(patches) // _PROBES + 1] @ kernel + bias), kept
        )
        kernel, bias = kernel[:, kept].contiguous(), bias[kept]
        chunks = []
        for frame in range(0, (len(wave) - _WINDOW) // FRAME + 1, _CHUNK_FRAMES):
            part = patches[frame * FRAME // 5 :][
                : (_CHUNK_FRAMES * FRAME + _WINDOW - FRAME) // 5 - 1
            ]
            values = functional.gelu(torch.addmm(bias, part, kernel))
            chunks.append(self._convolved(values, [second, self._kernels[1]]))
        # Chunks overlap by one frame of the third layer's output, which the next would repeat.
        joined = torch.cat([chunk[: _CHUNK_FRAMES * 16] for chunk in chunks[:-1]] + chunks[-1:])
        return self._convolved(joined, self._kernels[2:])

    def _thinned(self, probes: Tensor, kept: slice) -> Tensor:
        """The second kernel for the `kept` channels alone. The first layer's channels are smooth
        functions of ten samples, so least squares gives the others from them almost exactly."""
        probes = probes.double() / probes.norm(dim=1, keepdim=True)
        gram = probes[:, kept].T @ probes
        ridge = _RIDGE * gram[:, kept].trace() * torch.eye(len(gram))
        expansion = torch.linalg.solve(gram[:, kept] + ridge, gram).float()
        return (expansion @ self._kernels[0].unflatten(0, (-1, probes.shape[1]))).flatten(0, 1)

    @staticmethod
    def _convolved(values: Tensor, kernels: Sequence[Tensor]) -> Tensor:
        """Each kernel has two or three taps, and a stride of two."""
        for kernel in kernels:
            channels = values.shape[1]
            frames = (len(values) - len(kernel) // channels) // 2 + 1
            sums = values[: 2 * frames].view(frames, -1) @ kernel[: 2 * channels]
            if len(kernel) > 2 * channels:
                sums.addmm_(values[2::2], kernel[2 * channels :])
            values = functional.gelu(sums)
        return values

    def _positions(self, values: Tensor) -> Tensor:
        bias = self._weights["encoder.pos_conv_embed.conv.bias"]
        padding = self._position.shape[2] // 2
        wide = functional.conv1d(
            values.T[None], self._position, bias, 1, padding, 1, _POSITION_GROUPS
        )
        return functional.gelu(wide[0, :, :-1].T)

    def _attention(self, values: Tensor, lengths: list[int], prefix: str) -> Tensor:
        parts = [
            self._linear(values, f"{prefix}{name}_proj")
            .unflatten(1, (-1, _HEAD_WIDTH))
            .split(lengths)
            for name in "qkv"
        ]
        attended = [
            functional.scaled_dot_product_attention(*(t.transpose(0, 1)[None] for t in own))[0]
            for own in zip(*parts, strict=True)
        ]
        joined = torch.cat([heads.transpose(0, 1).flatten(1) for heads in attended])
        return self._linear(joined, prefix + "out_proj")

    def _linear(self, values: Tensor, name: str) -> Tensor:
        return functional.linear(
            values, self._weights[f"{name}.weight"], self._weights[f"{name}.bias"]
        )

    def _normed(self, values: Tensor, name: str) -> Tensor:
        gain, bias = self._weights[f"{name}.weight"], self._weights[f"{name}.bias"]
        return functional.layer_norm(values, gain.shape, gain, bias)


@cache
def load_wav2vec2(source: str) -> Wav2Vec2:
    """`source` is a safetensors file, or the name of a model at Hugging Face."""
    from huggingface_hub import hf_hub_download
    from safetensors.torch import load_file

    path = source if Path(source).is_file() else hf_hub_download(source, "model.safetensors")
    return Wav2Vec2(load_file(path))
