"""The blob: everything that the C runtime needs to recognize one grammar."""

from edge_asr._compile.blob.capacity import history_for, resize_blob
from edge_asr._compile.blob.describe import describe_blob, unpack_graph
from edge_asr._compile.blob.migration import migrated_blob
from edge_asr._compile.blob.pack import pack_blob, rerate_blob

__all__ = [
    "describe_blob",
    "history_for",
    "migrated_blob",
    "pack_blob",
    "rerate_blob",
    "resize_blob",
    "unpack_graph",
]
