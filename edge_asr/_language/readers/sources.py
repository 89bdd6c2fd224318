"""From what a user names (files, folders or the text itself) to the texts of one grammar."""

import os
from collections.abc import Iterable, Sequence
from pathlib import Path
from typing import NamedTuple

from edge_asr._base.errors import GrammarError, warn
from edge_asr._base.files import StrPath
from edge_asr._base.text import is_grammar_text, names_standard_sentences, tidy_text
from edge_asr._language.readers.home_assistant.layouts import sentence_folder, standard_text
from edge_asr._language.size_limit import read_source

GrammarSource = StrPath | Sequence[StrPath]

MAX_FILES = 5000
_TEXT_NAME = "<grammar>"
_FOLDER_SUFFIXES = (".jsgf", ".gram", ".jsg", ".ini", ".yaml", ".yml", ".kws")


class Source(NamedTuple):
    file: str
    text: str
    in_folder: bool = False  # found there, and not named


def named(grammar: GrammarSource) -> list[StrPath]:
    given = [grammar] if isinstance(grammar, str | os.PathLike) else list(grammar)
    if not given:
        raise GrammarError("no grammar was given")
    return given


def name_of(grammar: GrammarSource) -> str:
    """For messages about the whole."""
    first, *others = named(grammar)
    return (_TEXT_NAME if is_grammar_text(first) else os.fspath(first)) + ", ..." * bool(others)


def read_sources(
    grammar: GrammarSource, other_inputs: Iterable[object] = (), language: str | None = None
) -> list[Source]:
    """`other_inputs` are lists and dictionaries, which may lie in the same folder.
    `language` picks the sentences of a checkout of Home Assistant's."""
    not_grammars = {os.path.realpath(p) for p in other_inputs if isinstance(p, str | os.PathLike)}
    sources: dict[str, Source] = {}
    for number, each in enumerate(named(grammar)):
        if is_grammar_text(each):
            name = _TEXT_NAME if number == 0 else f"<grammar {number + 1}>"
            sources[name] = Source(name, tidy_text(str(each), name, GrammarError))
            continue
        if names_standard_sentences(each):
            sources[str(each)] = Source(str(each), standard_text(str(each)))
            continue
        is_folder = os.path.isdir(each)
        for file in _in_folder(each, not_grammars, language) if is_folder else [os.fspath(each)]:
            if (key := os.path.realpath(file)) not in sources or not is_folder:
                sources[key] = Source(file, read_source(file), is_folder)
    return list(sources.values())


def _in_folder(folder: StrPath, not_grammars: set[str], language: str | None) -> list[str]:
    """Plain text counts only where there is nothing else, as it is often a list or a note."""
    files: list[str] = []
    for root, folders, names in os.walk(sentence_folder(os.fspath(folder), language or "en")):
        folders[:] = sorted(name for name in folders if not name.startswith("."))
        paths = (os.path.join(root, name) for name in sorted(names) if not name.startswith("."))
        files += (
            path
            for path in paths
            if Path(path).suffix.lower() in (*_FOLDER_SUFFIXES, ".txt")
            and os.path.isfile(path)
            and os.path.realpath(path) not in not_grammars
        )
        if len(files) > MAX_FILES:
            raise GrammarError(f"{os.fspath(folder)}: a folder may hold {MAX_FILES:,} grammars")
    if not files:
        endings = ", ".join(_FOLDER_SUFFIXES)
        raise GrammarError(f"{os.fspath(folder)}: the folder has no file of {endings} or .txt")
    plain = [file for file in files if file.lower().endswith(".txt")]
    if 0 < len(plain) < len(files):
        others = f" and {len(plain) - 1} more .txt files" if plain[1:] else ""
        warn(f"{plain[0]}{others}: passed over; name a list of phrases beside the folder")
        return [file for file in files if not file.lower().endswith(".txt")]
    return files
