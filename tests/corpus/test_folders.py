import numpy as np
import pytest

from edge_asr import AudioError, CorpusError, EdgeAsrWarning
from edge_asr._corpus import read_corpus
from tests.support.wav import encode, pcm, tones, wav_bytes


@pytest.fixture
def read(tmp_path):
    def write_and_read(files, corpus=""):
        for name, text in files.items():
            (tmp_path / name).parent.mkdir(parents=True, exist_ok=True)
            (tmp_path / name).write_text(text)
        utterances = read_corpus(tmp_path / corpus)
        return [(str(u.path.relative_to(tmp_path)), u.text, u.speaker) for u in utterances]

    return write_and_read


def test_a_folder_for_each_phrase(read, tmp_path):
    names = ["lights_on/a.WAV", "stop/ab12_nohash_0.wav", "stop/more/b.m4a", "stop/notes.txt"]
    clutter = ["stop/._a.wav", "_background_noise_/a.wav", "__MACOSX/stop/a.wav", "README.md"]
    (tmp_path / "loop").symlink_to(tmp_path)
    assert read(dict.fromkeys(names + clutter, "")) == [
        ("lights_on/a.WAV", "lights on", None),
        ("stop/ab12_nohash_0.wav", "stop", "ab12"),
        ("stop/more/b.m4a", "stop", None),
    ]


def test_loose_recordings(read):
    assert read({"a.wav": ""}) == [("a.wav", None, None)]
    with pytest.warns(EdgeAsrWarning, match="left out 1 recordings"):
        assert read({"go/b.wav": ""}) == [("go/b.wav", "go", None)]


def test_ljspeech(read):
    files = dict.fromkeys(["voice/raw/a.webm", "voice/ok/a.flac", "voice/wavs/b.wav"], "")
    files["voice/metadata.csv"] = 'a|"Go", 2|"Go", two\n\nb.wav|no|\nlost|yes\n'
    assert read(files, "voice") == [
        ("voice/ok/a.flac", '"Go", two', "voice"),
        ("voice/wavs/b.wav", "no", "voice"),
        ("voice/wavs/lost.wav", "yes", "voice"),
    ]
    with pytest.raises(CorpusError, match=r"metadata\.csv:2: expected a name"):
        read({"voice/metadata.csv": "a|go\nb no\n"}, "voice")
    assert read({"voice/metadata.csv": "path,text\nok/a.flac,go\n"}, "voice")[0][1] == "go"


def test_librispeech(read):
    files = {"dev/19/1/19-1.trans.txt": "19-1-0 GO ON\n19-1-1 NO\n", "dev/19/1/19-1-1.wav": ""}
    assert read(files) == [
        ("dev/19/1/19-1-0.flac", "GO ON", "19"),
        ("dev/19/1/19-1-1.wav", "NO", "19"),
    ]


def test_common_voice(read):
    table = "client_id\tpath\tsentence_id\tsentence\tup_votes\nc1\ta.mp3\t9\tGo on.\t2\n"
    files = {"validated.tsv": table, "test.tsv": table, "clips/a.mp3": ""}
    assert read(files) == read({}, "test.tsv") == [("clips/a.mp3", "Go on.", "c1")]


def test_common_voice_spontaneous_speech(read):
    table = (
        "client_id\taudio_id\taudio_file\tduration_ms\tprompt_id\tprompt\ttranscription\n"
        "c1\t1\ta.mp3\t900\t4\tWhy?\tWell [disfluency] go on. [background noise]\n"
        "c2\t2\tb.mp3\t900\t4\tWhy?\t\n"
    )
    files = {"ss-corpus-en.tsv": table, "ss-reported-audios-en.tsv": table, "audios/a.mp3": ""}
    with pytest.warns(EdgeAsrWarning, match="left out 1 recordings that have no transcription"):
        assert read(files) == [("audios/a.mp3", "Well go on.", "c1")]


