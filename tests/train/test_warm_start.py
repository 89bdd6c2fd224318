from dataclasses import replace

import numpy as np
import pytest

from tests.support.require import require_module

torch = require_module("torch")

from edge_asr import ModelError  # noqa: E402
from edge_asr._acoustics import load_model  # noqa: E402
from edge_asr._acoustics.network import network_input, state_offsets  # noqa: E402
from edge_asr._acoustics.quantizer import mel_frames  # noqa: E402
from edge_asr._audio import load  # noqa: E402
from edge_asr._train.learned.network import Network  # noqa: E402
from edge_asr._train.learned.warm_start import restore_network  # noqa: E402
from edge_asr._train.shapes import SIZES  # noqa: E402
from tests.flags.chords import MODEL as KMEANS_MODEL  # noqa: E402


@pytest.fixture(scope="module")
def mel(pytestconfig):
    frames = mel_frames(load(pytestconfig.rootpath / "examples/lights-synthetic.flac"))
    return frames[: len(frames) // 2 * 2]


def test_the_new_network_hears_what_the_trained_one_did(mel):
    model = load_model("english")
    quantizer, network = model.quantizer, Network(len(model.stay), SIZES["small"])
    restore_network(network, model, mel[None])
    vectors = network.vectors(torch.from_numpy(network_input(mel))[None]).detach()
    wanted = quantizer.quantize(mel)[0]
    alike = [np.corrcoef(a, b)[0, 1] for a, b in zip(vectors.numpy().T, wanted.T, strict=True)]
    assert np.mean(alike) > 0.99


@pytest.mark.parametrize(
    ("name", "change", "message"),
    [
        (KMEANS_MODEL, {}, "no network"),
        ("english", {"channels": 64}, "another shape"),
        ("english", {"blocks": SIZES["small"].blocks[::-1]}, "another shape"),
    ],
)
def test_a_network_that_does_not_fit_is_refused(mel, name, change, message):
    network = Network(9, replace(SIZES["small"], **change))
    with pytest.raises(ModelError, match=message):
        restore_network(network, load_model(name), mel[None])


@pytest.mark.parametrize(("name", "size"), [("english", "small"), ("english-large", "large")])
def test_a_restored_network_gives_the_models_posteriors(mel, name, size):
    model = load_model(name)
    network = Network(len(model.stay), SIZES[size])
    restore_network(network, model, mel[None])
    vectors = network.vectors(torch.from_numpy(network_input(mel))[None])
    found = network.output(network.code_words(vectors)).softmax(dim=1)
    scores = model.frame_scores(model.quantizer.quantize(mel)[1])
    wanted = torch.tensor(scores - state_offsets(model.occupancy, 1)).softmax(dim=1)
    assert torch.minimum(found, wanted).sum(dim=1).mean() > 0.75


def test_a_model_with_other_senones_is_not_restored(mel):
    with pytest.raises(ModelError, match="other senones"):
        restore_network(Network(9, SIZES["small"]), load_model("english"), mel[None])
