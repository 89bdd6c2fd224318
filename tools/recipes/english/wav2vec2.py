"""The first layers of wav2vec2-base, arranged for a CPU: every convolution is a matrix product
or an FFT, and several recordings share each product. Those and `_thinned` are approximate."""

from collections.abc import Mapping, Sequence
from functools import cache
from pathlib import Path

import numpy as np
import torch
from numpy.typing import NDArray
from torch import Tensor
from torch.nn import functional

from edge_asr._base.errors import import_extra
from edge_asr._train.learned.product import product

FRAME = 320  # samples between feature frames
LAYERS = 8  # later ones turn toward spelling, and away from sound

_WINDOW = 400
_CHUNK_FRAMES = 16  # Their convolutions stay in the cache.
_KEPT_SHARE, _PROBES, _RIDGE = 11 / 32, 2000, 1e-8
_HEAD_WIDTH = 64
_POSITION_GROUPS = 16


class Wav2Vec2:
    def __init__(self, weights: Mapping[str, Tensor]) -> None:
        self._weights = {name.removeprefix("wav2vec2."): w for name, w in weights.items()}
        for name, weight in self._weights.items():
            if weight.ndim == 2:  # Products take them by input.
                self._weights[name] = weight.T.contiguous()
        convolutions = sorted(name for name in self._weights if ".conv_layers." in name)
        kernels = [self._weights[name] for name in convolutions if name.endswith("conv.weight")]
        self._first = kernels[0][:, 0].T
        self._kernels = [
            kernel.permute(2, 1, 0).flatten(0, 1).contiguous() for kernel in kernels[1:]
        ]
        gain, direction = (self._weights[f"encoder.pos_conv_embed.conv.weight_{p}"] for p in "gv")
        position = gain * direction / direction.norm(dim=(0, 1), keepdim=True)
        spectrum = torch.fft.rfft(position, 2 * position.shape[2]).conj_physical().permute(2, 0, 1)
        self._position = spectrum.unflatten(1, (_POSITION_GROUPS, -1)).contiguous()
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
        kept = torch.linspace(0, len(bias) - 1, round(_KEPT_SHARE * len(bias))).long()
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

    def _thinned(self, probes: Tensor, kept: Tensor) -> Tensor:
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
            windows = values.as_strided((frames, len(kernel)), (2 * channels, 1))
            values = functional.gelu(product(windows, kernel))
        return values

    def _positions(self, values: Tensor) -> Tensor:
        """A grouped convolution of 128 taps, by overlap-save."""
        taps = len(self._position) - 1
        padded = functional.pad(values.T, (taps // 2, taps // 2 + -len(values) % taps))
        spectra = torch.fft.rfft(padded.unfold(1, 2 * taps, taps)).permute(2, 0, 1)
        mixed = self._position @ spectra.unflatten(1, (_POSITION_GROUPS, -1)).contiguous()
        sums = torch.fft.irfft(mixed.flatten(1, 2).permute(1, 2, 0))[..., :taps].flatten(1)
        bias = self._weights["encoder.pos_conv_embed.conv.bias"]
        return functional.gelu(sums.T[: len(values)] + bias)

    def _attention(self, values: Tensor, lengths: list[int], prefix: str) -> Tensor:
        queries, keys, contents = (
            self._linear(values, f"{prefix}{name}_proj").unflatten(1, (-1, _HEAD_WIDTH))
            for name in "qkv"
        )
        queries *= _HEAD_WIDTH**-0.5
        attended = torch.empty_like(queries)
        parts = (tensor.split(lengths) for tensor in (queries, keys, contents, attended))
        for query, key, content, output in zip(*parts, strict=True):
            for head in range(query.shape[1]):
                shares = (query[:, head] @ key[:, head].T).softmax(dim=1)
                output[:, head] = shares @ content[:, head]
        return self._linear(attended.flatten(1), prefix + "out_proj")

    def _linear(self, values: Tensor, name: str) -> Tensor:
        return product(values, self._weights[f"{name}.weight"]).add_(self._weights[f"{name}.bias"])

    def _normed(self, values: Tensor, name: str) -> Tensor:
        gain, bias = self._weights[f"{name}.weight"], self._weights[f"{name}.bias"]
        return functional.layer_norm(values, gain.shape, gain, bias)


@cache
def load_wav2vec2(source: str) -> Wav2Vec2:
    """`source` is a safetensors file, or the name of a model at Hugging Face."""
    from safetensors.torch import load_file

    if not Path(source).is_file():
        hub = import_extra("huggingface_hub", "recipe")
        source = hub.hf_hub_download(source, "model.safetensors")
    return Wav2Vec2(load_file(source))
