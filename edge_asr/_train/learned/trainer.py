"""Teaching the network its targets from augmented audio. The last steps fine-tune it on gentler
augmentation, since the strong kind also blurs sounds such as S and SH together."""

import logging
from collections.abc import Collection, Iterator, Sequence
from contextlib import contextmanager
from functools import partial
from pathlib import Path

import numpy as np
import torch

from edge_asr._acoustics import Model
from edge_asr._acoustics.network import network_input
from edge_asr._base.errors import EdgeAsrError
from edge_asr._base.progress import track
from edge_asr._train.augmentation import Augmenter
from edge_asr._train.learned.examples import EXAMPLE_FRAMES, Examples, Labelled
from edge_asr._train.learned.losses import CROSS_ENTROPY, Criterion
from edge_asr._train.learned.network import Network
from edge_asr._train.learned.optimizer import Optimizer
from edge_asr._train.learned.rounding import rounded_quantizer
from edge_asr._train.learned.tables import (
    Batch,
    fit_coarse_tables,
    posterior_tables,
    with_heard_garbage_model,
    with_network,
)
from edge_asr._train.learned.targets import target_arrays
from edge_asr._train.learned.threads import Threads
from edge_asr._train.learned.warm_start import restore_network
from edge_asr._train.shapes import Shape
from edge_asr._train.workspace import Workspace

_CALIBRATION_EXAMPLES = 128
_WARM_START_EXAMPLES = 256
_CHECKPOINT_STEPS = 250
_MOST_TABLE_STEPS = 1600  # More gain nothing.
# With fewer, a trained model's tables end up worse than plain rounding leaves them.
_FEWEST_REFITTING_STEPS = 300
_REPLAY_GAP = 150
_FINE_TUNING_PART = 7
_FINE_TUNING_RATE = 0.375  # share of the rate
_CODED_FROM = 0.6  # share of the steps before fine-tuning

_log = logging.getLogger(__name__)


def check_device(name: str) -> torch.device:
    try:
        return torch.zeros(1, device=name).device
    except (RuntimeError, AssertionError, ImportError) as error:
        raise EdgeAsrError(f"cannot train on {name!r}: {str(error).splitlines()[0]}") from error


@contextmanager
def flushing_denormals() -> Iterator[None]:
    """Tiny probabilities would otherwise slow a CPU's arithmetic many times over."""
    torch.set_flush_denormal(True)
    try:
        yield
    finally:
        torch.set_flush_denormal(False)


def steps_for(hours: float, shape: Shape) -> int:
    """How many steps hear that much audio."""
    return max(10, round(hours * 3600 * 50 / (shape.batch_size * EXAMPLE_FRAMES)))


