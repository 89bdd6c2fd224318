"""Offline speech-command recognition in bounded memory."""

import importlib as _importlib
import typing as _typing

from edge_asr._base.errors import (
    AudioError,
    CorpusError,
    EdgeAsrError,
    EdgeAsrWarning,
    GrammarError,
    ModelError,
)

__version__ = "0.3.0"

__all__ = [
    "AudioError",
    "CorpusError",
    "EdgeAsrError",
    "EdgeAsrWarning",
    "GrammarError",
    "ModelError",
    "Recognizer",
    "Result",
    "Waking",
    "Word",
    "adapt",
    "compile",
    "evaluate",
    "export",
    "inspect",
    "lm",
    "train",
]

# Imported on first use, so that a device that only recognizes never loads the other stages.
_LAZY_MODULES = {
    "Recognizer": "_recognize.recognizer",
    "Result": "_runtime.result",
    "Waking": "_runtime.result",
    "Word": "_runtime.result",
    "adapt": "_adapt",
    "compile": "_compile",
    "evaluate": "_evaluate",
    "export": "_compile.export",
    "inspect": "_compile",
    "lm": "_lm",
    "train": "_train",
}

if _typing.TYPE_CHECKING:
    from edge_asr._adapt import adapt
    from edge_asr._compile import compile, inspect
    from edge_asr._compile.export import export
    from edge_asr._evaluate import evaluate
    from edge_asr._lm import lm
    from edge_asr._recognize.recognizer import Recognizer
    from edge_asr._runtime.result import Result, Waking, Word
    from edge_asr._train import train
else:

    def __getattr__(name: str) -> object:
        if name not in _LAZY_MODULES:
            raise AttributeError(f"module {__name__!r} has no attribute {name!r}")
        return getattr(_importlib.import_module(f"{__name__}.{_LAZY_MODULES[name]}"), name)

    def __dir__() -> list[str]:
        return sorted({*globals(), *__all__})
