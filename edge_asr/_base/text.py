"""Reading text files as editors and spreadsheets save them, and comparing words."""

import codecs
import os
import re
import unicodedata

from edge_asr._base.errors import EdgeAsrError, warn
from edge_asr._base.files import StrPath

MAX_TEXT_BYTES = 1 << 29

# UTF-32 comes first because its little-endian mark starts with UTF-16's.
_MARKS = (
    (codecs.BOM_UTF32_LE, "utf-32"),
    (codecs.BOM_UTF32_BE, "utf-32"),
    (codecs.BOM_UTF16_LE, "utf-16"),
    (codecs.BOM_UTF16_BE, "utf-16"),
    (codecs.BOM_UTF8, "utf-8"),
)
_JSGF_ENCODING = re.compile(rb"\s*#JSGF[ \t]+[\w.]+[ \t]+([\w-]+)", re.IGNORECASE)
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
    marked = _marked_encoding(data)
    try:
        return data.decode(marked or "utf-8")
    except UnicodeDecodeError as cause:
        before = data[: cause.start].decode(marked or "utf-8", "ignore")
        place = name + ":" + str(before.count("\n") + 1)
    if marked or b"\0" in data:
        raise error(f"{place}: not {(marked or 'utf-8').upper()} text; save the file as UTF-8")
    declared = _JSGF_ENCODING.match(data)
    try:
        if declared:
            return data.decode(declared[1].decode())
    except (LookupError, UnicodeError):
        pass  # Editors re-encode a file without changing what it declares.
    text = data.decode("cp1252", "replace")
    # Western words have few accents in a row; other scripts and damaged UTF-8 give runs of them.
    if re.search(r"\ufffd|[\xa1-\xff]{4}|[\xc2\xc3][\xa1-\xbf]", text):
        raise error(f"{place}: unknown text encoding; save the file as UTF-8")
    sample = next((word for word in text.split() if not word.isascii()), "\xa0")[:40]
    warn(f"{place}: not UTF-8; read as Windows-1252, which gives {sample!r}")
    return text


def _marked_encoding(data: bytearray) -> str | None:
    for mark, encoding in _MARKS:
        if data.startswith(mark):
            return encoding
    # Without a mark, UTF-16 shows itself by the zero half of each ASCII character.
    even, odd = data[0:4096:2], data[1:4096:2]
    if odd.count(0) > len(odd) / 2 > even.count(0) * 4:
        return "utf-16-le"
    if even.count(0) > len(even) / 2 > odd.count(0) * 4:
        return "utf-16-be"
    return None
