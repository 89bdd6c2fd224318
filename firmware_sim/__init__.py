"""Runs exported blobs as firmware on emulated processors."""
