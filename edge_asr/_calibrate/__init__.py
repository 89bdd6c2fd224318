"""Fitting a model's confidence to speech that it was not trained on."""
