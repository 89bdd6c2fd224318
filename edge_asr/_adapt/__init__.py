"""Fitting a model to a voice, a microphone or a room."""
