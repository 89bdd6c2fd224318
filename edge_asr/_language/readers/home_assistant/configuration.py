"""The sentences that `configuration.yaml` has under `conversation: intents:`."""

import re

from edge_asr._language.readers.home_assistant.document import field
from edge_asr._language.readers.home_assistant.markup import (
    Items,
    Table,
    Text,
    parse_yaml_entry,
    placed,
)

_KEY = "conversation"
_HAS_KEY = re.compile(rf"""^["']?{_KEY}["']?[ \t]*:""", re.M)


def conversation_of(text: str, file: str) -> Table | None:
    """None for another kind of file. The rest of it is not read, as it has tags and secrets."""
    if not _HAS_KEY.search(text) or not (entry := parse_yaml_entry(text, file, _KEY)):
        return None
    intents = field(field(entry, _KEY, Table), "intents", Table)
    return placed(Table(intents=intents), entry.place)


def put_in_blocks(intents: Table) -> None:
    """There an intent is a sentence or a list of them, with no `data`."""
    for name, given in intents.items():
        if isinstance(given, Text | Items):
            sentences = given if isinstance(given, Items) else placed(Items([given]), given.place)
            block = placed(Table(sentences=sentences), given.place)
            intents[name] = placed(Table(data=placed(Items([block]), given.place)), given.place)
