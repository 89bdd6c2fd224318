"""Reading text files as editors and spreadsheets save them, and comparing words."""

import os
import re
import unicodedata

from edge_asr._base.errors import EdgeAsrError, warn
from edge_asr._base.files import StrPath

MAX_TEXT_BYTES = 1 << 29
GARBAGE = "<GARBAGE>"  # the word that a wildcard gives in a result

_UNICODE = ["ascii", "utf-8", "utf-8-sig", "utf-16", "utf-16-le", "utf-16-be", "utf-32"]
_JSGF_ENCODING = re.compile(rb"\s*#JSGF[ \t]+[\w.]+[ \t]+([\w-]+)", re.IGNORECASE)
# Western words have few accents in a row; other scripts and damaged UTF-8 give runs of them.
_MOJIBAKE = re.compile(r"[\xa1-\xff]{4}|[\xc2\xc3][\xa1-\xbf]")
_GRAMMAR_TEXT = re.compile(r'\n|>\s*=|^\s*\{\s*"')
_APOSTROPHES = str.maketrans(dict.fromkeys("\u2018\u2019\u02bc\u00b4`", "'"))


def fold(word: str) -> str:
    """The key by which words are compared: one case, one kind of apostrophe."""
    return unicodedata.normalize("NFC", word.translate(_APOSTROPHES).casefold())


def is_grammar_text(source: object) -> bool:
    """Whether a string is a grammar itself, and not the path of one."""
    looks_so = isinstance(source, str) and _GRAMMAR_TEXT.search(source)
    return bool(looks_so) and not os.path.exists(str(source))


def names_standard_sentences(source: object) -> bool:
    """Whether it is "home-assistant:LANGUAGE", or a place in those sentences."""
    return isinstance(source, str) and source.startswith("home-assistant:") and "\n" not in source


def read_text(path: StrPath, error: type[EdgeAsrError] = EdgeAsrError) -> str:
    """The file's text in NFC, with every line ending turned into a line feed."""
    name = os.fspath(path)
    data = bytearray()
    try:
        with open(path, "rb") as file:
            while block := file.read(1 << 20):
                data += block
                if b"\0" * 8 in block:
                    raise error(f"{name}: not a text file")
                if len(data) > MAX_TEXT_BYTES:
                    raise error(f"{name}: larger than the limit of {MAX_TEXT_BYTES >> 20} MiB")
    except OSError as cause:
        raise error(f"{name}: cannot read: {cause.strerror}") from cause
    return decode_text(data, name, error)


def decode_text(data: bytearray, name: str, error: type[EdgeAsrError]) -> str:
    return tidy_text(_decode(data, name, error), name, error)


def tidy_text(text: str, name: str, error: type[EdgeAsrError]) -> str:
    if "\0" in text:
        raise error(f"{name}: not a text file")
    # Files joined with `cat` have marks in the middle, and DOS tools end with Ctrl-Z.
    text = text.replace("\ufeff", "").removesuffix("\x1a")
    return unicodedata.normalize("NFC", re.sub(r"\r+\n|\r", "\n", text))


def _decode(data: bytearray, name: str, error: type[EdgeAsrError]) -> str:
    import chardet  # A device that only runs blobs reads no text.
    from chardet.registry import lookup_encoding

    declared = _JSGF_ENCODING.match(data)
    code_page = declared and lookup_encoding(declared[1].decode())
    code_page = code_page if code_page and code_page not in _UNICODE else "cp1252"
    # It needs some bytes to judge by, and takes DOS's closing Ctrl-Z for a sign of binary data.
    sample = data.removesuffix(b"\x1a") * (8 if len(data) < 16 else 1)
    encoding = chardet.detect(
        sample,
        max_bytes=len(sample) + 1,
        include_encodings=[*_UNICODE, code_page],
        no_match_encoding=code_page,
        compat_names=False,
    )["encoding"]
    if encoding is None:
        raise error(f"{name}: not a text file")
    try:
        text = data.decode(encoding)
    except UnicodeDecodeError as cause:
        line = data[: cause.start].decode(encoding, "ignore").count("\n") + 1
        raise error(f"{name}:{line}: not {encoding.upper()} text; save the file as UTF-8") from None
    if encoding == "cp1252" and (accent := re.search(r"[^\0-\x7f]", text)):
        place = name + ":" + str(text.count("\n", 0, accent.start()) + 1)
        if _MOJIBAKE.search(text):
            raise error(f"{place}: unknown text encoding; save the file as UTF-8")
        word = next((word for word in text.split() if not word.isascii()), accent[0])[:40]
        warn(f"{place}: not UTF-8; read as Windows-1252, which gives {word!r}")
    return text
