"""Numbers as words in any language, by the Unicode CLDR's rules (RBNF)."""

import re
from collections.abc import Mapping
from contextlib import suppress
from decimal import Decimal
from functools import cached_property
from itertools import product
from typing import Any

from edge_asr._base.errors import import_extra

MAX_SPELLED = 10**12 - 1

_RULES_OF = {"nb": "no", "cmn": "zh", "zh-HK": "yue", "zh-TW": "zh_Hant", "tl": "fil"}
_UNREADABLE = {"ja", "chr"}  # Their rules write letters that eSpeak NG cannot read.
_NEVER_SAID = re.compile("plural|financial|days|verbose")
_YEARS = range(1100, 2000)  # Their rules also give the "fifteen hundred" of amounts.


class Numerals:
    """`data` is the table [numbers] of the language's words.toml. A language that has no rules
    writes digits, and eSpeak NG reads those."""

    def __init__(self, code: str, data: Mapping[str, Any]) -> None:
        self._code = code
        self._variants = [(re.compile(old), new) for old, new in data.get("variants", ())]
        self._signs: list[str] = data.get("minus", [])
        self._points: list[str] = data.get("point", [])
        self.halves: list[str] = data.get("and_a_half", [])
        self._spelled: dict[int | Decimal, list[str]] = {}

    def spellings(self, number: int | Decimal) -> list[str]:
        """In each gender and case, and as people shorten them. That for counting comes first."""
        key = Decimal(number).normalize() if number % 1 else int(number)
        if key not in self._spelled:
            texts = self._by_rules(key) if isinstance(key, int) else self._with_decimals(key)
            for pattern, replacement in self._variants:
                texts += [pattern.sub(replacement, text) for text in texts]
            self._spelled[key] = list(dict.fromkeys(texts)) or [f"{Decimal(key).normalize():f}"]
        return self._spelled[key]

    def _by_rules(self, number: int | Decimal) -> list[str]:
        return [text for name in self._rulesets if (text := self._format(number, name))]

    def _with_decimals(self, number: Decimal) -> list[str]:
        """Digit by digit. In several languages the rules give the wrong digits after the point."""
        whole, _, decimals = f"{abs(number):f}".partition(".")
        digits = " ".join(self.spellings(int(digit))[0] for digit in decimals)
        signs = self.minus if number < 0 else [""]
        parts = product(signs, self.spellings(int(whole)), self.point, [digits])
        return [" ".join(words).strip() for words in parts]

    def counting(self, first: int, last: int) -> str:
        return ", ".join(self.spellings(number)[0] for number in range(first, last + 1))

    def ordinals(self, number: int) -> list[str]:
        texts = (self._format(number, name) for name in self._named("spellout-ordinal"))
        return [text for text in dict.fromkeys(texts) if text]

    def may_hold(self, number: Decimal, word: str) -> bool:
        """Whether the word can be a part of some way to say the number."""
        whole, _, decimals = f"{abs(number):f}".partition(".")
        pieces: list[int | Decimal] = [
            number,
            int(whole),
            int(decimals.ljust(2, "0")),
            *map(int, decimals + "0"),
        ]
        pieces += [int(whole[-count:]) for count in range(1, len(whole))]
        texts = [text for piece in pieces for text in self.spellings(piece)]
        return any(word in text for text in (*texts, *self.minus, *self.point, *self.halves))

    @property
    def has_rules(self) -> bool:
        return self._engine is not None

    @cached_property
    def minus(self) -> list[str]:
        """The words before a negative number. There are none if it is said another way."""
        return list(dict.fromkeys([*self._around(self.spellings(-7), "", 7), *self._signs]))

    @cached_property
    def point(self) -> list[str]:
        """The same for those between a whole number and its decimals."""
        texts = self._by_rules(Decimal("6.7"))
        found = (word for six in self.spellings(6) for word in self._around(texts, six, 7))
        return list(dict.fromkeys([*sorted(found, key=len)[:1], *self._points]))

    def _around(self, texts: list[str], start: str, last: int) -> list[str]:
        middles = (
            text[len(start) : -len(end)].strip(" -")
            for text in texts
            for end in self.spellings(last)
            if text.startswith(start) and text.endswith(end)
        )
        return [word for word in dict.fromkeys(middles) if self.has_rules and word]

    @cached_property
    def _engine(self) -> Any:
        engines = import_extra("unicode_rbnf", "languages").RbnfEngine
        primary, known = self._code.partition("-")[0], engines.get_supported_languages()
        names = (_RULES_OF.get(self._code), self._code.replace("-", "_"), _RULES_OF.get(primary))
        known = set(known) - _UNREADABLE
        name = next((name for name in (*names, primary) if name in known), None)
        return name and engines.for_language(name)

    @cached_property
    def _rulesets(self) -> list[str]:
        names = self._named("spellout-numbering") + self._named("spellout-cardinal")
        return sorted(names, key=lambda name: name != "spellout-numbering")

    def _named(self, start: str) -> list[str]:
        rulesets = self._engine.rulesets if self.has_rules else {}
        public = [name for name, rules in rulesets.items() if not rules.is_private]
        return [name for name in public if name.startswith(start) and not _NEVER_SAID.search(name)]

    def _format(self, number: int | Decimal, ruleset: str) -> str | None:
        if ruleset.endswith("-year") and number not in _YEARS:
            return None
        errors = import_extra("unicode_rbnf.engine", "languages").RbnfError
        with suppress(errors, ValueError, RecursionError):  # Some rules have gaps.
            text = self._engine.format_number(number, ruleset_names=[ruleset]).text
            if not re.search(r"[\d<>=→←\[\]]", text):
                return " ".join(text.replace("\u200b", " ").split())
        return None
