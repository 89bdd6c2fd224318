"""The recipe of the bundled English models."""
