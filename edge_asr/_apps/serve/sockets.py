"""Wyoming's URIs, and the words for what goes wrong with a socket."""

import os
from urllib.parse import urlsplit

from edge_asr._base.errors import EdgeAsrError

Address = str | tuple[str, int]  # a path, or a host and a port


def parse_uri(uri: str) -> Address:
    try:
        parts = urlsplit(uri)
        if parts.scheme == "tcp" and parts.hostname and parts.port is not None:
            return parts.hostname, parts.port
    except ValueError as error:
        raise EdgeAsrError(f"{uri}: {error}") from error
    if parts.scheme == "unix" and (path := parts.netloc + parts.path):
        return path
    raise EdgeAsrError(f"{uri}: expected tcp://HOST:PORT or unix://PATH")


def format_uri(address: Address) -> str:
    if isinstance(address, str):
        return f"unix://{address}"
    host, port = address[:2]
    return f"tcp://[{host}]:{port}" if ":" in host else f"tcp://{host}:{port}"


def cause_of(error: OSError) -> str:
    """asyncio puts the address in place of the cause."""
    if error.errno and error.errno > 0:
        return os.strerror(error.errno)
    return error.strerror or str(error)
