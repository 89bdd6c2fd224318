"""Reading example sentences."""

import os
import re
from collections.abc import Iterable

from edge_asr._base.errors import GrammarError
from edge_asr._base.files import StrPath
from edge_asr._corpus import read_corpus
from edge_asr._language.ngram.sentences import Sentence, split_sentence
from edge_asr._language.readers.arpa import is_arpa
from edge_asr._language.readers.typed_lines import typed_lines
from edge_asr._language.size_limit import read_source

MAX_WORDS = 1_000_000
_MANIFEST_SUFFIXES = (".tsv", ".csv", ".jsonl", ".json")
_SPHINX_MARKS = re.compile(r"</s>(\s*\(\S*\)\s*$)?|<s>", re.I)


def is_corpus(path: StrPath) -> bool:
    return os.path.isdir(path) or os.fspath(path).lower().endswith(_MANIFEST_SUFFIXES)


def read_sentences(path: StrPath) -> list[Sentence]:
    """From the lines of a text file, or the transcripts of a corpus."""
    file = os.fspath(path)
    if is_corpus(path):
        lines: Iterable[str] = (utterance.text or "" for utterance in read_corpus(path))
    else:
        text = read_source(path)
        if is_arpa(text) or text.lstrip().startswith("#JSGF"):
            raise GrammarError(f"{file}: this is a grammar or model; sentences are needed")
        lines = (line for _, line in typed_lines(text, file))
    sentences, count = [], 0
    for line in lines:
        if sentence := split_sentence(_SPHINX_MARKS.sub(" ", line)):
            sentences.append(sentence)
            count += len(sentence)
            if count > MAX_WORDS:
                raise GrammarError(f"{file}: the text may have at most {MAX_WORDS:,} words")
    if not sentences:
        raise GrammarError(f"{file}: no sentences found")
    return sentences
