"""One ordered map that runs in this process, on local workers, or on a Dask cluster."""

import functools
import os
import pickle
import signal
import tempfile
import threading
import time
import warnings
from collections import deque
from collections.abc import Callable, Iterable, Iterator
from concurrent.futures import BrokenExecutor
from contextlib import AbstractContextManager, contextmanager, nullcontext
from pathlib import Path
from typing import Any, Protocol, TypeVar

from edge_asr._base.errors import EdgeAsrError, EdgeAsrWarning, import_extra

Item = TypeVar("Item")
Output = TypeVar("Output")

_IN_FLIGHT_PER_WORKER = 3
_CONNECT_SECONDS = 10
_WAIT_FOR_WORKERS_SECONDS = 60
_ONE_THREAD = dict.fromkeys(("OMP_NUM_THREADS", "OPENBLAS_NUM_THREADS", "MKL_NUM_THREADS"), "1")
# loky takes the pages of a mapped file for a leak, and would restart the worker with a warning.
_NO_LEAK_CHECK = {"LOKY_MAX_MEMORY_LEAK_SIZE": "1e18"}


class Executor(Protocol):
    def map(
        self, function: Callable[[Any, Item], Output], items: Iterable[Item], shared: Any = None
    ) -> Iterator[Output]:
        """Yield `function(shared, item)` in order, raising its errors here.

        `shared` is sent once per call, and several threads may read it at once. On a cluster,
        warnings stay in the worker's log: return what the user must see.
        """


def open_executor(
    jobs: int | None = None, cluster: str | None = None
) -> AbstractContextManager[Executor]:
    if cluster is not None:
        if jobs is not None:
            raise EdgeAsrError("give jobs or a cluster, not both")
        return _open_cluster(cluster)
    if jobs is not None and jobs < 1:
        raise EdgeAsrError(f"jobs must be at least 1, not {jobs}")
    if jobs is None:
        import loky

        jobs = loky.cpu_count()  # Unlike os.cpu_count, this respects a container's quota.
    return nullcontext(_InProcess()) if jobs == 1 else _open_workers(jobs)


class _InProcess:
    def map(
        self, function: Callable[[Any, Item], Output], items: Iterable[Item], shared: Any = None
    ) -> Iterator[Output]:
        return (function(shared, item) for item in items)


class _LocalWorkers:
    def __init__(self, pool: Any, jobs: int, folder: str) -> None:
        self._pool = pool
        self._jobs = jobs
        self._folder = folder

    def map(
        self, function: Callable[[Any, Item], Output], items: Iterable[Item], shared: Any = None
    ) -> Iterator[Output]:
        import cloudpickle

        descriptor, path = tempfile.mkstemp(dir=self._folder)
        try:
            with os.fdopen(descriptor, "wb") as file:
                cloudpickle.dump(shared, file)
            futures = (self._pool.submit(_call_locally, function, path, item) for item in items)
            for output, messages in _collect(futures, self._jobs):
                for message in messages:
                    warnings.warn(message, stacklevel=2)
                yield output
        except BrokenExecutor as error:
            raise EdgeAsrError(
                "a worker process died; if memory ran out, use fewer jobs"
            ) from error
        finally:
            Path(path).unlink(missing_ok=True)


class _Cluster:
    def __init__(self, client: Any) -> None:
        self._client = client

    def map(
        self, function: Callable[[Any, Item], Output], items: Iterable[Item], shared: Any = None
    ) -> Iterator[Output]:
        import cloudpickle
        from distributed import KilledWorker

        submit = functools.partial(self._client.submit, pure=False)
        # Scattered data dies with its worker; the scheduler can run a task again.
        with warnings.catch_warnings():
            warnings.filterwarnings("ignore", "Sending large graph")
            remote_shared = submit(pickle.loads, cloudpickle.dumps(shared))
        # Pickled, since Dask would look inside lists and tuples for tasks of its own.
        futures = (
            submit(_call_remotely, function, remote_shared, cloudpickle.dumps(item))
            for item in items
        )
        try:
            yield from _collect(futures, max(1, sum(self._client.nthreads().values())))
        except KilledWorker as error:
            raise EdgeAsrError("one task killed several cluster workers in turn") from error


@contextmanager
def _open_workers(jobs: int) -> Iterator[Executor]:
    # Unlike multiprocessing, loky neither forks this process nor runs the user's script again.
    import loky

    with tempfile.TemporaryDirectory(prefix="edge-asr-") as folder:
        pool = loky.ProcessPoolExecutor(
            jobs,
            initializer=_start_worker,
            initargs=(os.getpid(),),
            env=_ONE_THREAD | _NO_LEAK_CHECK,
        )
        try:
            yield _LocalWorkers(pool, jobs, folder)
        finally:
            pool.shutdown(kill_workers=True)


@contextmanager
def _open_cluster(address: str) -> Iterator[Executor]:
    distributed = import_extra("distributed", "cluster")
    try:
        client = distributed.Client(address, timeout=_CONNECT_SECONDS, set_as_default=False)
    except (OSError, ValueError) as error:
        raise EdgeAsrError(f"{address}: cannot reach a Dask scheduler: {error}") from error
    with client:
        try:
            client.wait_for_workers(1, timeout=_WAIT_FOR_WORKERS_SECONDS)
        except TimeoutError as error:
            raise EdgeAsrError(f"{address}: the Dask scheduler has no workers") from error
        yield _Cluster(client)


def _collect(futures: Iterator[Any], workers: int) -> Iterator[Any]:
    """Drawing from `futures` submits a task, so the window bounds the work in flight."""
    window: deque[Any] = deque()
    for future in futures:
        window.append(future)
        if len(window) >= workers * _IN_FLIGHT_PER_WORKER:
            yield window.popleft().result()
    while window:
        yield window.popleft().result()


def _start_worker(parent: int) -> None:
    signal.signal(signal.SIGINT, signal.SIG_IGN)  # The parent answers Ctrl-C.
    threading.Thread(target=_exit_when_orphaned, args=(parent,), daemon=True).start()


def _exit_when_orphaned(parent: int) -> None:
    while os.getppid() == parent:
        time.sleep(1)
    os._exit(1)


@functools.lru_cache(maxsize=1)
def _load_shared(path: str) -> Any:
    return pickle.loads(Path(path).read_bytes())


def _call_locally(function: Callable, shared_path: str, item: Any) -> tuple[Any, list[Any]]:
    with warnings.catch_warnings(record=True) as caught:
        warnings.simplefilter("always", EdgeAsrWarning)
        output = function(_load_shared(shared_path), item)
    return output, [warning.message for warning in caught]


def _call_remotely(function: Callable, shared: Any, pickled_item: bytes) -> Any:
    return function(shared, pickle.loads(pickled_item))
