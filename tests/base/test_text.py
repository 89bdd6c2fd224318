import warnings

import pytest

from edge_asr import EdgeAsrWarning, GrammarError
from edge_asr._base.text import fold, read_text

pytestmark = pytest.mark.filterwarnings("error")
TEXT = "lights on\ncafé, it\u2019s open\n"


@pytest.fixture
def read(tmp_path):
    def write_and_read(data):
        (tmp_path / "in.txt").write_bytes(data)
        return read_text(tmp_path / "in.txt", GrammarError)

    return write_and_read


@pytest.mark.parametrize("encoding", ["utf-8", "utf-16-le", "utf-16-be"])
@pytest.mark.parametrize("mark", ["", "\ufeff"])
@pytest.mark.parametrize("newline", ["\n", "\r\n", "\r", "\r\r\n"])
def test_encodings_and_line_endings(read, encoding, mark, newline):
    assert read((mark + TEXT.replace("\n", newline)).encode(encoding)) == TEXT


def test_utf_32_joined_files_and_combining_accents(read):
    assert read(TEXT.encode("utf-32")) == TEXT
    assert read(TEXT.encode("utf-8-sig") * 2 + b"\x1a") == TEXT * 2
    assert read("cafe\u0301".encode()) == "café"


@pytest.mark.parametrize("encoding", ["utf-8", "utf-16", "utf-16-le", "utf-16-be", "cp1252"])
def test_short_files_with_accents(read, encoding):
    warnings.filterwarnings("ignore", ".*read as Windows-1252")
    for text in ["é", "café", "Zoë\n", "sí\nno\n", "señor", "ça", "ÉTÉ", "Søren\nÅsa", "„Gruß“"]:
        assert read(text.encode(encoding)) == text


def test_an_empty_file_and_a_late_accent(read):
    assert read(b"") == ""
    assert read(b"on\n" * 100_000 + "café".encode()).endswith("café")


def test_a_code_page_is_not_guessed_silently(read):
    with pytest.warns(EdgeAsrWarning, match="in.txt:2: .*Windows-1252, which gives 'café,'"):
        assert read(TEXT.encode("cp1252")) == TEXT


@pytest.mark.parametrize("encoding", ["iso8859-5", "utf-8"])
def test_jsgf_declares_its_encoding(read, encoding):
    text = "#JSGF V1.0 ISO8859-5;\npublic <a> = привет;"
    assert read(text.encode(encoding)) == text


@pytest.mark.parametrize(
    ("data", "message"),
    [
        (b"on\n" + "привет".encode("cp1251"), ":2: unknown text encoding"),
        ("café\n".encode() + "café".encode("cp1252"), ":1: unknown text encoding"),
        (TEXT.encode("utf-16")[:-1], ":2: not UTF-16"),
        (b"RIFF" + bytes(100), ": not a text file"),
        ("打开灯".encode("gbk"), ":1: unknown text encoding"),
        (b"lights\0on", ": not a text file"),
    ],
)
def test_undecodable_files_are_refused(read, data, message):
    with pytest.raises(GrammarError, match=f"in.txt{message}"):
        read(data)


def test_missing_file(tmp_path):
    with pytest.raises(GrammarError, match="gone: cannot read"):
        read_text(tmp_path / "gone", GrammarError)


def test_fold():
    assert fold("DON\u2019T") == fold("don't") == "don't"
    assert fold("CAFE\u0301") == "café" != fold("cafe")
