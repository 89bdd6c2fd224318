"""The Wyoming speech-to-text server."""
