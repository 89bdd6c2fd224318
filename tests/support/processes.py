import subprocess
import threading
from contextlib import contextmanager


@contextmanager
def running(*command, seconds=240, **options):
    """A process that ends with the block. Its standard error is a pipe."""
    with subprocess.Popen(command, **{"stderr": subprocess.PIPE} | options) as process:
        # A line that never comes must fail the test.
        watchdog = threading.Timer(seconds, process.kill)
        watchdog.start()
        try:
            yield process
        finally:
            watchdog.cancel()
            process.kill()
