"""Segment recordings into phones and recognize them at once, with a segment model and no words."""

import argparse

from edge_asr import EdgeAsrError, ModelError
from edge_asr._acoustics import load_model
from edge_asr._acoustics.quantizer import HOP, mel_frames
from edge_asr._audio import SAMPLE_RATE, Samples, load
from edge_asr._base.files import StrPath
from edge_asr._recognize.rescore.kinds import read_rescorer
from edge_asr._recognize.rescore.rescorer import scaled
from edge_asr._recognize.rescore.segments import SegmentModel

PHONE_BONUS = -5.0  # chosen by tools/benchmarks/tune_models.py


class PhoneRecognizer:
    def __init__(self, path: StrPath) -> None:
        model = load_model(path)
        segments, tying, _ = read_rescorer(model, str(path))
        if not isinstance(segments, SegmentModel):
            raise ModelError(f"{path}: the model needs --rescorer segment")
        self._segments, self._names = segments, tying.units_by_state()
        self._quantizer = model.quantizer

    def recognize(
        self, samples: Samples, bonus: float = PHONE_BONUS
    ) -> list[tuple[str, float, float]]:
        """Each phone, with its start and end in seconds."""
        vectors = scaled(self._quantizer.quantize(mel_frames(samples))[0])
        seconds = self._quantizer.stride * HOP / SAMPLE_RATE
        found = self._segments.recognize(vectors, bonus)
        return [(self._names[unit], start * seconds, end * seconds) for unit, start, end in found]


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("model", help="trained with --rescorer segment")
    parser.add_argument("audio")
    args = parser.parse_args()
    try:
        for phone, start, end in PhoneRecognizer(args.model).recognize(load(args.audio)):
            print(f"{start:.2f}\t{end:.2f}\t{phone}")
    except EdgeAsrError as error:
        parser.exit(1, f"{error}\n")


if __name__ == "__main__":
    main()
