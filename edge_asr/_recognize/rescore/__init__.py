"""Second passes on the host, which reorder the n-best list of the C decoder."""

from edge_asr._recognize.rescore.decoder import RescoringDecoder
from edge_asr._recognize.rescore.second_pass import load_rescoring_model

__all__ = ["RescoringDecoder", "load_rescoring_model"]
