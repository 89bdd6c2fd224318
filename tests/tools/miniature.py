"""Synthetic corpora in the publishers' layouts, and a small random wav2vec2."""

import subprocess
import zlib
from itertools import count

import numpy as np
import soundfile
import torch

SENTENCES = [
    "the quick brown fox jumps over the lazy dog",
    "she had your dark suit in greasy wash water",
    "a boy and his mother measure each thing",
    "how would you judge the young king now",
    "cats and bats sat on mats with hats",
    "we took a good look at the book",
]
TYPED = "a machine has typed these words"
# A few steps on a random teacher's labels carry over to no new voice, and calibration needs some
# right results. So the reader who is held out is a known voice at another pace.
READERS = (("slt", None), ("rms", None), ("awb", None), ("rms", 1.1))


def save_random_wav2vec2(folder):
    from transformers import Wav2Vec2Config, Wav2Vec2Model

    torch.manual_seed(0)
    shape = Wav2Vec2Config(
        conv_dim=[24] * 7,
        hidden_size=64,
        intermediate_size=128,
        num_attention_heads=1,
        num_hidden_layers=2,
        num_conv_pos_embeddings=8,
    )
    model = Wav2Vec2Model(shape)
    model.encoder.layers[-1].final_layer_norm.weight.data /= 5  # The published spread is 0.2.
    model.save_pretrained(folder)


def speak(path, text, voice, stretch=None):
    path.parent.mkdir(parents=True, exist_ok=True)
    wav = path.with_suffix(".tmp")
    pace = ["--setf", f"duration_stretch={stretch}"] if stretch else []
    subprocess.run(["flite", "-voice", voice, *pace, "-t", text, "-o", wav], check=True)
    soundfile.write(path, *soundfile.read(wav, dtype="int16"))
    wav.unlink()


def speakers(held_out):
    return (str(n) for n in count(100) if (zlib.crc32(str(n).encode()) % 12 == 0) == held_out)


def write_inputs(folder):
    """Returns the recipe's flags."""
    heard, unheard = speakers(False), speakers(True)
    for reader, names in zip(READERS, [heard, heard, heard, unheard], strict=True):
        chapter = f"{next(names)}-1"
        for number, text in enumerate(SENTENCES):
            speak(folder / f"books/{chapter}/{chapter}-{number}.flac", text, *reader)
        lines = [f"{chapter}-{number} {text.upper()}\n" for number, text in enumerate(SENTENCES)]
        (folder / f"books/{chapter}/{chapter}.trans.txt").write_text("".join(lines))
    speak(folder / "crowd/clips/said.mp3", "nobody wrote this down", "slt")
    speak(folder / "crowd/clips/typed.mp3", TYPED, "awb")
    speak(folder / "crowd/clips/told.mp3", "somebody wrote that down", "rms")
    table = "client_id\tpath\tsentence\tgender\nb\ttold.mp3\tSomebody wrote that down.\tmale\n"
    (folder / "crowd/validated.tsv").write_text(table)
    speak(folder / "made/0.flac", "voyage thimble", "slt")
    (folder / "made/phrases.tsv").write_text("path\ttext\n0.flac\tvoyage, thimble\n")
    speak(folder / "tests/read/7-1-0.flac", "this one is for testing", "awb")
    (folder / "tests/words").mkdir()
    (folder / "tests/words/other.tsv").write_text("path\ttext\n../read/7-1-0.flac\tdog\n")
    (folder / "tests/words/test-speakers.txt").write_text("abc\n")
    rng = np.random.default_rng(0)
    for name in ("noise/1-fan.wav", "noise/5-tap.wav", "rooms/hall.wav"):
        (folder / name).parent.mkdir(exist_ok=True)
        decay = np.exp(-np.arange(16000) / (300 if "hall" in name else 1e6))
        soundfile.write(folder / name, rng.uniform(-0.5, 0.5, 16000) * decay, 16000)
    save_random_wav2vec2(folder / "wav2vec2")
    places = {
        "--test-data": "tests",
        "--librispeech": "books",
        "--common-voice": "crowd",
        "--noise": "noise",
        "--rooms": "rooms",
        "--wav2vec2": "wav2vec2",
    }
    flags = [part for flag, name in places.items() for part in (flag, str(folder / name))]
    return [*flags, "--jobs", "1"]
