"""One object for all that depends on the language."""

import re
import tomllib
from collections.abc import Mapping, Sequence
from dataclasses import dataclass
from functools import cache, cached_property
from pathlib import Path
from typing import Any

from edge_asr._base.errors import GrammarError
from edge_asr._language.languages.espeak_lexicon import EspeakLexicon
from edge_asr._language.languages.numerals import Numerals
from edge_asr._language.lexicon import Lexicon
from edge_asr._language.lexicon.numbers import cardinal

_DATA = Path(__file__).parent / "data"
SHARED_SOUNDS = _DATA / "sounds.toml"
_CODE = re.compile(r"[a-z]{2,4}(-[a-z0-9]{1,10}){0,4}")

Entries = Mapping[str, Sequence[Sequence[str]]]
AnyLexicon = Lexicon | EspeakLexicon


@dataclass(frozen=True)
class Language:
    """English has a dictionary and number words of its own. The others take theirs from eSpeak NG
    and unicode-rbnf, which are not touched until a word or a number needs them."""

    code: str  # as BCP 47 writes it: "de", "pt-BR"

    @property
    def primary(self) -> str:
        return self.code.partition("-")[0]

    @property
    def is_english(self) -> bool:
        return self.primary == "en"

    def lexicon(self, entries: Entries | None = None) -> AnyLexicon:
        """`entries` take precedence."""
        if self.is_english:
            return Lexicon(extra=entries)
        return EspeakLexicon(self.code, self.numerals, self._words.get("written", {}), entries)

    @cached_property
    def numerals(self) -> Numerals:
        return Numerals(self.code, self._words.get("numbers", {}))

    def cardinal(self, number: int) -> str:
        """The plainest way to say it."""
        return " ".join(cardinal(number)) if self.is_english else self.numerals.spellings(number)[0]

    @property
    def sign_words(self) -> Mapping[str, str]:
        """What a result says for a sign in a template. Any other sign stands for itself."""
        return self._words.get("signs", {})

    def data_file(self, name: str) -> Path | None:
        path = _DATA / self.primary / name
        return path if path.is_file() else None

    @cached_property
    def _words(self) -> dict[str, Any]:
        path = self.data_file("words.toml")
        return tomllib.loads(path.read_text("utf-8")) if path else {}


def languages_with(data_file: str) -> list[str]:
    return sorted(path.parent.name for path in _DATA.glob(f"*/{data_file}"))


def language_named(code: str, place: str = "") -> Language:
    """From a code or a locale: "de", "pt-BR", "de_DE.UTF-8"."""
    plain = code.strip().partition(".")[0].lower().replace("_", "-")
    if not _CODE.fullmatch(plain):
        raise GrammarError(
            f"{place + ': ' if place else ''}{code[:40]!r} is not the code of a language, "
            "such as de, fr or pt-BR"
        )
    primary, *rest = plain.split("-")
    cased = ({2: str.upper, 4: str.title}.get(len(part), str)(part) for part in rest)
    return _language("-".join([primary, *cased]))


_language = cache(Language)
ENGLISH = language_named("en")
