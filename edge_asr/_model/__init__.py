"""Acoustic models on the host, and their files."""

from edge_asr._model.archive import load_model, save_model
from edge_asr._model.model import Model
from edge_asr._model.tying import SILENCE

__all__ = ["SILENCE", "Model", "load_model", "save_model"]
