"""Home Assistant's sentence YAML, whose templates `hassil` parses."""

import re
from typing import Any

from edge_asr._base.errors import GrammarError, import_extra, warn
from edge_asr._language.automata.automaton import Budget
from edge_asr._language.automata.numbers import number_range
from edge_asr._language.size_limit import MAX_TOKENS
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
    fixed_value,
)
from edge_asr._language.tags import Tag, TagKind

MAX_PERMUTED = 8
MAX_TEMPLATE_LENGTH = 20_000

_SPACE = Fragment(" ")


def intent_rules(text: str, file: str) -> list[Rule]:
    hassil, yaml = import_extra("hassil", "hass"), import_extra("yaml", "hass")
    reader = _Reader(hassil, text, file)
    try:
        # This loader leaves every scalar as text; the usual one reads "on" and "no" as booleans.
        document = yaml.load(text, yaml.BaseLoader)
        if not isinstance(document, dict):
            raise ValueError("it must have 'intents:' at its top level")
        _check_size(document, file)
        return reader.rules(hassil.Intents.from_dict({"language": "en", **document}))
    except yaml.YAMLError as error:
        mark = getattr(error, "problem_mark", None)
        place = f"{file}:{mark.line + 1}:{mark.column + 1}" if mark else file
        cause = getattr(error, "problem", None) or str(error).partition("\n")[0]
        raise GrammarError(f"{place}: not valid YAML: {cause}") from None
    except RecursionError:
        raise GrammarError(f"{reader.place}: nested too deeply") from None
    except KeyError as error:
        raise GrammarError(f"{file}: the key {error} is missing") from None
    except (hassil.parser.ParseError, AssertionError) as error:
        raise GrammarError(f"{reader.place}: malformed template: {str(error)[:200]}") from None
    except (AttributeError, TypeError, ValueError) as error:  # hassil does not validate.
        raise GrammarError(f"{file}: not a Home Assistant sentence file: {error}") from None


def _check_size(document: Any, file: str) -> None:
    """Aliases can make a short file stand for a huge one."""
    waiting, size = [document], 0
    while waiting:
        item = waiting.pop()
        size += 1 + (item.count(" ") if isinstance(item, str) else len(item or ()))
        if size > MAX_TOKENS:
            raise GrammarError(f"{file}: the grammar is too large: over {MAX_TOKENS:,} entries")
        if isinstance(item, list | dict):
            waiting += item.values() if isinstance(item, dict) else item
        elif len(item or "") > MAX_TEMPLATE_LENGTH:
            raise GrammarError(f"{file}: a template may have {MAX_TEMPLATE_LENGTH:,} characters")


