"""wyoming-vosk's sentence files: hassil's templates under `sentences:`, with no intents."""

import re
from pathlib import Path

from edge_asr._base.errors import warn
from edge_asr._language.readers.home_assistant.document import field
from edge_asr._language.readers.home_assistant.markup import Items, Table, Text, placed

INTENT = "Sentence"


def with_intent(table: Table, file: str) -> Table:
    """The file in the form of `custom_sentences`. A sentence's `out` becomes a slot."""

    def mapping(**entries: object) -> Table:
        return placed(Table(entries), table.place)

    def items(*entries: object) -> Items:
        return placed(Items(entries), table.place)

    sentences = field(table, "sentences", Items)
    blocks = [
        mapping(sentences=items(*(each for each in sentences if not isinstance(each, Table))))
    ]
    replaced = [each for each in sentences if isinstance(each, Table)]
    for each in replaced:
        said = each["in"] if isinstance(each.get("in"), Items) else None
        said = said or items(field(each, "in", Text, required=True))
        slots = mapping(out=field(each, "out", Text)) if each.get("out") else None
        blocks.append(mapping(sentences=said, slots=slots))
    for definition in field(table, "lists", Table).values():
        if isinstance(definition, Table) and isinstance(definition.get("values"), Items):
            replaced += [value for value in definition["values"] if isinstance(value, Table)]
    if replaced:
        warn(f"{replaced[0].place}: wyoming-vosk's 'out' is given as a slot; the text is as spoken")
    rules = field(table, "expansion_rules", Table)
    for name, rule in rules.items():
        if isinstance(rule, Items) and len(rule) == 1:  # YAML reads `[the|my]` as a list.
            rules[name] = placed(Text(f"[{rule[0]}]"), rule.place)
    if re.fullmatch("[a-z]{2}", stem := Path(file).stem):
        table.setdefault("language", placed(Text(stem), table.place))
    intent = {placed(Text(INTENT), table.place): mapping(data=items(*blocks))}
    table["intents"] = placed(Table(intent), table.place)
    del table["sentences"]
    return table
