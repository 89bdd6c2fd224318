"""Starts `edge-asr serve` with the add-on's options, and tells the Supervisor where it listens."""

import argparse
import json
import os
import signal
import socket
import subprocess
import sys
from contextlib import closing
from http.client import HTTPConnection, HTTPException
from pathlib import Path
from urllib.parse import urlsplit

LISTENING = "listening on "


def serve_arguments(root: Path) -> list[str]:
    """Each value is joined to its flag, so that one with a leading dash is still a value."""
    options = json.loads((root / "data/options.json").read_bytes())
    arguments = [f"home-assistant:{options['language']}"]
    sentences = root / "homeassistant/custom_sentences" / options["language"]
    if any(sentences.rglob("*.yaml")):
        arguments.append(str(sentences))
    if (dictionary := root / "config/dictionary.txt").exists():
        arguments.append(f"--dict={dictionary}")
    arguments += [f"--wake-word={each.strip()}" for each in options["wake_phrases"] if each.strip()]
    if options.get("fallback"):
        arguments.append(f"--fallback={options['fallback']}")
    if options["save_audio"]:
        arguments.append(f"--save-audio={root / 'config/audio'}")
    return arguments


def announce(supervisor: str, token: str, port: int | None) -> str:
    """Returns a line for the log. The server is of use even if this fails."""
    uri = f"tcp://{socket.gethostname()}:{port}"
    message = json.dumps({"service": "wyoming", "config": {"uri": uri}})
    headers = {"Authorization": f"Bearer {token}", "Content-Type": "application/json"}
    try:
        # Unlike urllib, this takes the token through no proxy or redirect.
        with closing(HTTPConnection(urlsplit(supervisor).netloc, timeout=10)) as connection:
            connection.request("POST", "/discovery", message, headers)
            if (status := connection.getresponse().status) != 200:
                raise HTTPException(f"the Supervisor answered {status}")
    except (OSError, HTTPException) as error:
        return f"discovery failed: {error}; add the Wyoming Protocol integration with {uri}"
    return f"offered to Home Assistant as {uri}"


def main() -> int:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--root", type=Path, required=True, help="holds the Supervisor's mounts")
    parser.add_argument("--supervisor", required=True, metavar="URL")
    parser.add_argument("--uri", required=True)
    args = parser.parse_args()
    if not (token := os.environ.get("SUPERVISOR_TOKEN")):
        sys.exit("SUPERVISOR_TOKEN is not set: only Home Assistant's Supervisor starts the add-on")

    command = [sys.executable, "-m", "edge_asr", "serve", *serve_arguments(args.root)]
    command += [f"--uri={args.uri}", f"--home-assistant={args.supervisor}/core/websocket"]
    environment = os.environ | {"HASS_TOKEN": token}
    with subprocess.Popen(command, env=environment, stderr=subprocess.PIPE, text=True) as server:
        for number in signal.SIGINT, signal.SIGTERM:
            signal.signal(number, lambda *_: server.terminate())
        for line in server.stderr or ():
            print(line, end="", file=sys.stderr)
            # Home Assistant asks the server what it offers, so it must be up by then.
            if line.startswith(LISTENING):
                port = urlsplit(line.removeprefix(LISTENING).strip()).port
                print(announce(args.supervisor, token, port), file=sys.stderr)
    return server.returncode if server.returncode >= 0 else 128 - server.returncode


if __name__ == "__main__":
    sys.exit(main())
