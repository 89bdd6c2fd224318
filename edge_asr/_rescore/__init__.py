"""Second passes on the host, which reorder the n-best list of the C decoder."""

from edge_asr._rescore.decoder import RescoringDecoder

__all__ = ["RescoringDecoder"]
