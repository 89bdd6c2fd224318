import os
import signal
import subprocess
import sys
import time
import warnings
from pathlib import Path

import numpy as np
import pytest

from edge_asr import AudioError, EdgeAsrError, EdgeAsrWarning
from edge_asr._base.errors import warn
from edge_asr._base.executor import open_executor
from tests.support.cli import ROOT
from tests.support.cluster import local_cluster


@pytest.fixture(scope="module")
def cluster():
    with local_cluster() as address:
        yield address


@pytest.fixture(scope="module", params=["in process", "workers", "cluster"])
def executor(request):
    if request.param == "cluster":
        options = {"cluster": request.getfixturevalue("cluster")}
    else:
        options = {"jobs": 1 if request.param == "in process" else 2}
    with open_executor(**options) as opened:
        yield opened


def test_outputs_keep_their_order_when_early_items_are_slow(executor):
    def add(shared, item):
        time.sleep(0.1 if item == 0 else 0)
        return shared + item

    assert list(executor.map(add, range(20), shared=100)) == list(range(100, 120))
    assert list(executor.map(add, range(3), shared=7)) == [7, 8, 9]
    assert list(executor.map(add, [])) == []


def test_items_that_look_like_dask_tasks_stay_data(executor):
    items = [(len, "abc"), [(abs, -1)]]
    assert list(executor.map(lambda _, item: item, items)) == items


def test_items_are_drawn_only_as_outputs_are_taken(executor):
    items = iter(range(1000))
    assert next(executor.map(lambda _, item: item, items)) == 0
    assert next(items) < 10


def test_shared_is_pickled_once_per_call(executor):
    class CountsPickling:
        count = 0

        def __reduce__(self):
            self.count += 1
            return dict, ()

    shared = CountsPickling()
    assert len(list(executor.map(lambda _, item: item, range(20), shared))) == 20
    assert shared.count <= 1


def test_an_error_reaches_the_caller_with_its_type(executor):
    def fail(_, item):
        raise AudioError(f"{item}: unreadable")

    with pytest.raises(AudioError, match="clip: unreadable"):
        list(executor.map(fail, ["clip"]))


def test_warnings_of_local_workers_reach_the_caller():
    with open_executor(2) as executor, pytest.warns(EdgeAsrWarning, match="guessed"):
        list(executor.map(lambda _, item: warn(item), ["guessed"]))


def test_a_dead_local_worker_is_an_error_and_no_hang():
    with open_executor(2) as executor, pytest.raises(EdgeAsrError, match="worker process died"):
        list(executor.map(lambda *_: os._exit(1), range(3)))


def test_a_worker_that_maps_a_large_file_is_kept(tmp_path):
    def read_pages(path, size):
        mapped = np.memmap(path, mode="r")
        vars(sys).setdefault("kept_maps", []).append(mapped)
        mapped[:size:4096].sum()
        time.sleep(0.3)  # loky looks at a worker's memory once a second.
        return os.getpid()

    np.memmap(tmp_path / "sparse", mode="w+", shape=400 << 20).flush()
    with open_executor(2) as executor, warnings.catch_warnings(action="error"):
        workers = executor.map(read_pages, [0] * 6 + [400 << 20] * 12, tmp_path / "sparse")
        assert len(set(workers)) <= 2


def test_a_script_needs_no_main_guard(tmp_path):
    script = tmp_path / "script.py"
    script.write_text(
        "import os\n"
        "from edge_asr._base.executor import open_executor\n"
        "print('started')\n"
        "with open_executor(2) as executor:\n"
        "    print(os.getpid() in executor.map(lambda *_: os.getpid(), range(4)))\n"
    )
    environment = {**os.environ, "PYTHONPATH": str(ROOT)}
    output = subprocess.check_output([sys.executable, script], env=environment, timeout=60)
    assert output.split() == [b"started", b"False"]


def test_the_cluster_survives_a_killed_worker(cluster, tmp_path):
    def die_once(shared, item):
        marker = Path(shared["marker"])
        if item == 5 and not marker.exists():
            marker.touch()
            os.kill(os.getpid(), signal.SIGKILL)
        return item * shared["factor"]

    shared = {"marker": str(tmp_path / "killed"), "factor": 3}
    with open_executor(cluster=cluster) as executor:
        assert list(executor.map(die_once, range(20), shared)) == list(range(0, 60, 3))
    assert (tmp_path / "killed").exists()


@pytest.mark.parametrize(
    ("options", "message"),
    [({"jobs": 0}, "at least 1"), ({"jobs": 2, "cluster": "tcp://127.0.0.1:1"}, "not both")],
)
def test_bad_options_are_refused(options, message):
    with pytest.raises(EdgeAsrError, match=message):
        open_executor(**options)
