"""Fine-tuning a learned quantizer's network on a speaker's frames. The tables do not change."""

from dataclasses import replace

import numpy as np

from edge_asr._acoustics import Model
from edge_asr._adapt.float_network import FloatLayer, FloatNetwork
from edge_asr._adapt.logits import output_layer, posteriors, prior_shift
from edge_asr._adapt.speech import Floats, Speech
from edge_asr._adapt.variation import Take, varied

_BATCH_FRAMES = 100
_SAMPLE_BATCHES = 4
_EPOCHS = 12
_MOST_STEPS = 150
_FIRST_STEP = 1.0  # its length over all layers, in standardised units
_MOMENTUM = 0.5
_BIAS_INPUT = 0.17


class _Descent:
    """Steps in one layer, measured as if its inputs and outputs were standardised."""

    def __init__(self, layer: FloatLayer, sample: Floats) -> None:
        self._layer = layer
        self.mean_input = sample.mean(axis=0)
        self._input_length = float(np.sqrt(sample.var(axis=0).sum() + 1))
        self._output_spread = (sample @ layer.weights).std(axis=0)
        self._velocity = np.zeros((len(layer.weights) + 1, len(layer.biases)), np.float32)

    def gradient(self, inputs: Floats, to_sums: Floats) -> Floats:
        """The last row is the biases'."""
        weights = (inputs - self.mean_input).T @ to_sums / self._input_length
        return np.vstack([weights, _BIAS_INPUT * to_sums.sum(axis=0)]) * self._output_spread

    def step(self, direction: Floats, length: float) -> None:
        self._velocity = _MOMENTUM * self._velocity + direction
        change = length * self._output_spread * self._velocity
        weights = change[:-1] / self._input_length
        self._layer.weights -= weights
        self._layer.biases -= _BIAS_INPUT * change[-1] - self.mean_input @ weights


def tune_network(model: Model, speech: Speech, strength: float) -> Model:
    """Normalised gradient descent, on clips that are varied anew in every pass."""
    rng = np.random.default_rng(0)
    network, output = FloatNetwork(model.quantizer), output_layer(model)
    mels = [clip.mel for clip in speech.clips]
    ends = np.cumsum([len(mel) // model.quantizer.stride for mel in mels])
    states, shift = np.split(speech.states, ends[:-1]), prior_shift(model, speech.states)
    count = min(max(len(speech.states) // _BATCH_FRAMES, 1), len(mels))
    epochs = (np.array_split(rng.permutation(len(mels)), count) for _ in range(_EPOCHS))
    batches = [batch for epoch in epochs for batch in epoch][:_MOST_STEPS]
    sample = network.forward([mels[i] for i in np.concatenate(batches[:_SAMPLE_BATCHES])])
    descents = list(map(_Descent, network.dense, sample.inputs))

    for step, batch in enumerate(batches):
        takes = [varied(Take(mels[i], states[i]), rng) for i in batch]
        forward = network.forward([take.mel for take in takes])
        errors = posteriors(output.logits(forward.vectors) + shift)
        errors[np.arange(len(errors)), np.concatenate([take.states for take in takes])] -= 1
        to_sums = network.backward(forward, errors @ output.weights / output.spread)
        gradients = list(map(_Descent.gradient, descents, forward.inputs, to_sums))
        # The 1 keeps a batch with nothing to teach from taking a full step.
        norm = float(np.sqrt(sum(np.vdot(gradient, gradient) for gradient in gradients))) + 1
        for descent, gradient in zip(descents, gradients, strict=True):
            descent.step(gradient / norm, _FIRST_STEP * strength * (1 - step / len(batches)))
    return replace(model, quantizer=network.rounded([d.mean_input for d in descents], rng))
