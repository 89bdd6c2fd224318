"""Fitting a model to a voice, a microphone or a room."""

from edge_asr._adapt.verb import adapt

__all__ = ["adapt"]
