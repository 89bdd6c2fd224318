import pytest

from edge_asr._base.errors import GrammarError
from edge_asr._language.lexicon import read_dictionary

EXPECTED = {"café": [("K", "AE", "F", "EY")], "it's": [("IH", "T", "S"), ("AH", "T", "S")]}
PLAIN = "café K AE F EY\nit's IH T S\nit's AH T S\n"
STYLES = {
    "cmu": ";;; made up\nCAFÉ  K AE0 F EY1\nIT'S  IH1 T S\nIT'S(1)  AH0 T S\nIT'S(2)  IH0 T S\n",
    "sphinx": "## made up\ncafé K AE F EY # french\nit's IH T S\nit's(2) AH T S",
    "kaldi": PLAIN,
    "kaldi with probabilities": "café 1 K AE F EY\nit's 1.0 IH T S\nit's 1e-05 AH T S\n",
    "kaldi silences": "café 1 0.2 1.1 0.9 K AE F EY\nit's 1 .1 1 1 IH T S\nit's .5 1 1 1 AH T S",
    "lower case": "café k ae0 f ey1\nit's ih t s\nit's ah t s\n",
    "typed": "\n  Café:  K AE F EY \n\nit\u2019s\u00a0IH T S // usual\nit\u2019s (2)\tAH\tT\tS\n",
    "commas": "café,K AE F EY,\n,,\nit's, IH T S\nit's,\"AH T S\"\n",
    "semicolons": '"café";"K AE F EY"\n;\nit\'s;IH T S\nit\'s;AH;T;S\n',
}


@pytest.fixture
def read(tmp_path):
    def read(text, encoding="utf-8"):
        (tmp_path / "my.dict").write_bytes(text.encode(encoding))
        return read_dictionary(tmp_path / "my.dict")

    return read


@pytest.mark.parametrize("style", STYLES)
def test_every_style_gives_the_same_entries(read, style):
    assert read(STYLES[style]) == EXPECTED


@pytest.mark.parametrize("encoding", ["utf-8-sig", "utf-16"])
def test_files_from_windows_give_the_same_entries(read, encoding):
    assert read(PLAIN.replace("\n", "\r\n"), encoding) == EXPECTED


@pytest.mark.parametrize(
    "phones", ["n i3 h ao3 d ao1", "S s 2: 9 @ a:", "ʃ ø n", "1 5 7", "t_h { r\\"]
)
def test_other_phone_sets_stay_as_written(read, phones):
    assert read(f"word {phones}\nother x\n")["word"] == [tuple(phones.split())]


def test_a_mistyped_phone_is_the_only_one_left_as_written(read):
    assert read("foo F UW1 X1\n") == {"foo": [("F", "UW", "X1")]}


def test_words_may_hold_signs_and_spaces(read):
    entries = read("C# S IY\n#1 W AH N\n1,000 K EY\nnew york\tN UW\nlas vegas,V EY\n(2) T UW\n")
    assert list(entries) == ["c#", "#1", "1,000", "new york", "las vegas", "(2)"]


@pytest.mark.parametrize("line", ["stop", "stop # S T AA P", "stop 0.5", "stop,"])
def test_a_word_without_phones_is_an_error_with_its_line(read, line):
    with pytest.raises(GrammarError, match=r"my\.dict:3: 'stop' has no phones"):
        read(f"go G OW\n\n{line}\n")


def test_a_missing_file_is_named(tmp_path):
    with pytest.raises(GrammarError, match=r"absent\.dict: cannot read"):
        read_dictionary(tmp_path / "absent.dict")


def test_the_an4_dictionary(data):
    entries = read_dictionary(data / "an4" / "an4.dic")
    assert entries["a"] == [("AH",), ("EY",)]
