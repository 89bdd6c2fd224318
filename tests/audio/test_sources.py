import contextlib
import gzip
import io
import os
import struct
import subprocess
import sys
import warnings

import numpy as np
import pytest

from edge_asr import AudioError, EdgeAsrWarning
from edge_asr._audio import blocks, load, load_span, mp3, sources
from tests.support.cli import ROOT
from tests.support.wav import encode, pcm, riff_chunk, snr, tones, wav_bytes

pytestmark = pytest.mark.filterwarnings("error")
CLEAN = pcm(tones())
LIST = riff_chunk(b"LIST", b"x" * 1001)


class Trickle:
    """A pipe that gives a few bytes at a time."""

    def __init__(self, data):
        self._file = io.BytesIO(data)

    def read(self, size):
        return self._file.read(min(size, 37))


@pytest.fixture(params=["path", "bytes", "pipe"])
def source(request, tmp_path):
    def make(data):
        path = tmp_path / "misnamed é.raw"
        path.write_bytes(data)
        return {"path": path, "bytes": data, "pipe": Trickle(data)}[request.param]

    return make


@pytest.mark.parametrize(
    ("format", "subtype"),
    [("WAV", "PCM_16"), ("WAV", "PCM_24"), ("WAV", "PCM_32"), ("WAVEX", "PCM_24")]
    + [("WAV", "FLOAT"), ("WAV", "DOUBLE"), ("WAVEX", "FLOAT"), ("FLAC", "PCM_24")]
    + [(format, "PCM_16") for format in ("FLAC", "NIST", "AIFF", "AU", "CAF", "RF64", "W64")],
)
def test_lossless_formats_are_exact(source, format, subtype):
    signal = CLEAN if "PCM" in subtype else CLEAN / 32768
    assert np.array_equal(load(source(encode(signal, 16000, format, subtype))), CLEAN)


@pytest.mark.parametrize(
    ("format", "subtype"),
    [("WAV", subtype) for subtype in ("PCM_U8", "ULAW", "ALAW", "IMA_ADPCM", "MS_ADPCM")]
    + [("NIST", "ULAW"), ("OGG", "VORBIS"), ("OGG", "OPUS"), ("MP3", "MPEG_LAYER_III")],
)
@pytest.mark.parametrize("rate", [8000, 48000])
def test_lossy_formats_are_close(source, format, subtype, rate):
    samples = load(source(encode(tones(rate), rate, format, subtype)))
    assert snr(CLEAN, samples[: len(CLEAN)]) > 10


@pytest.mark.parametrize(
    "layout",
    [
        {"before": LIST, "after": LIST},
        {"before": LIST[:-1]},
        {"before": riff_chunk(b"JUNK", b"data" * 100_000)},
        {"size": 0},
        {"size": 0x7FFFF000},
        {"size": 0x80000000},
        {"size": 0xFFFFFFFF},
    ],
    ids=["extra", "unpadded", "large", "zero", "sox", "arecord", "ffmpeg"],
)
def test_wav_chunks_and_unknown_lengths(source, layout):
    assert np.array_equal(load(source(wav_bytes(CLEAN, **layout))), CLEAN)


def test_a_flac_file_that_is_cut_between_two_frames_is_refused(source):
    data = encode(np.zeros(20_000, np.int16), format="FLAC")
    with pytest.raises(AudioError, match="FLAC data is damaged or cut short"):
        load(source(data[: data.rindex(b"\xff\xf8")]))


def test_flac_of_unknown_length(source):
    data = bytearray(encode(CLEAN, format="FLAC"))
    data[22:26] = bytes(4)  # The count of samples in STREAMINFO.
    assert np.array_equal(load(source(bytes(data))), CLEAN)


