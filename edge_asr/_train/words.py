"""The pronunciations of a corpus's words."""

from collections.abc import Iterable, Mapping, Sequence
from contextlib import suppress

from edge_asr._base.errors import GrammarError, warn
from edge_asr._base.files import StrPath
from edge_asr._base.text import fold
from edge_asr._corpus import Utterance
from edge_asr._corpus.utterance import written_words
from edge_asr._language.languages import ENGLISH, Language
from edge_asr._language.lexicon import ipa, read_dictionary
from edge_asr._language.lexicon.phones import Pronunciation


def entries_of(dictionary: StrPath | None, language: Language) -> dict[str, list[Pronunciation]]:
    """A model of English has the dictionary's own phones, and any other the shared ones."""
    entries = {} if dictionary is None else read_dictionary(dictionary)
    if language.is_english:
        return entries
    shared = ipa.with_shared_phones(entries)
    return {word: [*map(ipa.from_arpabet, variants)] for word, variants in shared.items()}


def spellings_in(utterances: Iterable[Utterance]) -> dict[str, str]:
    """Each folded word in lower case, which keeps letters such as "ß"."""
    words = {word for each in utterances for word in written_words(each.text or "")}
    return {fold(word): word.lower() for word in sorted(words)}


def pronounce_words(
    words: Sequence[str],
    dictionary: StrPath | None,
    language: Language = ENGLISH,
    spellings: Mapping[str, str] | None = None,
) -> dict[str, list[Pronunciation]]:
    """Those that cannot be said are left out."""
    lexicon = language.lexicon(entries_of(dictionary, language))
    written = {word: (spellings or {}).get(word, word) for word in words}
    lexicon.prepare(written.values())
    pronunciations, guessed = {}, []
    for word, spelling in written.items():
        with suppress(GrammarError):
            pronunciations[word] = lexicon.guess(spelling)
            guessed += [] if lexicon.lookup(spelling) else [word]
    if guessed:
        shown = ", ".join(f"{w} ({' '.join(pronunciations[w][0])})" for w in guessed[:5])
        more = f" and {len(guessed) - 5} more" if len(guessed) > 5 else ""
        warn(f"guessed how to say {shown}{more}; to correct a word, add it with --dict")
    return pronunciations
