"""Estimating the G2P model."""
