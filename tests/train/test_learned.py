"""A very short run of the learned quantizer."""

from dataclasses import replace
from types import SimpleNamespace

import numpy as np
import pytest

from tests.support.require import require_module

torch = require_module("torch")

from edge_asr import EdgeAsrError  # noqa: E402
from edge_asr._acoustics import load_model  # noqa: E402
from edge_asr._acoustics.network import network_input  # noqa: E402
from edge_asr._acoustics.quantizer import mel_frames  # noqa: E402
from edge_asr._train.learned import trainer  # noqa: E402
from edge_asr._train.shapes import SIZES  # noqa: E402
from edge_asr._train.workspace import Workspace  # noqa: E402
from tests.train.speech import WORDS, misheard, speak, train, use_small_recipe  # noqa: E402

OPTIONS = {"quantizer": "learned", "epochs": 12, "augment": "voice", "context": "none"}


@pytest.fixture(scope="module", autouse=True)
def small_run():
    sizes = {
        "_CALIBRATION_EXAMPLES": 12,
        "_CHECKPOINT_STEPS": 15,
        "_REPLAY_GAP": 3,
    }
    with pytest.MonkeyPatch.context() as patch:
        use_small_recipe(patch)
        patch.setitem(SIZES, "small", replace(SIZES["small"], batch_size=4))
        for name, size in sizes.items():
            patch.setattr(trainer, name, size)
        yield


@pytest.fixture(scope="module")
def run(corpus, tmp_path_factory):
    networks, build = [], trainer.Network

    def keep(*arguments):
        networks.append(build(*arguments))
        return networks[-1]

    with pytest.MonkeyPatch.context() as patch:
        patch.setattr(trainer, "Network", keep)
        path = train(corpus, tmp_path_factory.mktemp("learned") / "m.eam", **OPTIONS)
    return SimpleNamespace(path=path, network=networks[0].eval())


def test_the_model_recognizes_its_words(run):
    assert load_model(run.path).quantizer.kind == "learned"
    assert len(misheard(run.path, WORDS)) <= 2


def test_the_integer_network_follows_the_float_one(run):
    parts = [part for phones in WORDS.values() for part in (0.1, phones)]
    mel = mel_frames(speak(parts, np.random.default_rng(7)))
    mel = mel[: len(mel) // 2 * 2]
    rounded, codes = load_model(run.path).quantizer.quantize(mel)
    with torch.no_grad():
        exact = run.network.vectors(torch.from_numpy(network_input(mel))[None]).numpy()

    # The integers have one scale, and an offset for each dimension.
    found, wanted = rounded - rounded.mean(axis=0), exact - exact.mean(axis=0)
    error = found * (wanted.std() / found.std()) - wanted
    assert 20 * np.log10(wanted.std() / error.std()) > 20
    books = run.network.codebooks.numpy()
    distances = ((exact.reshape(len(exact), len(books), 1, -1) - books) ** 2).sum(axis=3)
    assert np.mean(codes == distances.argmin(axis=2)) > 0.8


def test_an_interrupted_run_goes_on_to_the_same_bytes(corpus, run, tmp_path, monkeypatch):
    save, steps = Workspace.save, []

    def save_and_stop(self, name, value):
        save(self, name, value)
        if name == "network":
            steps.append(value[0])
            if len(steps) == 1:
                raise KeyboardInterrupt

    monkeypatch.setattr(Workspace, "save", save_and_stop)
    with pytest.raises(KeyboardInterrupt):
        train(corpus, tmp_path / "m.eam", **OPTIONS)
    assert train(corpus, tmp_path / "m.eam", **OPTIONS).read_bytes() == run.path.read_bytes()
    assert len(steps) > 1 and steps == sorted(set(steps))


def test_an_unknown_device_is_refused(corpus, tmp_path):
    with pytest.raises(EdgeAsrError, match="cannot train on 'abacus'"):
        train(corpus, tmp_path / "m.eam", device="abacus", **OPTIONS)
