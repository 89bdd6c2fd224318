"""Live input: the microphone and the Wyoming server."""
