import json

import numpy as np
import pytest

from edge_asr import AudioError, CorpusError, EdgeAsrWarning
from edge_asr._corpus import Utterance, read_corpus, split_words
from tests.support.wav import pcm, tones, wav_bytes

TSV = 'path\ttext\tspeaker\tintent\tslots\nmy clips/é.wav\tred, please\t7\tpaint\t{"level": 5}\n'
QUOTED = '"my clips/é.wav","red, please",7,paint,"{""level"": 5}"\n'
CSV = "path,text,speaker,intent,slots\n" + QUOTED
ROW = {"path": "my clips/é.wav", "text": "red, please", "speaker": 7, "intent": "paint"}


@pytest.fixture
def read(tmp_path):
    def write_and_read(text):
        (tmp_path / "list.txt").write_bytes(text.encode())
        return read_corpus(tmp_path / "list.txt")

    return write_and_read


@pytest.mark.parametrize(
    "text",
    [
        TSV,
        CSV,
        json.dumps({**ROW, "slots": {"level": 5}}) + "\n\n",
        json.dumps({**ROW, "slots": '{"level": 5}'}),
        json.dumps({**ROW, "slots": {"level": 5.0, "room": None}}),
        f"```csv\n{CSV}```\n",
        CSV.replace(",", ";").replace("red;", "red,"),
        CSV.replace(",", "\t").replace("red\t", "red,"),
        "sep=,\n" + CSV.replace(",", ", "),
        "My recordings, March\n\n" + CSV + ",,,,\n\n",
        "\ufeff" + TSV.replace("\n", "\t\r\n"),
        TSV.replace("path\ttext", " Path \tTEXT"),
        TSV.replace("/", "\\"),
        TSV.replace("my clips", "My Clips").replace(".wav", ".WAV"),
        TSV.replace("path\ttext\tspeaker", "File name\tsentence\tclient_id"),
        CSV.replace("red, please", "red,\nplease"),
    ],
)
@pytest.mark.parametrize("name", ["é.wav", "e\u0301.wav"])
def test_every_spelling_gives_the_same_utterance(tmp_path, read, text, name):
    path = tmp_path / "my clips" / name
    path.parent.mkdir()
    path.touch()
    assert read(text) == [Utterance(path, "red, please", "7", "paint", {"level": 5})]


def test_absent_text_differs_from_empty_text(read):
    assert read("path\na.wav")[0].text is None
    assert read("path,text\na.wav,")[0].text == ""
    assert read("path\ttext\na.wav")[0].text == ""


def test_an_unpaired_quote_in_tsv_swallows_no_rows(read):
    utterances = read('path\ttext\na.wav\t"Stop he said\nb.wav\t"Go" she said')
    assert [utterance.text for utterance in utterances] == ['"Stop he said', '"Go" she said']


def test_a_missing_recording_fails_alone(read):
    (utterance,) = read("path,text\ngone.wav,yes")
    with pytest.raises(AudioError, match=r"gone\.wav: cannot read"):
        utterance.load()


@pytest.mark.parametrize(
    ("text", "message"),
    [
        ("", ": no recordings"),
        ("path,text\n", ": no recordings"),
        ('[{"path": "a.wav"}]', ":1: this is a JSON array"),
        ("a.wav,yes\n", ":1: no header"),
        ("path,text,Text\n", ":1: two columns"),
        ("title\npath,text\na.wav,red, please\n", ":3: 3 fields under a header of 2"),
        ('path,text\na.wav,yes\nb.wav,"no\nc.wav,yes\n', ":3: bad quoting"),
        ("path,text\n,yes\n", ":2: no path"),
        ("path,slots\na.wav,color=red\n", ":2: 'slots' must be a JSON object"),
        ('{"path": "a.wav", "slots": {"a": {}}}', ":1: slot 'a' must be text, a number or"),
        ('{"path": "a.wav", "offset": -1}', ":1: 'offset' and 'duration' must be seconds"),
        ("path,offset,duration\na.wav,0,long", ":2: 'offset' and 'duration' must be seconds"),
        ('{"path": "a.wav"}\n[1]', ":2: the line must be a JSON object"),
        ('{"path": "a.wav", "text": ["yes"]}', ":1: 'text' must be text"),
    ],
)
def test_errors_name_the_line(read, text, message):
    with pytest.raises(CorpusError, match=f"list.txt{message}"):
        read(text)


