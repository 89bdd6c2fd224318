"""Training the learned quantizer, as a hybrid network-HMM is trained.

A k-means model's forced alignment labels each frame with a senone. The network learns the labels
from augmented audio by cross-entropy, and twice realigns the corpus itself. Fine-tuning, the last
14% of steps, uses gentler augmentation, since the strong kind also blurs sounds such as S and SH.
"""

import logging
from collections.abc import Sequence
from dataclasses import replace

import numpy as np
import torch

from edge_asr._acoustics import Model
from edge_asr._acoustics.network import network_input
from edge_asr._audio import SAMPLE_RATE
from edge_asr._base.errors import CorpusError, EdgeAsrError
from edge_asr._base.progress import track
from edge_asr._corpus.recordings import Problem
from edge_asr._train.hmm import Run, train_hmm
from edge_asr._train.learned.examples import EXAMPLE_FRAMES, Examples
from edge_asr._train.learned.network import Network
from edge_asr._train.learned.optimizer import Optimizer
from edge_asr._train.learned.rounding import rounded_quantizer
from edge_asr._train.learned.store import Labels, Stored, label_shard, mapped, store_shard
from edge_asr._train.learned.tables import (
    Batch,
    fit_coarse_tables,
    posterior_tables,
    with_heard_garbage_model,
    with_network,
)
from edge_asr._train.recipe import Recipe

_SHARD_RECORDINGS = 256
_LABELLING_RECORDINGS = 10_000  # enough for the k-means model
_BATCH_SIZE = 16
_CALIBRATION_EXAMPLES = 128
_CHECKPOINT_STEPS = 500
_MOST_TABLE_STEPS = 400
_REPLAY_STEPS = 300
_FINE_TUNING_PART = 7  # one step in so many
_FINE_TUNING_RATE = 0.375  # share of the learning rate
_CODED_FROM = 0.6  # when quantization begins, as a share of the steps before fine-tuning
_REALIGN_AT = (0.06, 0.45)  # as shares of those steps too

_log = logging.getLogger(__name__)


