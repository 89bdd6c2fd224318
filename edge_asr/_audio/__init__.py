"""Turning audio of any common kind into 16 kHz mono 16-bit samples."""

from edge_asr._audio.convert import SAMPLE_RATE, Chunk, Converter, Samples
from edge_asr._audio.sources import Source, blocks, load, load_span

__all__ = ["SAMPLE_RATE", "Chunk", "Converter", "Samples", "Source", "blocks", "load", "load_span"]
