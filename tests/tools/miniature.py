"""Synthetic corpora in the publishers' layouts, and a small random wav2vec2."""

import subprocess
import zlib
from itertools import count

import numpy as np
import soundfile
import torch
from safetensors.torch import save_file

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


def random_weights(channels=24, width=64, layers=2):
    torch.manual_seed(0)
    weights = {}

    def add(name, *shape):
        is_norm = len(shape) == 1
        fan_in = int(np.prod(shape[1:]))
        weights[f"{name}.weight"] = is_norm + torch.randn(shape) * (
            0.1 if is_norm else fan_in**-0.5
        )
        weights[f"{name}.bias"] = 0.1 * torch.randn(shape[0])

    for layer, taps in enumerate([10, 3, 3, 3, 3, 2, 2]):
        add(f"feature_extractor.conv_layers.{layer}.conv", channels, channels if layer else 1, taps)
    add("feature_extractor.conv_layers.0.layer_norm", channels)
    add("feature_projection.layer_norm", channels)
    add("feature_projection.projection", width, channels)
    add("encoder.pos_conv_embed.conv", width, width // 16, 8)
    weights["encoder.pos_conv_embed.conv.weight_v"] = (
        weights["encoder.pos_conv_embed.conv.weight"] * 3
    )
    weights["encoder.pos_conv_embed.conv.weight_g"] = torch.rand(1, 1, 8)
    add("encoder.layer_norm", width)
    for prefix in (f"encoder.layers.{layer}." for layer in range(layers)):
        for name in ("q", "k", "v", "out"):
            add(f"{prefix}attention.{name}_proj", width, width)
        add(prefix + "layer_norm", width)
        add(prefix + "feed_forward.intermediate_dense", 2 * width, width)
        add(prefix + "feed_forward.output_dense", width, 2 * width)
        add(prefix + "final_layer_norm", width)
    return weights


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
    weights = random_weights()
    for name in ("weight", "bias"):  # The published features have a spread of 0.2.
        weights[f"encoder.layers.1.final_layer_norm.{name}"] /= 5
    save_file(weights, folder / "wav2vec2.safetensors")
    places = {
        "--test-data": "tests",
        "--librispeech": "books",
        "--common-voice": "crowd",
        "--noise": "noise",
        "--rooms": "rooms",
        "--wav2vec2": "wav2vec2.safetensors",
    }
    flags = [part for flag, name in places.items() for part in (flag, str(folder / name))]
    return [*flags, "--senones", "96", "--jobs", "1"]
