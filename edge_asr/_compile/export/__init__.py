"""From a blob to a folder of C sources."""

from edge_asr._compile.export.folder import export

__all__ = ["export"]
