"""Home Assistant's sentences, in each of the layouts that they come in."""
