import subprocess
import threading
from contextlib import contextmanager


@contextmanager
def running(*command, **options):
    """A process that ends with the block. Its standard error is a pipe."""
    with subprocess.Popen(command, **{"stderr": subprocess.PIPE} | options) as process:
        watchdog = threading.Timer(240, process.kill)  # A line that never comes must fail the test.
        watchdog.start()
        try:
            yield process
        finally:
            watchdog.cancel()
            process.kill()
