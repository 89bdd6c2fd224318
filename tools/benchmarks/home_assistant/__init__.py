"""The standard sentences of Home Assistant, in an invented home."""
