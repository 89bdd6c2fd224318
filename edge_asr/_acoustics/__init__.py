"""Acoustic models on the host: their parts, their files, and forced alignment with them."""

from edge_asr._acoustics.archive import load_model, save_model
from edge_asr._acoustics.model import Model
from edge_asr._acoustics.tying import SILENCE

__all__ = ["SILENCE", "Model", "load_model", "save_model"]
