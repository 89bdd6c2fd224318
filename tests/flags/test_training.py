"""The flags of train, and those that say where train and eval do their work."""

from dataclasses import replace
from functools import cache
from itertools import count
from unittest import mock

import loky
import numpy as np
import pytest
import soundfile
from rich.progress import Progress

import edge_asr
from edge_asr._acoustics import load_model
from edge_asr._acoustics.network import unpack_network
from edge_asr._train.shapes import SIZES
from tests.flags.chords import BLOB
from tests.support.in_process import covers, json_lines, run_main, succeed
from tests.support.require import require_module
from tests.train.speech import WORDS, write_corpus

PLAIN = ("--augment", "none", "--context", "none")


@pytest.fixture(scope="module")
def folder(tmp_path_factory):
    folder = tmp_path_factory.mktemp("flags")
    write_corpus(folder, count=8)
    return folder


@pytest.fixture(scope="module")
def command(folder):
    """Without its output. A flag that is given again takes the later value."""
    return "train", folder / "corpus.tsv", "--dict", folder / "words.dict", *PLAIN


@pytest.fixture(scope="module")
def train(command, folder):
    numbers = count()

    @cache
    def train(*flags):
        output = folder / f"{next(numbers)}.eam"
        succeed(*command, "-o", output, *([] if "--cluster" in flags else ["--jobs", 1]), *flags)
        return output

    return train


def blob_of(model):
    """Unlike the model's file, it holds no note of the options."""
    (model.parent / "see.txt").write_text("see")
    return edge_asr.compile(model.parent / "see.txt", model=model)


@covers("--output", "train")
@covers("--dict", "train")
def test_output_and_dict(folder, write, tmp_path):
    flags = "--output", tmp_path / "m.eam", "--dict", write("own.dict", "see ZH IY"), "--jobs", 1
    succeed("train", folder / "corpus.tsv", *PLAIN, *flags)
    assert "ZH" in edge_asr.inspect(tmp_path / "m.eam")["unit_names"]


@covers("--units", "train")
def test_units(train):
    assert "UW" in edge_asr.inspect(train())["unit_names"]
    assert "moon" in edge_asr.inspect(train("--units", "words"))["unit_names"]


@covers("--context", "train")
@covers("--states", "train")
def test_context_and_states(train):
    alone, blended = edge_asr.inspect(train()), edge_asr.inspect(train("--context", "blend"))
    assert (alone["uses_context"], blended["uses_context"]) == (False, True)
    limit = blended["states"] - 3
    assert edge_asr.inspect(train("--context", "blend", "--states", limit))["states"] <= limit


@covers("--quantizer", "train")
def test_quantizer(train):
    assert edge_asr.inspect(train())["quantizer"] == "kmeans"
    assert edge_asr.inspect(train("--quantizer", "english"))["quantizer"] != "kmeans"


@covers("--augment", "train")
@covers("--noise", "train")
def test_augment_and_noise(train, tmp_path):
    soundfile.write(tmp_path / "hum.wav", 0.3 * np.sin(np.arange(32000) / 5), 16000)
    voice = "--augment", "voice"
    models = train(), train(*voice), train(*voice, "--noise", tmp_path)
    assert len(set(map(blob_of, models))) == 3


@covers("--seed", "train")
def test_seed(train):
    assert blob_of(train()) == blob_of(train("--seed", 0)) != blob_of(train("--seed", 1))


@covers("--rescorer", "train")
@covers("--rescore", "recognize")
def test_a_rescorer_is_trained_and_changes_the_scores(train, folder, write):
    model = train("--rescorer", "mixture")
    assert edge_asr.inspect(model)["about"]["rescorer"] == "mixture"
    words = write("alike.dict", "sea S IY")
    said = (folder / "corpus.tsv").read_text().splitlines()[1].split("\t")[1]
    grammar = write("alike.txt", said, said.replace("see", "sea"))
    arguments = "recognize", grammar, folder / "0.wav", "--model", model, "--dict", words
    (first,) = json_lines(*arguments, "--nbest", 2)
    (second,) = json_lines(*arguments, "--nbest", 2, "--rescore", model)
    assert first["score"] != second["score"]


