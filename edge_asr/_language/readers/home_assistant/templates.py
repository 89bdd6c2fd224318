"""Sentence templates, which `hassil` parses, as expressions."""

import re
from collections.abc import Callable, Iterator
from decimal import Decimal
from functools import cache
from itertools import product
from typing import Any, NamedTuple

from edge_asr._base.errors import GrammarError, import_extra
from edge_asr._base.text import names_standard_sentences
from edge_asr._language.automata.automaton import Budget
from edge_asr._language.automata.numbers import numbers
from edge_asr._language.languages import Loanword
from edge_asr._language.readers.home_assistant import contexts
from edge_asr._language.readers.home_assistant.document import Document
from edge_asr._language.readers.home_assistant.wildcards import BareWildcards
from edge_asr._language.syntax import (
    NULL,
    VOID,
    Choice,
    Expression,
    Fragment,
    Numbers,
    Rule,
    Series,
    Slot,
    Value,
    Word,
    fixed_tag,
    fixed_value,
    weighted,
)
from edge_asr._language.wildcard import WILDCARD
from edge_asr._language.words import spoken_words

MAX_PERMUTED = 8

SPACE = Fragment(" ")
_FRACTIONS = {"halves": Decimal("0.5"), "tenths": Decimal("0.1")}
# Of two readings of the same words, Home Assistant takes the one with the longer name in it. So
# each word that a name lacks of the longest costs a little, far less than any sound does.
_LONGEST_NAME = 4
_WEIGHT_PER_WORD = 0.9
_NAMELESS = weighted(NULL, _WEIGHT_PER_WORD**_LONGEST_NAME)
_STANDARD_WEIGHT = 0.6  # Before names, it prefers a user's sentences to its own.

_Keys = frozenset[str]
_NO_KEYS: _Keys = frozenset()


class Sentence(NamedTuple):
    template: Any  # as hassil parsed it
    block: Document
    expression: Expression  # fills the block's fixed slots too


