"""The words of any language in the phones of one model."""

from collections.abc import Container

from edge_asr._acoustics import Model
from edge_asr._base.files import StrPath
from edge_asr._language.languages import ENGLISH, Language, Lexicons, language_named
from edge_asr._language.lexicon import ipa, read_dictionary
from edge_asr._language.lexicon.phones import Pronunciation


def language_of(model: Model) -> Language:
    """That of a grammar which names none."""
    code = model.about.get("language")
    return language_named(code) if isinstance(code, str) else ENGLISH


def has_shared_phones(model: Model) -> bool:
    return model.about.get("phones") == "ipa"


class Pronouncer(Lexicons):
    """Has the methods of Lexicon. A model whose phones are neither ARPAbet nor the shared ones gets
    them as they are written."""

    def __init__(
        self, model: Model, dictionary: StrPath | None = None, language: Language | None = None
    ) -> None:
        language = language or language_of(model)
        self._known = {part.strip("|") for unit in model.tying.trees for part in unit.split()}
        self._is_shared, self._is_arpabet = has_shared_phones(model), ipa.is_arpabet(self._known)
        entries = {} if dictionary is None else read_dictionary(dictionary)
        if self._is_shared or self._is_arpabet:
            entries = ipa.with_shared_phones(entries)
        # A model that names no language may have been trained on any, with its own dictionary.
        is_its_own = "language" not in model.about or language_of(model).primary == language.primary
        super().__init__(language, entries, model.pronunciations if is_its_own else None)

    def lookup(self, word: str) -> list[Pronunciation]:
        return self.converted(self.of(word).lookup(str(word)))

    def guess(self, word: str) -> list[Pronunciation]:
        return self.converted(self.of(word).guess(str(word)))

    def pronunciations(self, word: str) -> list[Pronunciation]:
        return self.converted(self.of(word).pronunciations(str(word)))

    def among(self, word: str, vocabulary: Container[str]) -> list[Pronunciation]:
        return self.converted(self.of(word).among(str(word), vocabulary))

    def converted(self, variants: list[Pronunciation]) -> list[Pronunciation]:
        if self._is_shared:
            variants = [ipa.nearest(ipa.from_arpabet(each), self._known) for each in variants]
        elif self._is_arpabet:
            variants = [ipa.to_arpabet(each) for each in variants]
        return [each for each in dict.fromkeys(variants) if each]
