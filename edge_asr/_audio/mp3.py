"""The frame headers of MP3."""

import re

from edge_asr._audio.stream import Stream

_RATES = (44_100, 48_000, 32_000)
_MPEG1_KILOBITS = (32, 40, 48, 56, 64, 80, 96, 112, 128, 160, 192, 224, 256, 320)
_MPEG2_KILOBITS = (8, 16, 24, 32, 40, 48, 56, 64, 80, 96, 112, 128, 144, 160)
_SCANNED_BYTES = 1 << 20
_ENDLESS_FRAMES = 1 << 24


def frame_bytes(header: bytes) -> int:
    """The size of the frame that begins with these bytes, or 0 if none does."""
    if len(header) < 4 or header[0] != 0xFF or header[1] & 0xE6 != 0xE2:
        return 0
    version, bit_rate, rate = header[1] >> 3 & 3, header[2] >> 4, header[2] >> 2 & 3
    if version == 1 or bit_rate in (0, 15) or rate == 3:
        return 0
    kilobits = (_MPEG1_KILOBITS if version == 3 else _MPEG2_KILOBITS)[bit_rate - 1]
    padding = header[2] >> 1 & 1
    return (288_000 if version == 0 else 144_000) * kilobits // _RATES[rate] + padding


def declared_bytes(stream: Stream) -> int:
    """The size that a Xing frame gives, or 0."""
    start = _skip_id3(stream)
    # The two lowest flags announce a count of frames and then one of bytes.
    found = re.search(
        rb"(?s)(?:Xing|Info)\0\0\0[\x03\x07\x0b\x0f]....(....)", stream.peek(start, 54)
    )
    return int.from_bytes(found[1]) if found else 0


def declare_length(stream: Stream) -> None:
    """Give a variable-rate stream a Xing frame if it has none, as when written to a pipe.

    Without one, libsndfile guesses the length from the first frame and silently stops there.
    """
    start = _skip_id3(stream)
    first = stream.peek(start, 48)
    if b"Xing" in first or b"Info" in first or not _is_variable(stream, start):
        return
    header = bytes([0xFF, first[1] | 1, 0x90 | first[2] & 0x0C, first[3]])
    is_mpeg1, is_mono = first[1] & 0x08, first[3] >> 6 == 3
    side_bytes = (17 if is_mono else 32) if is_mpeg1 else (9 if is_mono else 17)
    frame = header + bytes(side_bytes) + b"Xing\0\0\0\1" + _ENDLESS_FRAMES.to_bytes(4)
    stream.insert(start, frame.ljust(frame_bytes(header), b"\0"))


def _skip_id3(stream: Stream) -> int:
    tag = stream.peek(0, 10)
    if not tag.startswith(b"ID3"):
        return 0
    return 10 + sum((byte & 0x7F) << 7 * place for place, byte in enumerate(tag[:5:-1]))


def _is_variable(stream: Stream, start: int) -> bool:
    offset, first_size = start, frame_bytes(stream.peek(start, 4))
    while offset < start + _SCANNED_BYTES and (size := frame_bytes(stream.peek(offset, 4))):
        if abs(size - first_size) > 1:
            return True
        offset += size
    return False
