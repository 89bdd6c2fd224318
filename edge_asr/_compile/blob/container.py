"""The blob's header, its directory of sections, and the fixed layouts that several files read."""

import struct
import zlib
from collections.abc import Mapping
from typing import NamedTuple

from edge_asr._base.errors import ModelError
from edge_asr._native import lib

MAGIC = b"EASR"
_LEAD = struct.Struct("<4sII")  # magic, version, checksum of all that follows
_SIZES = struct.Struct("<II")  # bytes, sections
_ENTRY = struct.Struct("<4sII")  # name, offset, bytes
_HEADER_BYTES = _LEAD.size + _SIZES.size
_MAX_BYTES = 2**31


class Limits(NamedTuple):
    """The start of the section SETS."""

    senones: int
    dense_senones: int
    silence_senones: int
    table_bits: int
    max_tokens: int
    max_history: int
    stored_frames: int


LIMITS = struct.Struct(f"<{len(Limits._fields)}I")


def join_sections(sections: Mapping[str, bytes]) -> bytes:
    offset = _HEADER_BYTES + _ENTRY.size * len(sections)
    directory, contents = [], []
    for name, section in sections.items():
        directory.append(_ENTRY.pack(name.encode("latin-1"), offset, len(section)))
        contents.append(section + bytes(-len(section) % 4))
        offset += len(contents[-1])
        if offset >= _MAX_BYTES:
            raise ModelError("the blob would pass 2 GiB")
    body = b"".join([_SIZES.pack(offset, len(sections)), *directory, *contents])
    return _LEAD.pack(MAGIC, lib.EASR_FORMAT_VERSION, zlib.crc32(body)) + body


def split_sections(blob: bytes) -> dict[str, bytes]:
    """Like the runtime, takes the first of a name."""
    _, count = _SIZES.unpack_from(blob, _LEAD.size)
    sections: dict[str, bytes] = {}
    for name, offset, size in _ENTRY.iter_unpack(blob[_HEADER_BYTES:][: count * _ENTRY.size]):
        if (key := name.decode("latin-1")) not in sections:
            sections[key] = blob[offset : offset + size]
    return sections


def format_version(blob: bytes) -> int:
    """0 for what is no blob."""
    has_header = blob.startswith(MAGIC) and len(blob) >= _HEADER_BYTES
    return int(_LEAD.unpack_from(blob)[1]) if has_header else 0


def is_intact(blob: bytes) -> bool:
    size, _ = _SIZES.unpack_from(blob, _LEAD.size)
    checksum = zlib.crc32(blob[_LEAD.size : size])
    return _HEADER_BYTES <= size <= len(blob) and checksum == _LEAD.unpack_from(blob)[2]