class Trainer:
    """Goes on from the workspace's checkpoint. Call `teach` before the other methods."""

    def __init__(
        self,
        senones: int,
        shape: Shape,
        steps: int,
        augmenter: Augmenter,
        workspace: Workspace,
        seed: int = 0,
        device: str = "cpu",
    ) -> None:
        self._shape, self._augmenter, self._workspace = shape, augmenter, workspace
        self._seed, self._device = seed, check_device(device)
        self.step, self.steps, self._rate, self._is_new = 0, steps, 1.0, True
        self.fine_tuning_step = steps - steps // _FINE_TUNING_PART
        torch.manual_seed(seed)
        self.network = Network(senones, shape).to(self._device)
        self._optimizer = Optimizer(self.network)
        if saved := workspace.load("network"):
            self.step, weights, momenta, adam = saved
            self.network.load_state_dict(weights)
            self._optimizer.momenta = [momentum.to(self._device) for momentum in momenta]
            self._optimizer.adam.load_state_dict(adam)

    def teach(
        self,
        labelled: Sequence[Labelled],
        set_aside: Collection[Path] = (),
        criterion: Criterion = CROSS_ENTROPY,
    ) -> None:
        """Fine-tuning leaves out the recordings that are `set_aside`."""
        self._labelled, self._set_aside, self._criterion = labelled, set_aside, criterion
        self._prepare_examples()

    def go_on_from(self, model: Model, earlier_steps: int) -> None:
        """Train further a model of this shape and these senones. A full rate would undo much of
        its `earlier_steps`, so the rate is that of a run which had cooled over all the steps."""
        self._rate, self._is_new = self.steps / (self.steps + earlier_steps), False
        if self.step == 0:
            rng = np.random.default_rng([self._seed, 2**30])
            restore_network(
                self.network.cpu(), model, self._examples.batch(_WARM_START_EXAMPLES, rng)[0]
            )
            self.network.to(self._device)

    def train(self, until: int, threads: Threads | None = None) -> None:
        rough, losses, pool = self.fine_tuning_step, [], threads.pool if threads else None
        for step in track(range(self.step, until), "Training the network", until - self.step):
            losses.append(self._learn(step, step >= _CODED_FROM * rough, threads))
            if step < rough:
                self._optimizer.step(step, rough, self._rate, pool)
            else:
                rate = _FINE_TUNING_RATE * self._rate
                self._optimizer.step(step - rough, self.steps - rough, rate, pool)
            self.step = step + 1
            if self.step == rough:
                self._prepare_examples()
            if self.step % _CHECKPOINT_STEPS == 0 or self.step == until:
                optimizer = self._optimizer
                state = (self.network.state_dict(), optimizer.momenta, optimizer.adam.state_dict())
                self._workspace.save("network", (self.step, *state))
                _log.info("step %d of %d: loss %.3f", self.step, self.steps, np.mean(losses))
                losses.clear()

    def model(self, hmm: Model) -> Model:
        """The network as it stands, with the senones and durations of `hmm`."""
        inputs = self._batch(_CALIBRATION_EXAMPLES, 2**31)[0]
        quantizer = rounded_quantizer(self.network, inputs)
        return with_network(hmm, quantizer, posterior_tables(self.network))

    def finished(self, hmm: Model) -> Model:
        model = self.model(hmm)
        steps = min(self.steps // 10, _MOST_TABLE_STEPS)

        def coded(size: int, number: int) -> Batch:
            rng = np.random.default_rng([self._seed, number, 1])
            mels, targets = self._examples.batch(size, rng)
            return np.concatenate([model.quantizer.quantize(mel)[1] for mel in mels]), targets

        if model.table_bits == 4 and (self._is_new or steps >= _FEWEST_REFITTING_STEPS):
            numbers = track(range(steps), "Fitting tables", steps)
            batches = (coded(self._shape.batch_size, number) for number in numbers)
            tables = fit_coarse_tables(
                posterior_tables(self.network), batches, steps, self._criterion
            )
            model = with_network(model, model.quantizer, tables)
        return with_heard_garbage_model(model, coded(_CALIBRATION_EXAMPLES, steps)[0])

    def _prepare_examples(self) -> None:
        is_gentle = self.step >= self.fine_tuning_step
        kept = [
            x for x in self._labelled if not (is_gentle and x.recording.path in self._set_aside)
        ]
        self._examples = Examples(kept, self._augmenter, is_gentle)
        self._waiting: dict[int, tuple[torch.Tensor, ...]] = {}

    def _learn(self, step: int, coded: bool, threads: Threads | None) -> float:
        halves = self._halves(step)
        self._waiting.pop(step // 2 - 1, None)
        torch.manual_seed(self._seed + step)
        if threads:
            make_next = partial(self._halves, step + 1)
            return threads.backward(halves, coded, self._criterion, make_next)
        inputs, senones, weights = map(torch.cat, zip(*halves, strict=True))
        self.network.train()
        loss = self.network.loss(inputs, senones, weights, coded, self._criterion)
        loss.backward()
        return loss.item()

    def _halves(self, step: int) -> list[tuple[torch.Tensor, ...]]:
        """Making an example costs as much as learning it, so each serves four times, far apart."""
        turns = (0, 2) if step % 2 else (1, 3)
        return [self._half(step // 2 + turn * _REPLAY_GAP) for turn in turns]

    def _half(self, number: int) -> tuple[torch.Tensor, ...]:
        if number not in self._waiting:
            self._waiting[number] = self._batch(self._shape.batch_size // 2, number)
        return self._waiting[number]

    def _batch(self, size: int, number: int) -> tuple[torch.Tensor, ...]:
        mels, targets = self._examples.batch(size, np.random.default_rng([self._seed, number]))
        arrays = network_input(mels), *target_arrays(targets)
        return tuple(torch.from_numpy(array).to(self._device) for array in arrays)