@covers("--clusters", "train")
def test_clusters(train):
    model = train("--clusters", 2)
    models = [model, *(model.with_stem(f"{model.stem}-{number}") for number in (1, 2))]
    assert len(set(map(blob_of, models))) == 3


@covers("--device", "train")
def test_device_is_given_to_pytorch(command, tmp_path):
    require_module("torch")
    flags = "--quantizer", "learned", "--jobs", 1, "--device", "abacus"
    outcome = run_main(*command, "-o", tmp_path / "m.eam", *flags)
    assert outcome.status == 1 and "cannot train on 'abacus'" in outcome.stderr


@covers("--epochs", "train")
def test_epochs_set_the_steps_on_the_progress_bar(command, tmp_path):
    torch = require_module("torch")

    def planned_steps(epochs):
        flags = "--quantizer", "learned", "--jobs", 1, "--epochs", epochs
        with (
            mock.patch.object(Progress, "track", side_effect=lambda steps, **_: steps) as track,
            mock.patch.object(torch.Tensor, "backward", side_effect=KeyboardInterrupt),
        ):
            outcome = run_main(*command, "-o", tmp_path / f"{epochs}.eam", *flags, terminal=True)
        assert outcome.status == 130, outcome.stderr
        return track.call_args.kwargs["total"]

    assert planned_steps(6000) == pytest.approx(2 * planned_steps(3000), abs=2)


@covers("--size", "train")
def test_size_large_gives_a_wider_network_that_compiles(command, tmp_path, monkeypatch):
    require_module("torch")
    monkeypatch.setitem(SIZES, "large", replace(SIZES["large"], batch_size=2))
    monkeypatch.setattr("edge_asr._train.learned.trainer._CALIBRATION_EXAMPLES", 2)
    flags = "--quantizer", "learned", "--size", "large", "--epochs", 0.1, "--jobs", 1
    succeed(*command, "-o", tmp_path / "m.eam", *flags)
    quantizer = load_model(tmp_path / "m.eam").quantizer
    assert unpack_network(quantizer).blocks[11].pointwise.weights.shape == (256, 256)
    assert (quantizer.codes, quantizer.delay) == (64, 15)
    (tmp_path / "words.txt").write_text(next(iter(WORDS)))
    assert edge_asr.compile(tmp_path / "words.txt", model=tmp_path / "m.eam")


@covers("--jobs", "train eval")
def test_jobs_is_the_size_of_the_pool(command, corpus, tmp_path):
    said = corpus("said", ("hey off", "off"))
    with mock.patch.object(loky, "ProcessPoolExecutor", side_effect=KeyboardInterrupt) as pool:
        run_main(*command, "-o", tmp_path / "m.eam", "--jobs", 5)
        run_main("eval", BLOB, said, "--jobs", 7)
        succeed("eval", BLOB, said, "--jobs", 1)
    assert [call.args[0] for call in pool.call_args_list] == [5, 7]


@covers("--cluster", "train eval")
def test_cluster(train, corpus):
    distributed, said = require_module("distributed"), corpus("said", ("hey off", "off"))
    places = {"host": "127.0.0.1", "protocol": "tcp://", "dashboard_address": "127.0.0.1:0"}
    with distributed.LocalCluster(
        n_workers=1, threads_per_worker=1, processes=False, silence_logs="CRITICAL", **places
    ) as cluster:
        address, state = cluster.scheduler_address, cluster.workers[0].state
        assert json_lines("eval", BLOB, said, "--cluster", address)[0]["accuracy"] == 1
        for_eval = state.executed_count
        assert blob_of(train("--cluster", address)) == blob_of(train())
        assert state.executed_count > for_eval > 0
