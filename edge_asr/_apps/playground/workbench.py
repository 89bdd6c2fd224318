"""Compiling what is typed in the page."""

import os
import re
import threading
import warnings
from collections.abc import Mapping, Sequence
from contextlib import suppress
from functools import lru_cache
from pathlib import Path
from typing import NamedTuple

from edge_asr._acoustics import load_model
from edge_asr._acoustics.archive import BUNDLED
from edge_asr._base.errors import EdgeAsrError, EdgeAsrWarning, GrammarError
from edge_asr._base.files import BLOB
from edge_asr._base.text import names_standard_sentences, read_text, tidy_text
from edge_asr._compile import compile
from edge_asr._compile.choice_of_model import default_model
from edge_asr._language import read_grammar, snapshot
from edge_asr._language.languages import language_named
from edge_asr._language.lexicon import read_dictionary
from edge_asr._language.readers.jsgf import SUFFIXES
from edge_asr._language.readers.read import read_texts
from edge_asr._language.size_limit import read_source

MAX_GRAMMAR_CHARACTERS = 1_000_000

_STARTER = Path(__file__).parent / "data" / "starter.jsgf"
_TYPED = "<grammar>"
_KEPT_BUILDS = 8


class Draft(NamedTuple):
    """The page's fields. An empty one has its default."""

    grammar: str
    wake: str = ""  # phrases with "|" between them
    language: str = ""
    model: str = ""


class Problem(NamedTuple):
    severity: str  # "error" or "warning"
    message: str
    line: int | None
    column: int | None


class Build(NamedTuple):
    blob: bytes | None
    model: str
    models: list[str]  # those that suit the language
    problems: list[Problem]


class Workbench:
    """The command line may name files, and so may its grammar. A draft can reach no others."""

    def __init__(
        self,
        grammar: str | None = None,
        *,
        model: str | None = None,
        dictionary: str | None = None,
        language: str | None = None,
        wake: Sequence[str] | None = None,
        skip: Sequence[str] | None = None,
        lists: Mapping[str, str] | None = None,
    ) -> None:
        self._model, self._dictionary, self._skip, self._lists = model, dictionary, skip, lists
        self._files: snapshot.Snapshot = {}
        self._compiling = threading.Lock()  # Warnings are caught for the whole process.
        self.build = lru_cache(_KEPT_BUILDS)(self._build)
        # The page could not mend these, so they fail now.
        if model:
            load_model(model)
        if dictionary:
            read_dictionary(dictionary)
        if language:
            language_named(language)
        with snapshot.taking(self._files):
            for file in (lists or {}).values():
                read_source(file)
            text = read_text(_STARTER) if grammar is None else self._open(grammar, language)
        self.start = Draft(text, " | ".join(wake or ()), language or "", model or "")
        self.file_name = "commands.jsgf" if grammar is None else Path(grammar).name
        # Imports are found beside it. Without JSGF's suffix, it may be changed to another kind.
        self._path = grammar or _TYPED
        if self._path.lower().endswith(SUFFIXES):
            self._path = os.path.join(os.path.dirname(self._path), _TYPED)

    def _open(self, grammar: str, language: str | None) -> str:
        if names_standard_sentences(grammar) or os.path.isdir(grammar) or BLOB.describes(grammar):
            raise GrammarError(f"{grammar}: the page edits text, so give one file of a grammar")
        text = read_source(grammar)
        _check_size(text, grammar)
        # Only to meet the files that it names. The page will show what is wrong with it.
        with suppress(EdgeAsrError), warnings.catch_warnings(action="ignore"):
            read_grammar(grammar, lists=self._lists, dictionary=self._dictionary, language=language)
        return text

    def _build(self, draft: Draft) -> Build:
        blob, model, errors = None, "", []
        models: list[str] = []
        catching = warnings.catch_warnings(record=True, action="always", category=EdgeAsrWarning)
        with self._compiling, catching as caught:
            try:
                _check_size(draft.grammar, self._path)
                text = tidy_text(draft.grammar, self._path, GrammarError)
                with snapshot.only(self._files | {os.path.abspath(self._path): text}):
                    model, models = self._choose_model(draft)
                    blob = self._compile(draft, model)
            except EdgeAsrError as error:
                errors.append(self._problem("error", error))
        own = (each.message for each in caught if each.category is EdgeAsrWarning)
        notes = dict.fromkeys(self._problem("warning", each) for each in own)
        return Build(blob, model, models, [*errors, *notes])

    def _choose_model(self, draft: Draft) -> tuple[str, list[str]]:
        """A draft picks only from this list, as any other name would be read as a file."""
        usual = default_model(read_texts(self._path, draft.language.strip() or None).language)
        models = [name for name in BUNDLED if name.startswith(usual)]
        if self._model and self._model not in models:
            models.insert(0, self._model)
        return draft.model if draft.model in models else models[0], models

    def _compile(self, draft: Draft, model: str) -> bytes:
        return compile(
            self._path,
            model=model,
            dictionary=self._dictionary,
            wake=[phrase for phrase in draft.wake.split("|") if phrase.strip()] or None,
            skip=self._skip,
            lists=self._lists,
            language=draft.language.strip() or None,
        )

    def _problem(self, severity: str, cause: object) -> Problem:
        """One in another file keeps its place in the message."""
        message, path = str(cause), re.escape(self._path)
        place = re.match(rf"{path}(?::(\d+))?(?::(\d+))?: ", message)
        line, column = (int(n) if n else None for n in (place.groups() if place else ("", "")))
        message = re.sub(rf"{path}:(?=\d)", "line ", message[place.end() if place else 0 :])
        return Problem(severity, message, line, column)


def _check_size(text: str, name: str) -> None:
    if len(text) > MAX_GRAMMAR_CHARACTERS:
        raise GrammarError(
            f"{name}: the page takes up to {MAX_GRAMMAR_CHARACTERS:,} characters; use compile"
        )
