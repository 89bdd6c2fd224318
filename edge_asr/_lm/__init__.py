"""Language models from example sentences."""

from edge_asr._lm.build import lm

__all__ = ["lm"]
