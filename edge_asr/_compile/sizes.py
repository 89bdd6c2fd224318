"""Sizes as people write them."""

import re

from edge_asr._base.errors import EdgeAsrError

KIB = 1024
_SIZE = re.compile(r"(\d{1,12}(?:\.\d+)?) *(?:([km])i?)?b?", re.IGNORECASE | re.ASCII)
_SCALES = {"": 1, "k": KIB, "m": KIB * KIB}


def parse_size(size: int | str | None, name: str) -> int | None:
    if size is None:
        return None
    match = _SIZE.fullmatch(str(size).strip())
    if match is None:
        raise EdgeAsrError(f"{name}: {size!r} is not a size; write it as 32768, 32k or 1.5m")
    return int(float(match[1]) * _SCALES[(match[2] or "").lower()])


def describe_size(size: int) -> str:
    """In bytes, and rounded up to a spelling that `parse_size` reads."""
    return f"{size} bytes ({-(-size // KIB)}k)"
