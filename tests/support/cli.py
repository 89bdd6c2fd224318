import subprocess
import sys
from pathlib import Path

ROOT = Path(__file__).parents[2]
GRAMMAR, CLIP = ROOT / "examples/lights.jsgf", ROOT / "examples/lights-synthetic.flac"
EDGE_ASR = [sys.executable, "-m", "edge_asr"]


def run_cli(*arguments, stdin=b""):
    """Run the command line in its own process; `stdout` and `stderr` are text."""
    command = [*EDGE_ASR, *map(str, arguments)]
    done = subprocess.run(command, input=stdin, capture_output=True, cwd=ROOT, timeout=120)
    done.stdout, done.stderr = done.stdout.decode(), done.stderr.decode()
    return done