class _Reader:
    def __init__(self, hassil: Any, text: str, file: str) -> None:
        self.place = self._file = file
        self._hassil = hassil
        self._text = text
        self._budget = Budget(file)
        self._warned: set[str] = set()
        self._templates: dict[str, Any] = {}
        self._lists: dict[str, Any] = {}
        self._shared: dict[tuple[str, ...], Rule] = {}
        self._language = ""

    def rules(self, intents: Any) -> list[Rule]:
        self._language = intents.language
        if intents.skip_words:
            self._unsupported("skip_words is ignored; write those words into the sentences")
        common: dict[tuple[str, ...], Rule] = {}
        rules = []
        for name, intent in intents.intents.items():
            blocks = []
            for block in intent.data:
                self._templates = intents.expansion_rules | block.expansion_rules
                self._lists = intents.slot_lists | block.slot_lists
                self._shared = {} if block.expansion_rules or block.slot_lists else common
                blocks.append(self._block(block))
            rules.append(Rule(name, Choice(blocks), self._find(f"{name}:")))
        return rules

    def _block(self, block: Any) -> Expression:
        if isinstance(block.sentence_texts, str):
            raise ValueError("'sentences' must be a list")
        sentences = []
        for text in block.sentence_texts:
            self.place = self._find(text)
            sentences.append(self._convert(self._hassil.parse_sentence(text).expression))
        if block.requires_context or block.excludes_context:
            self._unsupported("requires_context and excludes_context are ignored")
        fixed: list[Expression] = []
        for name, value in block.slots.items():
            if isinstance(value, str):
                fixed.append(Tag(TagKind.FIXED, name, fixed_value(value)))
            else:
                self._unsupported(f"the slot {name} is left out, as its value is not a single one")
        # A slot that is spoken comes later, and so replaces the block's own value.
        return Series([*fixed, Choice(sentences), _SPACE])

    def _convert(self, node: Any) -> Expression:
        self._budget.spend(4)
        kinds = self._hassil.expression
        if isinstance(node, kinds.TextChunk):
            return Series(
                [Fragment(p) for p in re.findall(r" |\S+", re.sub(r"\s+", " ", node.text))]
            )
        if isinstance(node, kinds.RuleReference):
            return self._expansion_rule(node.rule_name)
        if isinstance(node, kinds.ListReference):
            return self._list(node)
        items = [self._convert(item) for item in node.items]
        if isinstance(node, kinds.Permutation):
            return self._in_any_order(items)
        return Choice(items) if isinstance(node, kinds.Alternative) else Series(items)

    def _expansion_rule(self, name: str) -> Expression:
        if name not in self._templates:
            return self._unsupported(f"<{name}> is not defined here; what needs it is left out")
        if (name,) not in self._shared:
            rule = self._shared[name,] = Rule(name, VOID, self._find(f"{name}:"))
            rule.body = self._convert(self._templates[name].expression)
        return self._shared[name,]

    def _list(self, reference: Any) -> Expression:
        name, slot = reference.list_name, reference.slot_name
        if reference.is_inline_range:
            return self._numbers(slot, *reference.get_inline_range())
        if name not in self._lists:
            return self._unsupported(f"{{{name}}} is not under 'lists'; what needs it is left out")
        found = self._lists[name]
        if isinstance(found, self._hassil.RangeSlotList):
            if found.fraction_type or found.multiplier not in (None, 1):
                self._unsupported(
                    f"{{{name}}} gives the whole number said: no fraction, no multiplier"
                )
            return self._numbers(slot, found.start, found.stop, found.step)
        if not isinstance(found, self._hassil.TextSlotList):
            return self._unsupported(f"{{{name}}} is a wildcard; what needs it is left out")
        if (name, slot) not in self._shared:
            rule = self._shared[name, slot] = Rule(name, VOID, self.place)
            rule.body = Choice([self._list_value(value, slot) for value in found.values])
        return self._shared[name, slot]

    def _list_value(self, value: Any, slot: str) -> Expression:
        fixed = None if value.value_out is None else fixed_value(str(value.value_out))
        return Slot(self._convert(value.text_in), slot, fixed)

    def _numbers(self, slot: str, first: int, last: int, step: int) -> Expression:
        if not self._language.startswith("en"):
            self._unsupported(f"numbers are spoken in English, not in {self._language}")
        values = number_range(first, last, self.place, step)
        rule = Rule(slot, Slot(Numbers(values), slot), self.place)
        return self._shared.setdefault((slot, "range", repr(values)), rule)

    def _in_any_order(self, items: list[Expression]) -> Expression:
        """A rule for each subset that is still to be said, which is far fewer than the orders."""
        if len(items) > MAX_PERMUTED:
            raise GrammarError(f"{self.place}: a permutation may have {MAX_PERMUTED} parts at most")
        self._budget.spend(len(items) << len(items))
        parts = {1 << index: Rule("part", item, self.place) for index, item in enumerate(items)}
        rest: list[Expression] = [NULL]
        for subset in range(1, 1 << len(items)):
            options: list[Expression] = [
                Series([part, _SPACE, rest[subset ^ bit]])
                for bit, part in parts.items()
                if subset & bit
            ]
            rest.append(Rule("permutation", Choice(options), self.place))
        return rest[-1]

    def _find(self, text: str) -> str:
        offset = self._text.find(text)
        if offset < 0:
            return self._file
        line = self._text.count("\n", 0, offset) + 1
        return f"{self._file}:{line}:{offset - self._text.rfind(chr(10), 0, offset)}"

    def _unsupported(self, message: str) -> Expression:
        if message not in self._warned:
            self._warned.add(message)
            warn(f"{self.place}: {message}")
        return VOID
