"""Recognition through the C export's resampler, against the host's, on real speech.

The recordings are of 16 kHz. Each is taken to a microphone's rate and given hiss 30 dB below its
own level, up to that rate's limit, so that there is something to alias.
"""

import argparse
import io
import subprocess
import tempfile
from pathlib import Path

import numpy as np
import soundfile
import soxr
from numpy.typing import NDArray

import edge_asr
from edge_asr._audio import SAMPLE_RATE, Samples, load
from tools.benchmarks.data import add_data_arguments, coffee_sets, is_right, phrase_sets, print_row

RATES = (8000, 32000, 44100, 48000)
S16, S24, S24_IN_32, S32 = range(1, 5)
MIX = -1
_HISS = 10 ** (-30 / 20)


def build_converter(folder: Path, *flags: str) -> Path:
    source, include = Path(__file__).with_suffix(".c"), Path(__file__).parents[2] / "csrc/include"
    subprocess.run(["cc", "-O2", *flags, "-I", include, source, "-o", folder / "mic"], check=True)
    return folder / "mic"


def convert(
    program: Path,
    audio: bytes,
    rate: int,
    encoding: int = S16,
    channels: int = 1,
    channel: int = 0,
    gain_bits: int = 0,
    chunk: int = 4096,
) -> Samples:
    command = list(map(str, (program, rate, encoding, channels, channel, gain_bits, chunk)))
    done = subprocess.run(command, input=audio, stdout=subprocess.PIPE, check=True)
    return np.frombuffer(done.stdout, np.int16)


def as_captured(samples: Samples, rate: int, random: np.random.Generator) -> NDArray[np.int32]:
    """In stereo of 32 bits, 6 dB lower so that nothing clips."""
    wave = soxr.resample(samples.astype(float), SAMPLE_RATE, rate, "VHQ")[:, None]
    stereo = wave + random.normal(0, _HISS * wave.std(), (len(wave), 2))
    return (stereo * 2**15).astype(np.int32)


def by_both(program: Path, captured: NDArray[np.int32], rate: int) -> tuple[Samples, Samples]:
    """As the host converts it, and as the export does."""
    wav = io.BytesIO()
    soundfile.write(wav, captured, rate, "PCM_32", format="WAV")
    return load(wav.getvalue()), convert(program, captured.tobytes(), rate, S32, 2, MIX)


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    add_data_arguments(parser)
    args = parser.parse_args()
    print_row("set", "rate", "clips", "right: host", "right: export", "decided differently")
    with tempfile.TemporaryDirectory() as name:
        program = build_converter(Path(name))
        orders = coffee_sets(args.data, args.coffee_grammar)[0]
        for clips in (orders, phrase_sets(args.data, Path(name))[0]):
            recognizer = edge_asr.Recognizer(edge_asr.compile(clips.grammar, model=args.model))
            for rate in RATES:
                random, right, differing = np.random.default_rng(0), np.zeros(2, int), 0
                for utterance, samples in clips.clips():
                    both = by_both(program, as_captured(samples, rate, random), rate)
                    results = [recognizer.recognize(each) for each in both]
                    right += [r.accepted and is_right(utterance, r.text, r.slots) for r in results]
                    host, device = (r.slots or r.text for r in results)
                    differing += host != device
                print_row(clips.name, *map(str, (rate, len(clips.utterances), *right, differing)))


if __name__ == "__main__":
    main()