@pytest.mark.parametrize(
    ("text", "words"),
    [
        ("“Don\u2019t,” she said—twice.", "don't she said twice"),
        ("'Yes,' get 'em", "yes get 'em"),
        ("Set -5, 1,000 or 2.5 - 50%!", "set -5 1,000 or 2.5 50%"),
        ("twenty-one,two", "twenty-one two"),
        ("¿Qué? नमस्ते।", "qué नमस्ते"),
        ("... ' !", ""),
    ],
)
def test_words(text, words):
    assert split_words(text) == tuple(words.split())


def test_a_spreadsheet_quotes_tabs_and_line_breaks_in_tsv(tmp_path):
    rows = ['1\t"two\nlines"', '2\t"a\t""tab"""', '3\t"unpaired', '4\tquotes"']
    path = tmp_path / "m.tsv"
    path.write_text("\n".join(["path\ttext", *rows]))
    assert [u.text for u in read_corpus(path)] == ["two lines", 'a "tab"', '"unpaired', 'quotes"']
    path.write_text("\n".join(["path\ttext", *rows, "5\ttoo\tmany"]))
    with pytest.raises(CorpusError, match="tsv:7: 3 fields"):
        read_corpus(path)


def test_json_from_a_data_frame(tmp_path):
    path = tmp_path / "m.jsonl"
    path.write_text('{"path": "a", "text": NaN, "speaker": 7.0, "slots": {"n": 5.0, "m": NaN}}')
    (utterance,) = read_corpus(path)
    assert (utterance.text, utterance.speaker, utterance.slots) == (None, "7", {"n": 5})


@pytest.mark.parametrize(
    ("text", "part"),
    [
        ('{"audio_filepath": "a.wav", "offset": 0.1, "duration": 0.2}', slice(1600, 4800)),
        ('{"audio_filepath": "a.wav", "offset": 0, "duration": 0.2}', slice(3200)),
        ('{"audio_filepath": "a.wav", "offset": 0.1, "duration": null}', slice(1600, None)),
        ('{"audio_filepath": "a.wav", "offset": null, "duration": 0.49}', slice(None)),
        ('{"audio_filepath": "a.wav", "duration": 0.49}', slice(None)),
        ("path;offset;duration\na.wav;0,1;0,2", slice(1600, 4800)),
    ],
)
def test_an_offset_makes_a_span(tmp_path, read, text, part):
    samples = pcm(tones())
    (tmp_path / "a.wav").write_bytes(wav_bytes(samples))
    assert np.array_equal(read(text)[0].load(), samples[part])


def test_slots_may_be_decimals_and_lists(read):
    slots = {"degrees": 20.5, "rooms": ["hall", "kitchen"]}
    assert read(json.dumps({"path": "a.wav", "slots": slots}))[0].slots == slots


@pytest.mark.filterwarnings("error")
def test_a_text_column_that_is_all_empty_is_pointed_out(tmp_path):
    manifest = tmp_path / "m.csv"
    manifest.write_text("path,text\na.wav,\nb.wav, \n")
    with pytest.warns(EdgeAsrWarning, match="m.csv: every transcript is empty"):
        read_corpus(manifest)
    read_corpus(manifest, may_be_blank=True)
    for rows in "a.wav,,stop\nb.wav,,\n", "a.wav,stop,\nb.wav,,\n":
        manifest.write_text("path,text,intent\n" + rows)
        read_corpus(manifest)
