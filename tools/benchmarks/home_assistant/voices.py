"""Synthetic speech from flite and Piper, kept in a folder so that each clip is made once."""

import hashlib
import json
import subprocess
from functools import cache
from pathlib import Path
from typing import Any

import numpy as np
import soundfile

from edge_asr._audio import SAMPLE_RATE, Samples, load

FLITE = ("slt", "rms", "awb")
PIPER = ("en_US-ljspeech-medium", "en_US-john-medium", "en_GB-cori-high")

_MARGIN_SECONDS = 0.4
_HISS = 10  # No microphone gives digital silence. This is 70 dB below full scale.


def spoken(text: str, voice: str, folder: Path) -> Samples:
    """With a margin before and after, as a voice satellite sends it."""
    text = text.replace("&", "and").replace(" - ", " ") + "."
    path = folder / f"{voice}-{hashlib.sha256(text.encode()).hexdigest()[:16]}.wav"
    if not path.exists():
        folder.mkdir(parents=True, exist_ok=True)
        draft = path.with_suffix(".draft.wav")
        if voice in PIPER:
            chunks = list(_piper(voice).synthesize(text))
            samples = np.concatenate([chunk.audio_int16_array for chunk in chunks])
            soundfile.write(draft, samples, chunks[0].sample_rate)
        else:
            subprocess.run(["flite", "-voice", voice, "-t", text, "-o", draft], check=True)
        draft.rename(path)
    padded = np.pad(load(path) / 2, round(_MARGIN_SECONDS * SAMPLE_RATE))
    return np.rint(padded + np.random.default_rng(0).normal(0, _HISS, len(padded))).astype(np.int16)


@cache
def _piper(voice: str) -> Any:
    import onnxruntime
    from huggingface_hub import hf_hub_download
    from piper import PiperConfig, PiperVoice

    name = f"en/{voice.replace('-', '/')}/{voice}.onnx"
    model, config = (hf_hub_download("rhasspy/piper-voices", name + end) for end in ("", ".json"))
    options = onnxruntime.SessionOptions()
    options.intra_op_num_threads = 1
    onnxruntime.set_seed(0)
    return PiperVoice(
        onnxruntime.InferenceSession(model, options),
        PiperConfig.from_dict(json.loads(Path(config).read_bytes())),
    )
