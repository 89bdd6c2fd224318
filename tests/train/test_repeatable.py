"""The seed alone decides the model: not the workers, and not interruptions."""

import os
import shutil
import signal
import stat
from contextlib import suppress

import pytest

from edge_asr import EdgeAsrError, EdgeAsrWarning
from edge_asr._acoustics.archive import load_model, unpack_model
from edge_asr._train import hmm
from edge_asr._train.statistics import count_shard
from edge_asr._train.workspace import Workspace
from tests.support.cluster import local_cluster
from tests.train.speech import WORDS, train, use_small_recipe, write_dictionary

pytestmark = pytest.mark.usefixtures("small_recipe")


@pytest.fixture(scope="module")
def expected(corpus, tmp_path_factory):
    with pytest.MonkeyPatch.context() as patch:
        use_small_recipe(patch)
        return train(corpus, tmp_path_factory.mktemp("model") / "m.eam").read_bytes()


def test_another_seed_gives_other_tables(corpus, expected, tmp_path):
    other = load_model(train(corpus, tmp_path / "m.eam", seed=1))
    assert other.scores.tobytes() != unpack_model(expected, "expected").scores.tobytes()


def test_two_jobs_give_the_same_bytes(corpus, expected, tmp_path):
    assert train(corpus, tmp_path / "m.eam", jobs=2).read_bytes() == expected


def test_a_cluster_gives_the_same_bytes_even_if_a_worker_is_killed(
    corpus, expected, tmp_path, monkeypatch
):
    killed = tmp_path / "killed"

    def count_or_die(job, shard):
        if job.by_place and shard.path.name == "codes-2.npz" and not killed.exists():
            killed.write_text(str(os.getpid()))
            os.kill(os.getpid(), signal.SIGKILL)
        return count_shard(job, shard)

    with local_cluster() as address:
        assert train(corpus, tmp_path / "whole.eam", cluster=address).read_bytes() == expected
        monkeypatch.setattr(hmm, "count_shard", count_or_die)
        assert train(corpus, tmp_path / "hurt.eam", cluster=address).read_bytes() == expected
    assert int(killed.read_text()) != os.getpid()


def interrupt_after(patch, owner, name):
    """Returns the list of calls, each of which does its work and then meets Ctrl-C."""
    original, calls = getattr(owner, name), []

    def interrupted(*arguments):
        calls.append(arguments)
        original(*arguments)
        raise KeyboardInterrupt

    patch.setattr(owner, name, interrupted)
    return calls


def train_to_the_end(corpus, output):
    for _ in range(60):
        with suppress(KeyboardInterrupt):
            return train(corpus, output).read_bytes()
        assert not output.exists()
    pytest.fail("the run makes no headway")


def test_a_run_interrupted_at_every_step_gives_the_same_bytes(
    corpus, expected, tmp_path, monkeypatch
):
    saves = interrupt_after(monkeypatch, Workspace, "save")
    shards = interrupt_after(monkeypatch, hmm, "code_shard")
    assert train_to_the_end(corpus, tmp_path / "m.eam") == expected
    assert len(saves) > 8 and len(shards) > 2
    assert [path.name for path in tmp_path.iterdir()] == ["m.eam"]


@pytest.mark.filterwarnings("ignore:.*skipped")
def test_a_resumed_run_remembers_what_it_skipped(corpus, tmp_path, monkeypatch):
    folder = shutil.copytree(corpus.parent, tmp_path / "corpus")
    (folder / "3.wav").unlink()
    interrupt_after(monkeypatch, hmm, "code_shard")
    interrupt_after(monkeypatch, Workspace, "save")
    resumed = train_to_the_end(folder / corpus.name, tmp_path / "m.eam")
    assert unpack_model(resumed, "resumed").about["recordings"] == 39


@pytest.mark.parametrize("change", ["seed", "recording", "transcript", "dictionary", "release"])
def test_checkpoints_of_other_inputs_are_not_used(corpus, tmp_path, monkeypatch, change):
    folder = shutil.copytree(corpus.parent, tmp_path / "corpus")
    manifest = folder / corpus.name
    saves = interrupt_after(monkeypatch, Workspace, "save")
    with pytest.raises(KeyboardInterrupt):
        train(manifest, tmp_path / "m.eam")

    if change == "recording":
        shutil.copy(folder / "1.wav", folder / "0.wav")
    elif change == "transcript":
        manifest.write_text(manifest.read_text().replace("\tsee", "\tseek", 1))
    elif change == "dictionary":
        write_dictionary(folder / "words.dict", WORDS | {"ma": "M AA AA"})
    elif change == "release":
        monkeypatch.setattr("edge_asr._train.verb.__version__", "next")
    with pytest.warns(EdgeAsrWarning, match="afresh"), pytest.raises(KeyboardInterrupt):
        train(manifest, tmp_path / "m.eam", seed=int(change == "seed"))
    assert saves[0][1] == saves[1][1]


def test_a_folder_of_the_user_is_left_alone(corpus, tmp_path):
    (tmp_path / "m.eam.work").mkdir()
    (tmp_path / "m.eam.work" / "notes.txt").write_text("mine")
    with pytest.raises(EdgeAsrError, match="holds other files"):
        train(corpus, tmp_path / "m.eam")
    assert (tmp_path / "m.eam.work" / "notes.txt").read_text() == "mine"


def test_checkpoints_are_private_and_those_of_another_user_are_refused(tmp_path, monkeypatch):
    folder = tmp_path / "work"
    folder.mkdir(mode=0o755)
    Workspace(folder, "inputs").save("stage", 1)
    assert stat.S_IMODE(folder.stat().st_mode) == 0o700
    assert Workspace(folder, "inputs").load("stage") == 1
    if os.geteuid() == 0:
        os.chown(folder, 12345, -1)
    else:
        monkeypatch.setattr(os, "geteuid", lambda: folder.stat().st_uid + 1)
    with pytest.raises(EdgeAsrError, match="another user"):
        Workspace(folder, "inputs")


def test_a_damaged_checkpoint_is_named(tmp_path):
    work = Workspace(tmp_path / "work", "inputs")
    work.save("stage", list(range(100)))
    os.truncate(work.folder / "stage.checkpoint", 50)
    with pytest.raises(EdgeAsrError, match=r"stage\.checkpoint: .*delete"):
        work.load("stage")
