"""Telling audio formats apart by their first bytes."""

import re

from edge_asr._audio import mp3
from edge_asr._audio.stream import Stream

_SIGNATURES = {
    "WAV": rb"RIFF....WAVE",
    "RF64": rb"RF64....WAVE",
    "RIFX": rb"RIFX....WAVE",
    "Wave64": rb"riff\x2e\x91",
    "FLAC": rb"fLaC",
    "Ogg": rb"OggS",
    "MP3": rb"ID3[\x02-\x04]\0",
    "SPHERE": rb"NIST_1A",
    "AIFF": rb"FORM....AIF",
    "AU": rb"\.snd",
    "CAF": rb"caff",
    "MP4/M4A": rb"....ftyp",
    "WebM/Matroska": rb"\x1a\x45\xdf\xa3",
    "WMA": rb"\x30\x26\xb2\x75",
    "AMR": rb"#!AMR",
    "AVI": rb"RIFF....AVI ",
    "WavPack": rb"wvpk",
    "Monkey's Audio": rb"MAC ",
}


def identify(stream: Stream) -> str | None:
    """The format's name, or None for what may be raw samples."""
    head = stream.peek(0, 12)
    for name, signature in _SIGNATURES.items():
        if re.match(signature, head, re.DOTALL):
            return name
    for name, frame_bytes in (("MP3", mp3.frame_bytes), ("AAC", _aac_frame_bytes)):
        # Quiet raw samples often look like one frame header, so ask for a chain of three.
        offset = 0
        for _ in range(3):
            header = stream.peek(offset, 6)
            if len(header) < 6 or header[:2] != head[:2] or not (size := frame_bytes(header)):
                break
            offset += size
        else:
            return name
    return None


def _aac_frame_bytes(header: bytes) -> int:
    if header[0] != 0xFF or header[1] & 0xF6 != 0xF0 or header[2] >> 2 & 15 > 12:
        return 0
    return int.from_bytes(header[3:6]) >> 5 & 0x1FFF
