from contextlib import contextmanager

from tests.support.require import require_module


@contextmanager
def local_cluster():
    """Yield the address of a real Dask scheduler on loopback, with two worker processes."""
    distributed = require_module("distributed")
    with distributed.LocalCluster(
        n_workers=2,
        threads_per_worker=1,
        host="127.0.0.1",
        dashboard_address="127.0.0.1:0",
        silence_logs="CRITICAL",
    ) as cluster:
        yield cluster.scheduler_address