def train_learned(run: Run, recipe: Recipe, device: str) -> Model:
    mapped.cache_clear()
    torch.set_flush_denormal(True)
    try:
        trainer = Trainer(run, recipe, _device(device))
        seconds = sum(r.end - r.start for r in trainer.recordings) / SAMPLE_RATE
        steps = max(10, round(recipe.epochs * seconds * 50 / (_BATCH_SIZE * EXAMPLE_FRAMES)))
        trainer.train(steps)
        return trainer.finished(min(steps // 10, _MOST_TABLE_STEPS))
    finally:
        torch.set_flush_denormal(False)
        mapped.cache_clear()


def _device(name: str) -> torch.device:
    try:
        return torch.zeros(1, device=name).device
    except (RuntimeError, AssertionError, ImportError) as error:
        raise EdgeAsrError(f"cannot train on {name!r}: {str(error).splitlines()[0]}") from error


def _pieces(items: Sequence) -> list[Sequence]:
    return [items[i : i + _SHARD_RECORDINGS] for i in range(0, len(items), _SHARD_RECORDINGS)]


class Trainer:
    def __init__(self, run: Run, recipe: Recipe, device: torch.device) -> None:
        self._run, self._seed, self._device = run, recipe.seed, device
        self.recordings = run.workspace.once("audio", self._store_audio)
        some = replace(run, recordings=self.recordings[:_LABELLING_RECORDINGS])
        self._hmm = train_hmm(some, recipe)
        torch.manual_seed(recipe.seed)
        self.network = Network(len(self._hmm.scores)).to(device)
        self._optimizer = Optimizer(self.network)
        self._step, self._is_fine_tuning = 0, False
        self._use(run.workspace.once("labels-0", lambda: self._label(self._hmm)))
        if saved := run.workspace.load("network"):
            self._step, weights, momenta, adam, labels = saved
            self.network.load_state_dict(weights)
            self._optimizer.momenta = [momentum.to(device) for momentum in momenta]
            self._optimizer.adam.load_state_dict(adam)
            self._use(labels)

    def train(self, steps: int) -> None:
        main_steps = steps - steps // _FINE_TUNING_PART
        realign_at = {
            int(share * main_steps) for share in _REALIGN_AT if share * main_steps >= 1000
        }
        losses = []
        for step in track(range(self._step, steps), "Training the network", steps - self._step):
            if step in realign_at:
                self._use(self._label(self.model()))
            if step < main_steps:
                losses.append(self._learn(step, coded=step >= _CODED_FROM * main_steps))
                self._optimizer.step(step, main_steps)
            else:
                self._begin_fine_tuning()
                losses.append(self._learn(step, coded=True))
                self._optimizer.step(step - main_steps, steps - main_steps, _FINE_TUNING_RATE)
            self._step = step + 1
            if self._step % _CHECKPOINT_STEPS == 0 or self._step == steps:
                optimizer = self._optimizer
                state = (self.network.state_dict(), optimizer.momenta, optimizer.adam.state_dict())
                self._run.workspace.save("network", (self._step, *state, self._labels))
                _log.info("step %d of %d: loss %.3f", self._step, steps, np.mean(losses))
                losses.clear()

    def model(self) -> Model:
        inputs, _ = self._batch(_CALIBRATION_EXAMPLES, 2**31)
        quantizer = rounded_quantizer(self.network, inputs)
        return with_network(self._hmm, quantizer, posterior_tables(self.network), self._labels)

    def finished(self, table_steps: int) -> Model:
        self._begin_fine_tuning()
        model = self.model()

        def coded(size: int, number: int) -> Batch:
            rng = np.random.default_rng([self._seed, number, 1])
            mels, states = self.examples.batch(size, rng)
            return np.concatenate([model.quantizer.quantize(mel)[1] for mel in mels]), states

        batches = (
            coded(_BATCH_SIZE, n) for n in track(range(table_steps), "Fitting tables", table_steps)
        )
        tables = fit_coarse_tables(posterior_tables(self.network), batches, table_steps)
        model = with_network(model, model.quantizer, tables, self._labels)
        return with_heard_garbage_model(model, coded(_CALIBRATION_EXAMPLES, table_steps)[0])

    def _begin_fine_tuning(self) -> None:
        if not self._is_fine_tuning:
            self._is_fine_tuning = True
            pairs = zip(self.recordings, self._labels, strict=True)
            self._use([None if r.path in self._run.set_aside else path for r, path in pairs])

    def _learn(self, step: int, coded: bool) -> float:
        # An example costs nearly as much to make as to learn from, so each serves twice, far apart.
        self._waiting[step] = fresh = self._batch(_BATCH_SIZE // 2, step + _REPLAY_STEPS)
        replayed = self._waiting.pop(step - _REPLAY_STEPS, None) or self._batch(
            _BATCH_SIZE // 2, step
        )
        inputs, states = map(torch.cat, zip(fresh, replayed, strict=True))
        torch.manual_seed(self._seed + step)
        self.network.train()
        loss = self.network.loss(inputs, states, coded)
        loss.backward()
        return loss.item()

    def _batch(self, size: int, number: int) -> tuple[torch.Tensor, torch.Tensor]:
        mels, states = self.examples.batch(size, np.random.default_rng([self._seed, number]))
        inputs = torch.from_numpy(network_input(mels))
        return inputs.to(self._device), torch.from_numpy(states).to(self._device)

    def _use(self, labels: list[Labels | None]) -> None:
        if all(path is None for path in labels):
            raise CorpusError("no recording fits its transcript")
        self._labels = labels
        self._waiting: dict[int, tuple[torch.Tensor, torch.Tensor]] = {}
        self.examples = Examples(self.recordings, labels, self._run.augmenter, self._is_fine_tuning)

    def _store_audio(self) -> list[Stored]:
        run = self._run
        items = [
            (run.workspace.folder / f"audio-{i}.npy", piece)
            for i, piece in enumerate(_pieces(run.recordings))
        ]
        recordings = []
        for stored, problems in track(run.executor.map(store_shard, items), "Reading", len(items)):
            recordings += stored
            run.report(problems)
        return recordings

    def _label(self, model: Model) -> list[Labels | None]:
        pieces = _pieces(self.recordings)
        parts = self._run.executor.map(label_shard, pieces, (model, self._run.pronunciations))
        labels = [path for part in track(parts, "Aligning", len(pieces)) for path in part]
        lost = [r for r, path in zip(self.recordings, labels, strict=True) if path is None]
        self._run.report(
            [Problem(str(r.path), "the audio does not fit its transcript") for r in lost]
        )
        return labels
