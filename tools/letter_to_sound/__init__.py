"""Estimating the letter-to-sound model."""
