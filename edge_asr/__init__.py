"""Offline speech-command recognition in bounded memory."""
