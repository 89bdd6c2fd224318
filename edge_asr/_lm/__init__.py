"""The `lm` verb, which may read corpora and recognize them. The methods are in _language/ngram/."""

from edge_asr._lm.build import lm

__all__ = ["lm"]
