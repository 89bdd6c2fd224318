"""Runs a command in a network namespace that has only a loopback interface (Linux).

python -m tools.loopback_only COMMAND...
"""

import os
import sys

PREFIX = ("unshare", "--net", "--map-root-user", "sh", "-c", 'ip link set lo up && exec "$@"', "sh")

if __name__ == "__main__":
    os.execvp(PREFIX[0], [*PREFIX, *sys.argv[1:]])
