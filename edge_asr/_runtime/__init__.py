"""The C decoder as Python sees it, and its results."""
