"""Telling that a template could be heard as nothing but wildcards, and so as any speech."""

from typing import NamedTuple

from edge_asr._language.syntax import Choice, Expression, Fragment, Numbers, Rule, Word, parts
from edge_asr._language.wildcard import WILDCARD


class _Ways(NamedTuple):
    """How an expression can be said without a word of its own."""

    silently: bool = False
    by_wildcards: bool = False


class BareWildcards:
    def __init__(self) -> None:
        self._of_rules: dict[Rule, _Ways] = {}

    def can_fill(self, expression: Expression) -> bool:
        return self._ways(expression).by_wildcards

    def _ways(self, item: Expression) -> _Ways:
        match item:
            case Word(text) if text == WILDCARD:
                return _Ways(by_wildcards=True)
            case Word(text) | Fragment(text):
                return _Ways(silently=not any(map(str.isalnum, text)))
            case Numbers():
                return _Ways()
            case Rule():
                if item not in self._of_rules:
                    self._of_rules[item] = _Ways()
                    self._of_rules[item] = self._ways(item.body)
                return self._of_rules[item]
        own = [self._ways(part) for part in parts(item)]
        has_wildcard = any(ways.by_wildcards for ways in own)
        if isinstance(item, Choice):
            return _Ways(any(ways.silently for ways in own), has_wildcard)
        return _Ways(all(ways.silently for ways in own), has_wildcard and all(map(any, own)))
