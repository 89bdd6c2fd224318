import struct
import zlib


def mended(blob):
    """With a true length and checksum, so that its contents are reached."""
    body = struct.pack("<I", len(blob)) + blob[16:]
    return blob[:8] + struct.pack("<I", zlib.crc32(body)) + body
