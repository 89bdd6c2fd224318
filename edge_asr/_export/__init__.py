"""From a blob to a folder of C sources."""

from edge_asr._export.folder import export

__all__ = ["export"]
