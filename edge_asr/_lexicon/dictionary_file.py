"""Reading pronouncing dictionaries in the CMU, Sphinx and Kaldi styles."""

import re

from edge_asr._errors import GrammarError
from edge_asr._files import StrPath
from edge_asr._lexicon.phones import VOWELS, Pronunciation
from edge_asr._text import fold, read_text


def read_dictionary(path: StrPath) -> dict[str, list[Pronunciation]]:
    """Map each folded word to its distinct pronunciations, in the file's order."""
    entries: dict[str, list[Pronunciation]] = {}
    for number, line in enumerate(read_text(path, GrammarError).split("\n"), 1):
        fields = re.sub(r"(^|\s)(#|;;).*", "", line).split()
        if not fields:
            continue
        if len(fields) == 1:
            raise GrammarError(f"{path}:{number}: {fields[0]!r} has no phones")
        variants = entries.setdefault(fold(re.sub(r"(?<=.)\(\d+\)$", "", fields[0])), [])
        phones = tuple(p[:2] if p[:2] in VOWELS and p[2:].isdigit() else p for p in fields[1:])
        if phones not in variants:
            variants.append(phones)
    return entries
