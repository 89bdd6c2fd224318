"""From a grammar and a model to a blob."""

from edge_asr._compile.compiler import compile
from edge_asr._compile.inspection import inspect

__all__ = ["compile", "inspect"]
