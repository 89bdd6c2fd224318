"""Decoys: paths that mean "reject", for what people say instead of a command."""

from edge_asr._language.decoys.choice import DecoyGraph, Decoys
from edge_asr._language.decoys.word_lists import word_lists

__all__ = ["DecoyGraph", "Decoys", "word_lists"]
