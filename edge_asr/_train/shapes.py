"""The shapes of the learned quantizer's network."""

from dataclasses import dataclass


@dataclass(frozen=True)
class Shape:
    channels: int
    blocks: tuple[tuple[int, int], ...]  # each one's dilation, and how many of its taps look ahead
    codes: int  # in each stream
    batch_size: int  # examples; a wider network's optimizer step costs more, and needs more of them
    streams: int = 16
    width: int = 2  # dimensions of a stream

    @property
    def delay(self) -> int:
        """The frames of 20 ms that it looks ahead."""
        return sum(dilation * ahead for dilation, ahead in self.blocks)


SIZES = {
    "tiny": Shape(64, ((1, 2), (1, 2), (2, 1), (2, 1), (4, 0)), codes=16, batch_size=16, streams=8),
    "small": Shape(128, ((1, 2), (1, 2), (2, 1), (2, 1), (4, 0), (4, 0)), codes=16, batch_size=16),
    # The wide dilations remember over two seconds of the voice and the room.
    "large": Shape(
        256,
        (
            *((1, 2), (1, 2), (1, 1), (2, 1), (8, 0), (2, 1)),
            *((1, 2), (4, 0), (2, 1), (4, 0), (12, 0), (2, 1)),
        ),
        codes=64,
        batch_size=32,
    ),
}
