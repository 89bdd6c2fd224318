"""The errors and warnings that users meet. Each message is one line that names the cause."""

import importlib
import warnings
from types import ModuleType


class EdgeAsrError(Exception):
    """Bad input, or a request that cannot be met."""


class AudioError(EdgeAsrError):
    """Audio that cannot be read or recorded."""


class GrammarError(EdgeAsrError):
    """A grammar, language model or dictionary that cannot be compiled."""


class CorpusError(EdgeAsrError):
    """A corpus that cannot be read or used."""


class ModelError(EdgeAsrError):
    """A model or blob that is damaged, too new, or unfit for the request."""


class EdgeAsrWarning(UserWarning):
    """Something that was guessed or skipped."""


def warn(message: str) -> None:
    warnings.warn(message, EdgeAsrWarning, stacklevel=2)


def import_extra(module: str, extra: str) -> ModuleType:
    try:
        return importlib.import_module(module)
    except ImportError as error:
        raise EdgeAsrError(
            f"{module} is not installed; in the edge-asr folder run: pip install '.[{extra}]'"
        ) from error