def test_first_common_voice_release(read):
    files = {"dev.csv": "filename,text,up_votes\ndev/a.mp3,go on,1\n", "dev/a.mp3": ""}
    assert read(files) == [("dev/a.mp3", "go on", None)]


def test_folder_names_are_not_taken_for_phrases_beside_manifests(read):
    with pytest.raises(CorpusError, match=r"several corpora.*test\.tsv, train\.tsv"):
        read({"train.tsv": "", "test.tsv": "", "train/a.wav": ""})


def test_kaldi(read):
    files = {"wav/a b.wav": "", "train/wav.scp": "u1\twav/a b.wav\n", "train/utt2spk": "u1 s1\n"}
    with pytest.warns(EdgeAsrWarning, match="no recording, such as u2"):
        utterances = read({**files, "train/text": "u1 GO ON\nu2 NO\n"}, "train")
    assert utterances == [("wav/a b.wav", "GO ON", "s1")]


def test_kaldi_segments(read, tmp_path):
    samples = pcm(tones())
    (tmp_path / "a.wav").write_bytes(wav_bytes(samples))
    read({"wav.scp": "r a.wav", "segments": "u1 r 0.1 0.2\nu2 r 0.2 -1", "text": "u1 go\nu2 no"})
    first, second = read_corpus(tmp_path)
    assert (first.text, second.text) == ("go", "no")
    assert np.array_equal(first.load(), samples[1600:3200])
    assert np.array_equal(second.load(), samples[3200:])


@pytest.mark.parametrize(
    ("text", "words"),
    [
        ("<NOISE> go [laughter] on <unk>", "go on"),
        ("!SIL go {breath} (( )) on [vocalized-noise][noise].", "go on"),
        ("<SPOKEN_NOISE>", ""),
        ("go[es] on", "go[es] on"),
    ],
)
def test_kaldi_noises_are_not_words(read, text, words):
    assert read({"wav.scp": "u a.wav", "text": f"u {text}"})[0][1] == words


@pytest.mark.parametrize("format", ["WAV", "FLAC"])
def test_kaldi_channels(read, tmp_path, format):
    both = np.stack([pcm(tones()), pcm(tones())[::-1] // 2], axis=1)
    (tmp_path / "a").write_bytes(encode(both, format=format))
    segments = "".join(f"u{channel} r 0.1 0.2 {channel}\n" for channel in "01B2")
    read({"wav.scp": "r a", "segments": segments})
    *found, absent = read_corpus(tmp_path)
    for utterance, channel in zip(found, (0, 1, 1), strict=True):
        assert np.array_equal(utterance.load(), both[1600:3200, channel])
    with pytest.raises(AudioError, match="no channel 2: it has 2"):
        absent.load()


def test_kaldi_commands_are_never_run(read, tmp_path):
    with pytest.raises(CorpusError, match=r"wav\.scp:1: commands are never run"):
        read({"wav.scp": f"u1 touch {tmp_path}/ran |"})
    assert not (tmp_path / "ran").exists()


@pytest.mark.parametrize(
    ("files", "message"),
    [
        ({}, "no recordings"),
        ({"wav.scp": "u a.wav\nu b.wav"}, "wav.scp:2: 'u' is listed twice"),
        ({"wav.scp": "r a.wav", "segments": "u r 1"}, "segments:1: expected"),
        ({"wav.scp": "r a.wav", "segments": "u q 0 1"}, "segments:1: 'q' is not in"),
        ({"wav.scp": "r a.wav", "segments": "u r 2 nan"}, "segments:1: 2 to nan"),
        ({"wav.scp": "r a.wav", "segments": "u r 0 1 -1"}, "segments:1: '-1' is not a channel"),
    ],
)
def test_errors(read, files, message):
    with pytest.raises(CorpusError, match=message):
        read(files)


def test_recorded_corpora(data):
    digits = read_corpus(data / "digits" / "test.tsv")
    assert len(digits) == 300 and len({utterance.speaker for utterance in digits}) == 6
    assert all(order.intent and order.slots for order in read_corpus(data / "coffee"))
