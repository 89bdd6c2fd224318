"""The errors and warnings that users meet. Each message is one line that names the cause."""

import importlib
import warnings
from types import ModuleType


class EdgeAsrError(Exception):
    """Bad input, or a request that cannot be met. The other errors derive from it.

    Example:
        >>> try:
        ...     edge_asr.Recognizer("examples/lights.jsgf", threshold=2)
        ... except edge_asr.EdgeAsrError as error:
        ...     print(error)
        threshold must be from 0 to 1, not 2
    """


class AudioError(EdgeAsrError):
    """Audio that cannot be read or recorded.

    Example:
        >>> try:
        ...     edge_asr.Recognizer("examples/lights.jsgf").recognize("absent.wav")
        ... except edge_asr.AudioError as error:
        ...     print(error)
        absent.wav: ...
    """


class GrammarError(EdgeAsrError):
    """A grammar, language model or dictionary that cannot be compiled.

    Example:
        >>> try:
        ...     edge_asr.compile("absent.jsgf")
        ... except edge_asr.GrammarError as error:
        ...     print(error)
        absent.jsgf: ...
    """


class CorpusError(EdgeAsrError):
    """A corpus that cannot be read or used.

    Example:
        >>> try:
        ...     edge_asr.train("absent.tsv", "mine.eam")
        ... except edge_asr.CorpusError as error:
        ...     print(error)
        absent.tsv: ...
    """


class ModelError(EdgeAsrError):
    """A model or blob that is damaged, too new, or unfit for the request.

    Example:
        >>> try:
        ...     edge_asr.inspect("examples/lights.jsgf")
        ... except edge_asr.ModelError as error:
        ...     print(error)
        examples/lights.jsgf: ...
    """


class EdgeAsrWarning(UserWarning):
    """Something that was guessed or skipped.

    Example:
        To stop at a guessed pronunciation, or at any other warning:

        >>> import warnings
        >>> warnings.simplefilter("error", edge_asr.EdgeAsrWarning)
    """


def warn(message: str) -> None:
    warnings.warn(message, EdgeAsrWarning, stacklevel=2)


def import_extra(module: str, extra: str) -> ModuleType:
    try:
        return importlib.import_module(module)
    except ImportError as error:
        raise EdgeAsrError(
            f"{module} is not installed; in the edge-asr folder run: pip install '.[{extra}]'"
        ) from error