class Templates:
    """`outside` gives the values of a list that is supplied apart from the files, or None.
    Without `wildcards`, one stands only for the values that it was given. `unlisted` gives the
    decoys that go beside those values."""

    def __init__(
        self,
        document: Document,
        file: str,
        *,
        outside: Callable[[str], list[Document] | None] = lambda _: None,
        can_say: Callable[[str], bool] = lambda _: True,
        wildcards: bool = False,
        unlisted: Callable[[], Expression] = lambda: VOID,
    ) -> None:
        self.left_out: dict[str, str] = {}  # each reason, with the first place where it applies
        self._hassil = import_extra("hassil", "hass")
        self._document = document
        self._outside, self._can_say = cache(outside), cache(can_say)
        self._wildcards = self._hears_any_speech = wildcards
        self._unlisted = cache(unlisted)
        self._bare = BareWildcards()
        self._place = file
        self._budget = Budget(file)
        self._parsed: dict[str, Any] = {}
        self._block: Document = {}
        self._shared: dict[tuple[object, ...], Expression] = {}
        self._common = self._shared
        self._conditions = ""
        blocks = (block for intent in document["intents"].values() for block in intent["data"])
        places = (text.place for block in blocks for text in block["sentences"])
        self._is_mixed = len(set(map(names_standard_sentences, places))) > 1

    @property
    def ranks_readings(self) -> bool:
        return self._is_mixed or "name" in self._document["lists"]

    def sentences(self, intent: str) -> Iterator[Sentence]:
        """Those of which something can be said."""
        for block in self._document["intents"][intent]["data"]:
            self._block = block
            self._shared = {} if "expansion_rules" in block or "lists" in block else self._common
            self._conditions = repr((block.get("requires_context"), block.get("excludes_context")))
            for text in block["sentences"]:
                self._place = text.place
                try:
                    template = self._parse(text)
                    expression = self._anchored(template.expression)
                except RecursionError:
                    raise GrammarError(f"{text.place}: nested too deeply") from None
                if expression is not VOID:
                    yield Sentence(template, block, expression)

    def _parse(self, text: str) -> Any:
        if text not in self._parsed:
            try:
                self._parsed[text] = self._hassil.parse_sentence(text)
            except (self._hassil.parser.ParseError, AssertionError, ValueError) as error:
                place = getattr(text, "place", self._place)
                cause = " ".join(str(error).split())[:200]
                raise GrammarError(f"{place}: malformed template: {cause}") from None
        return self._parsed[text]

    def _anchored(self, node: Any) -> Expression:
        """A sentence that could be wildcards alone would accept anything, and loses them."""
        self._hears_any_speech = self._wildcards
        expression = self._sentence(node)
        if not self._wildcards or not self._bare.can_fill(expression):
            return expression
        if not names_standard_sentences(self._place):
            self._leave_out("a sentence needs a word beside its wildcards; they are left out")
        self._hears_any_speech = False
        return self._sentence(node)

    def _sentence(self, node: Any) -> Expression:
        kinds = self._hassil.expression
        if isinstance(node, kinds.Sequence):
            for last in node.items[-1:]:
                last.is_end_of_word = True
        references = list(self._references(node, set()))
        needs = self._supplied(references, frozenset(self._block.get("requires_context", ())))
        spoken = {reference.slot_name for reference in references}
        # A slot that is spoken must come later, to replace the block's own value. The others go
        # last, so that sentences which begin alike share those words.
        slots = self._block.get("slots", {})
        early = self._fixed({name: value for name, value in slots.items() if name in spoken})
        late = self._fixed({name: value for name, value in slots.items() if name not in spoken})
        if "name" not in spoken and self._list_named("name"):
            late.append(_NAMELESS)
        if self._is_mixed and names_standard_sentences(self._place):
            late.append(weighted(NULL, _STANDARD_WEIGHT))
        body = self._convert(node, needs - {contexts.SATELLITE_KEY})
        return _series([*early, body, SPACE, *late])

    def _fixed(self, slots: Document) -> list[Expression]:
        tags: list[Expression] = []
        for name, given in slots.items():
            for item in given if isinstance(given, list) else [given]:
                if (value := self._slot_value(name, item)) is not None:
                    tags.append(fixed_tag(name, value, isinstance(given, list), self._place))
        return tags

    def _slot_value(self, slot: str, given: Any) -> Value | None:
        if isinstance(given, dict | list):
            self._leave_out(f"the slot {slot} is not text or a number; its value is left out")
            return None
        if isinstance(given, float):
            return Decimal(str(given))
        return str(given) if isinstance(given, str) else given

    def _references(self, node: Any, seen: set[str]) -> Iterator[Any]:
        """To lists, at any depth."""
        self._budget.spend(1)
        kinds = self._hassil.expression
        if isinstance(node, kinds.ListReference):
            yield node
        elif isinstance(node, kinds.RuleReference):
            if node.rule_name not in seen and (text := self._rule_named(node.rule_name)):
                seen.add(node.rule_name)
                yield from self._references(self._parse(text).expression, seen)
        elif isinstance(node, kinds.Group):
            for item in node.items:
                yield from self._references(item, seen)

    def _supplied(self, references: list[Any], keys: _Keys) -> _Keys:
        """Those keys of the context that some value of these lists has."""
        return frozenset(
            key
            for key, name in product(keys, {reference.list_name for reference in references})
            if any(
                contexts.supplies(name, v, key) for v in self._list_named(name).get("values", ())
            )
        )

    def _convert(self, node: Any, needs: _Keys = _NO_KEYS) -> Expression:
        """Only the ways of saying it in which lists supply the keys `needs` of the context."""
        self._budget.spend(4)
        kinds = self._hassil.expression
        if isinstance(node, kinds.TextChunk):
            return VOID if needs else _fragments(node.text)
        if isinstance(node, kinds.RuleReference):
            return self._expansion_rule(node.rule_name, needs)
        if isinstance(node, kinds.ListReference):
            return self._list(node, needs)
        if isinstance(node, kinds.Alternative):
            return self._alternative(node.items, needs)
        join = self._in_any_order if isinstance(node, kinds.Permutation) else _series
        return _choice(
            [
                join(
                    [self._convert(item, keys) for item, keys in zip(node.items, way, strict=True)]
                )
                for way in self._ways_to_share(node.items, needs)
            ]
        )

    def _alternative(self, items: list[Any], needs: _Keys) -> Expression:
        options = [self._convert(item, needs) for item in items]
        named = [any(r.slot_name == "name" for r in self._references(i, set())) for i in items]
        if any(named):
            pairs = zip(options, named, strict=True)
            options = [each if has_name else _series([each, _NAMELESS]) for each, has_name in pairs]
        return _choice(options)

    def _ways_to_share(self, items: list[Any], needs: _Keys) -> Iterator[list[_Keys]]:
        """Each key has to come from one of the items."""
        offers = [needs and self._supplied([*self._references(i, set())], needs) for i in items]
        keys = sorted(needs)
        for owners in product(*([n for n, has in enumerate(offers) if k in has] for k in keys)):
            pairs = list(zip(keys, owners, strict=True))
            yield [frozenset(k for k, owner in pairs if owner == n) for n in range(len(items))]

    def _rule_named(self, name: str) -> Any:
        common = self._document["expansion_rules"].get(name)
        return self._block.get("expansion_rules", {}).get(name, common)

    def _list_named(self, name: str) -> Document:
        if (values := self._outside(name)) is not None:
            lists = self._document["lists"]
            is_wildcard = "wildcard" in lists.get(name, {})
            lists[name] = {"values": values} | ({"wildcard": True} if is_wildcard else {})
        return self._block.get("lists", {}).get(name) or self._document["lists"].get(name, {})

    def _expansion_rule(self, name: str, needs: _Keys) -> Expression:
        if (text := self._rule_named(name)) is None:
            return self._leave_out(f"<{name}> is not defined here; what needs it is left out")
        key = name, needs, self._conditions, self._hears_any_speech
        if key not in self._shared:
            rule = self._shared[key] = Rule(name, VOID, text.place)
            rule.body = self._convert(self._parse(text).expression, needs)
            if rule.body is VOID:
                self._shared[key] = VOID
            elif not any(self._references(self._parse(text).expression, {name})):
                self._shared[key] = self._shared.setdefault((name, "has no lists"), rule)
        return self._shared[key]

    def _list(self, reference: Any, needs: _Keys) -> Expression:
        name, slot = reference.list_name, reference.slot_name
        if reference.is_inline_range:
            span = dict(zip(("from", "to", "step"), reference.get_inline_range(), strict=True))
            return VOID if needs else self._range(span, slot)
        found = self._list_named(name)
        if not found:
            return self._leave_out(f"{{{name}}} is not under 'lists'; what needs it is left out")
        if "range" in found:
            return VOID if needs else self._range(found["range"], slot)
        wildcard: Expression = VOID
        if "wildcard" in found and self._hears_any_speech and not needs:
            word = Word(WILDCARD, self._place)
            wildcard = word if reference.is_capture else Slot(word, slot, place=self._place)
        if "values" not in found:
            return wildcard
        key = name, slot, reference.is_capture, reference.is_end_of_word, needs, self._conditions
        if key not in self._shared:
            self._shared[key] = rule = Rule(name, VOID, self._place)
            self._shared[key] = self._admitted(rule, reference, found["values"], needs)
        if "wildcard" in found and not needs:
            return _choice([self._shared[key], wildcard, self._unlisted()])
        return self._shared[key]

    def _admitted(self, rule: Rule, reference: Any, values: list[Any], needs: _Keys) -> Expression:
        """Blocks that admit the same values share one rule."""
        self._budget.spend(len(values))
        name, slot = reference.list_name, None if reference.is_capture else reference.slot_name
        kept = {
            number: contexts.copied_slots(self._block, value)
            for number, value in enumerate(values)
            if contexts.admits(self._block, value)
            and all(contexts.supplies(name, value, key) for key in needs)
        }
        # Names such as "Hall Lamp" and "Desk Lamp" can share their endings only if the slot takes
        # the words as they come. That is no good where letters may be added, as in `{name}[s]`.
        as_words = name == "name" and reference.is_end_of_word
        key = name, slot, as_words, repr(kept)
        if key not in self._shared:
            rule.body = _choice(
                [
                    _series([self._value(values[n], slot, as_words), *self._fixed(kept[n])])
                    for n in kept
                ]
            )
            self._shared[key] = VOID if rule.body is VOID else rule
        return self._shared[key]

    def _value(self, item: Any, slot: str | None, as_words: bool) -> Expression:
        util = self._hassil.util
        text, given = (item["in"], item["out"]) if isinstance(item, dict) else (item, None)
        if util.is_template(text):
            said = self._convert(self._parse(text).expression)
        else:
            said = _fragments(util.remove_punctuation(util.normalize_text(text)))
            if given is None:
                given = text if isinstance(item, dict) else fixed_value(text)
        needed = needed_words(text)
        if isinstance(item, dict) and "language" in item:
            needed = [Loanword(word, item["language"]) for word in needed]
            said = Series([SPACE, *(Word(word, self._place) for word in needed)])
        if not all(map(self._can_say, needed)):
            # One name in another script must not cost a user all the others.
            place = getattr(text, "place", self._place)
            return self._leave_out(f"{text[:40]!r} cannot be pronounced, and is left out", place)
        if said is VOID or not text.strip():
            return VOID
        if slot is None:
            return said
        if as_words and given == text and re.fullmatch(r"[^\W_]+( [^\W_]+)*", text):
            given = None
        filled = Slot(said, slot, self._slot_value(slot, given), place=self._place)
        if slot != "name":
            return filled
        lacking = max(_LONGEST_NAME - len(needed), 0)
        return Series([filled, weighted(NULL, _WEIGHT_PER_WORD**lacking)])

    def _range(self, span: Document, slot: str) -> Expression:
        key = slot, "range", repr(span)
        if key not in self._shared:
            spans = self._numbers(span)
            either = Choice([Slot(each, slot) for each in spans])
            # The values share the weight of one word. Among a hundred short words some will fit
            # any sound, and many sentences need no more than a name and a number.
            share = weighted(NULL, 1 / sum(len(each.values) for each in spans))
            self._shared[key] = Rule(slot, Series([either, share]), self._place)
        return self._shared[key]

    def _numbers(self, span: Document) -> list[Numbers]:
        first, last, step = span["from"], span["to"], span["step"]
        multiplier = span.get("multiplier", 1)
        whole = numbers(first, last, self._place, step, multiplier)
        if (part := _FRACTIONS.get(span.get("fractions", ""))) is None:
            return [whole]
        # As in hassil, fractions are added to each whole number, the last one included.
        if step == 1:
            return [numbers(first, last + 1 - part, self._place, part, multiplier)]
        added = [part * count for count in range(int(1 / part))]
        return [numbers(first + more, last + more, self._place, step, multiplier) for more in added]

    def _in_any_order(self, items: list[Expression]) -> Expression:
        """A rule for each subset that is still to be said, which is far fewer than the orders."""
        if len(items) > MAX_PERMUTED:
            raise GrammarError(
                f"{self._place}: a permutation may have {MAX_PERMUTED} parts at most"
            )
        if _series(items) is VOID:
            return VOID
        self._budget.spend(len(items) << len(items))
        parts = {1 << index: Rule("part", item, self._place) for index, item in enumerate(items)}
        rest: list[Expression] = [NULL]
        for subset in range(1, 1 << len(items)):
            options: list[Expression] = [
                Series([part, SPACE, rest[subset ^ bit]])
                for bit, part in parts.items()
                if subset & bit
            ]
            rest.append(Rule("permutation", Choice(options), self._place))
        return rest[-1]

    def _leave_out(self, reason: str, place: str = "") -> Expression:
        self.left_out.setdefault(reason, place or self._place)
        return VOID


def needed_words(template: str) -> list[str]:
    """Those of its own that must have a pronunciation."""
    words = [word for _, word in spoken_words(re.sub(r"<.*?>|{.*?}|[][()|;\\]", " ", template))]
    return [word for word in words if any(map(str.isalnum, word))]


def _fragments(text: str) -> Series:
    return Series([Fragment(piece) for piece in re.findall(r" |\S+", re.sub(r"\s+", " ", text))])


def _series(items: list[Expression]) -> Expression:
    return VOID if any(item is VOID for item in items) else Series(items)


def _choice(options: list[Expression]) -> Expression:
    possible = [option for option in options if option is not VOID]
    return Choice(possible) if possible[1:] else possible[0] if possible else VOID