@pytest.mark.parametrize(("rate", "channels"), [(8000, 1), (16000, 2), (44100, 1), (48000, 2)])
@pytest.mark.parametrize("tag", [b"", b"ID3\3\0\0\0\0\1\0" + bytes(128)], ids=["bare", "tagged"])
def test_variable_rate_mp3_of_unknown_length_is_read_to_its_end(source, rate, channels, tag):
    signal = np.zeros((2 * rate, channels))
    signal[: rate // 4] = np.random.default_rng(0).normal(0, 0.2, (rate // 4, channels))
    data = encode(signal, rate, "MP3")
    without_xing_frame = tag + data[mp3.frame_bytes(data) :]
    assert 2 <= len(load(source(without_xing_frame))) / 16000 < 2.3


@pytest.mark.parametrize(
    ("format", "subtype"),
    [(format, None) for format in ("OGG", "MP3", "NIST", "AIFF", "AU", "RF64", "W64")]
    + [("NIST", "ULAW"), ("WAV", "IMA_ADPCM")],
)
def test_a_cut_file_is_reported(source, format, subtype):
    data = encode(np.tile(CLEAN, 20), 16000, format, subtype)
    with pytest.warns(EdgeAsrWarning, match="data seems to be cut short"):
        assert 0 < len(load(source(data[:-2000]))) < 20 * len(CLEAN)


def test_au_of_unknown_length(source):
    data = bytearray(encode(CLEAN, format="AU"))
    data[8:12] = b"\xff" * 4
    assert np.array_equal(load(source(bytes(data))), CLEAN)


@pytest.mark.parametrize("count", [0, 1, 100])
def test_empty_and_short_recordings(source, count):
    assert len(load(source(wav_bytes(CLEAN[:count], after=LIST)))) == count
    assert len(load(source(encode(np.zeros((3 * count, 2)), 48000)))) == count
    assert len(load(CLEAN[:count])) == count


def test_wrong_wav_lengths_are_reported():
    with pytest.warns(EdgeAsrWarning, match=r"ends 0\.25 s sooner"):
        assert np.array_equal(load(wav_bytes(CLEAN)[:-8000]), CLEAN[:4000])
    for data in (wav_bytes(CLEAN, size=8000), wav_bytes(CLEAN[:4000]) * 2):
        with pytest.warns(EdgeAsrWarning, match=r"0\.25 s that the header declares"):
            assert np.array_equal(load(data), CLEAN[:4000])


def test_open_files(tmp_path):
    flac = encode(CLEAN, format="FLAC")
    (tmp_path / "a.gz").write_bytes(gzip.compress(flac))
    (tmp_path / "b").write_bytes(b"skipped" + flac)
    (tmp_path / "c").write_bytes(flac)
    with gzip.open(tmp_path / "a.gz") as file:
        assert np.array_equal(load(file), CLEAN)
    with (tmp_path / "b").open("rb") as file:
        file.read(7)
        assert np.array_equal(load(file), CLEAN)
    with (tmp_path / "c").open("rb") as file:
        assert np.array_equal(load(file), CLEAN)
        assert file.seek(0) == 0 and file.read() == flac
    with (tmp_path / "c").open() as file, pytest.raises(AudioError, match="'rb'"):
        load(file)


@pytest.mark.parametrize("start", [b"", b"\xff\xff", b"\xff\xfb\x90\x00", b"\xff\xf1\x50\x80"])
def test_raw_samples_even_if_they_begin_like_mp3(source, start):
    data = start + CLEAN.tobytes()
    assert load(source(data), 16000).tobytes() == data


def test_a_header_overrides_the_raw_rate(source):
    assert np.array_equal(load(source(wav_bytes(CLEAN)), 8000), CLEAN)


@pytest.mark.parametrize("header", [b"", wav_bytes(CLEAN[:0], size=0x80000000)])
def test_a_live_pipe_is_read_without_waiting(header):
    reading, writing = os.pipe()
    os.set_blocking(reading, False)  # A read that would wait ends the stream, failing the test.
    with open(reading, "rb") as pipe, open(writing, "wb", buffering=0) as recorder:
        recorder.write(header)
        stream = blocks(pipe, 16000)
        for piece in np.split(CLEAN, 50):
            recorder.write(piece.tobytes())
            assert np.array_equal(next(stream), piece)


def test_long_audio_is_streamed_but_not_loaded(source, monkeypatch):
    monkeypatch.setattr(sources, "MAX_LOAD_SECONDS", 10)
    data = encode(np.zeros(1_000_000, np.int16), format="FLAC")
    sizes = [len(block) for block in blocks(source(data))]
    assert sum(sizes) == 1_000_000 and max(sizes) < 200_000
    with pytest.raises(AudioError, match="limit of 10 s"):
        load(source(data))


@pytest.mark.parametrize("format", ["WAV", "FLAC", "NIST"])
def test_spans(tmp_path, format):
    path = tmp_path / "long"
    path.write_bytes(encode(CLEAN, format=format))
    assert np.array_equal(load_span(path, 0.1, 0.3), CLEAN[1600:4800])
    assert np.array_equal(load_span(path, 0.1, np.inf), CLEAN[1600:])
    with pytest.raises(AudioError, match="long: the recording ends before 2"):
        load_span(path, 2, 3)


@pytest.mark.parametrize(
    ("data", "message"),
    [
        (b"", "empty"),
        (CLEAN.tobytes(), "raw 16-bit mono PCM give its --rate"),
        (b"\0\0\0\x20ftypM4A " + bytes(99), "M4A file; convert it with: ffmpeg -i '.*a b.wav'"),
        (b"\x1a\x45\xdf\xa3" + bytes(99), "WebM"),
        (b"\xff\xf1\x50\x80\x02\x1f\xfc".ljust(16, b"\0") * 4, "AAC"),
        (wav_bytes(CLEAN)[:30], "header is cut short"),
        (wav_bytes(CLEAN).replace(b"fmt ", b"fnt "), "does not describe"),
        (encode(CLEAN, format="FLAC")[:-500], "FLAC data is damaged or cut short"),
        (encode(np.array([np.nan]), subtype="FLOAT"), "NaN"),
        (encode(CLEAN, 100), "sample rate is 100"),
    ],
    ids=lambda value: value if isinstance(value, str) else "",
)
def test_bad_files_are_named_with_the_cause(tmp_path, data, message):
    (tmp_path / "a b.wav").write_bytes(data)
    with pytest.raises(AudioError, match=f"a b.wav: .*{message}"):
        load(tmp_path / "a b.wav")


def test_missing_file_and_folder(tmp_path):
    with pytest.raises(AudioError, match="gone: cannot read: No such file"):
        load(tmp_path / "gone")
    with pytest.raises(AudioError, match="Is a directory"):
        load(tmp_path)


@pytest.mark.parametrize("format", ["WAV", "WAVEX", "FLAC", "OGG", "MP3", "NIST", "AIFF"])
def test_damage_gives_samples_or_an_audio_error_and_leaks_no_file(tmp_path, format):
    random = np.random.default_rng(0)
    whole = np.frombuffer(encode(CLEAN[:2000], format=format), np.uint8)
    open_files = len(os.listdir("/dev/fd"))
    for _ in range(100):
        data = whole.copy()
        data[random.integers(0, 64, 2)] = random.choice([0, 1, 0x7F, 0xFF], 2)
        (tmp_path / "clip").write_bytes(data[: random.integers(2 * len(data))])
        with contextlib.suppress(AudioError), warnings.catch_warnings():
            warnings.simplefilter("ignore", EdgeAsrWarning)
            assert load(tmp_path / "clip").dtype == np.int16
    assert len(os.listdir("/dev/fd")) <= open_files


@pytest.mark.parametrize("channels", [1, 2])
@pytest.mark.parametrize(("bits", "mask"), [(24, 0xFFFFFFFF), (24, 0xFFFFFF), (20, 0xFFFFFFFF)])
def test_alsa_samples_in_the_low_bits_of_four_bytes(source, tmp_path, channels, bits, mask):
    """Drivers fill the top byte with the sign or with zeros."""
    samples = (CLEAN.repeat(channels).astype("<i4") << bits - 16).view("<u4") & mask
    layout = struct.pack("<HHIIHH", 1, channels, 16000, 64000 * channels, 4 * channels, bits)
    body = riff_chunk(b"fmt ", layout) + riff_chunk(b"data", samples.tobytes())
    data = riff_chunk(b"RIFF", b"WAVE" + body)
    assert np.array_equal(load(source(data)), CLEAN)
    (tmp_path / "a.wav").write_bytes(data)
    assert np.array_equal(load_span(tmp_path / "a.wav", 0.1, 0.3), CLEAN[1600:4800])


@pytest.mark.parametrize("layout", [{"size": 0}, {"size": 0xFFFFFFFF}, {"after": LIST}])
def test_a_span_ends_where_the_samples_do(tmp_path, layout):
    (tmp_path / "a.wav").write_bytes(wav_bytes(CLEAN, **layout))
    assert np.array_equal(load_span(tmp_path / "a.wav", 0.1, np.inf), CLEAN[1600:])


def test_ctrl_c_that_does_not_break_the_wait_for_standard_input_still_ends_it():
    """`interrupt_main` only leaves a mark, as does a signal that comes just before the wait."""
    program = (
        "import _thread, threading; from edge_asr._audio import load\n"
        "try: threading.Timer(0.2, _thread.interrupt_main).start(); load('-')\n"
        "except KeyboardInterrupt: raise SystemExit(130)"
    )
    with subprocess.Popen([sys.executable, "-c", program], stdin=subprocess.PIPE, cwd=ROOT) as run:
        assert run.wait(timeout=60) == 130


def test_standard_input_that_cannot_be_polled_is_read(monkeypatch):
    monkeypatch.setattr(sys, "stdin", io.TextIOWrapper(io.BytesIO(wav_bytes(CLEAN))))
    assert np.array_equal(load("-"), CLEAN)
