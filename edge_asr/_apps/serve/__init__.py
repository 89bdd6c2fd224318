"""The Wyoming server: speech-to-text and wake words."""
