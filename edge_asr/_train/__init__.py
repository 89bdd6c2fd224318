"""Training acoustic models from recordings and their transcripts."""

from edge_asr._train.verb import train

__all__ = ["train"]
