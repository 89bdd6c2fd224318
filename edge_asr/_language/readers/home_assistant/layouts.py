"""Where sentences are kept: `custom_sentences` files, the standard package, and its repository."""

import json
import os
from collections.abc import Collection, Iterable
from pathlib import Path

from edge_asr._base.errors import GrammarError, import_extra, warn
from edge_asr._base.text import names_standard_sentences
from edge_asr._language.readers.home_assistant.configuration import conversation_of, put_in_blocks
from edge_asr._language.readers.home_assistant.document import (
    TOP_LEVEL_KEYS,
    expect,
    field,
    flag,
    merge,
)
from edge_asr._language.readers.home_assistant.markup import (
    Items,
    Table,
    Text,
    parse_markup,
    placed,
)
from edge_asr._language.readers.home_assistant.wyoming_vosk import with_intent
from edge_asr._language.size_limit import SizeLimit, read_source


def standard_text(name: str) -> str:
    """The JSON of `home-assistant:LANGUAGE`."""
    package = import_extra("home_assistant_intents", "hass")
    known = package.get_languages()
    if (language := _nearest(name.partition(":")[2], known)) is None:
        raise GrammarError(f"{name}: no such language; there are {', '.join(known)}")
    return json.dumps(package.get_intents(language), indent=2, ensure_ascii=False)


def fewer_standard_text(name: str) -> str | None:
    """That of the part which its authors have marked for Speech-to-Phrase, if there is one."""
    package = import_extra("home_assistant_intents", "hass")
    known: list[str] = getattr(package, "get_speech_to_phrase_languages", list)()
    if (language := _nearest(name.partition(":")[2], known)) is None:
        return None
    return json.dumps(package.get_speech_to_phrase_intents(language), indent=2, ensure_ascii=False)


def _nearest(code: str, codes: Iterable[str]) -> str | None:
    known, wanted = {each.lower(): each for each in codes}, code.lower().replace("_", "-")
    return known.get(wanted) or known.get(wanted.partition("-")[0])


def sentence_folder(folder: str, language: str) -> str:
    """The language's sentences if the folder is a checkout of the repository, else the folder."""
    sentences = os.path.join(folder, "sentences")
    if not (os.path.isfile(os.path.join(folder, "intents.yaml")) and os.path.isdir(sentences)):
        return folder
    if (found := _nearest(language, os.listdir(sentences))) is None:
        raise GrammarError(f"{sentences}: has no folder for the language {language}")
    return os.path.join(sentences, found)


def is_loaded(file: str, language: str) -> bool:
    """Whether Home Assistant would read a file, if it lies in `custom_sentences`."""
    if not (parts := _within_custom_sentences(file)):
        return True
    known = import_extra("home_assistant_intents", "hass").get_languages()
    folder = _nearest(language, known) or language
    if parts[0] == folder and file.endswith(".yaml"):
        return True
    if parts[0] == folder or parts[0] not in known:
        warn(f"{file}: passed over, as Home Assistant reads only custom_sentences/{folder}/*.yaml")
    return False


def _within_custom_sentences(file: str) -> tuple[str, ...]:
    path = Path(os.path.abspath(file))
    root = next((folder for folder in path.parents if folder.name == "custom_sentences"), None)
    return () if root is None else path.relative_to(root).parts


def merged_files(
    texts: Iterable[tuple[str, str]], in_folders: Collection[str], limit: SizeLimit
) -> Table:
    """`texts` are file names with their texts. The others amend the standard sentences."""
    given = sorted(texts, key=lambda pair: not names_standard_sentences(pair[0]))
    repository = _Repository({os.path.realpath(file) for file, _ in given}, limit)
    whole = placed(Table(), given[0][0])
    for file, text in given:
        table = _top_level(text, file, file in in_folders)
        for companion in repository.companions(file):
            merge(whole, companion)
        merge(whole, repository.in_intents(table, file) if "data" in table else table)
    # Home Assistant prefers a user's sentences to its own.
    if names_standard_sentences(given[0][0]) and isinstance(intents := whole.get("intents"), Table):
        own = [name for name in intents if not _is_from(name, given[0][0])]
        whole["intents"] = placed(Table(dict.fromkeys(own) | intents), intents.place)
    return whole


def _is_from(name: str, file: str) -> bool:
    return isinstance(name, Text) and name.place.startswith(file + ":")


def _top_level(text: str, file: str, in_folder: bool = False) -> Table:
    """As in Home Assistant, a folder may hold YAML files of other kinds."""
    is_custom = in_folder and _within_custom_sentences(file)
    table = (None if is_custom else conversation_of(text, file)) or parse_markup(text, file)
    if table is None:
        return placed(Table(), file)
    keys = TOP_LEVEL_KEYS if is_custom else (*TOP_LEVEL_KEYS, "data", "sentences")
    if not isinstance(table, Table) or table.keys().isdisjoint(keys):
        if isinstance(table, Table) and table.keys() <= {"language", "settings"}:
            return table
        complaint = (
            f"{table.place}: not a Home Assistant sentence file: it must have 'intents:', "
            "'lists:', 'expansion_rules:' or 'skip_words:' at its top level"
        )
        if not in_folder:
            raise GrammarError(complaint)
        warn(f"{complaint}; passed over")
        return placed(Table(), file)
    if is_custom:
        table.pop("data", None)
    elif "sentences" in table and "intents" not in table:
        return with_intent(table, file)
    elif isinstance(intents := table.get("intents"), Table):
        put_in_blocks(intents)
    table.pop("responses", None)
    return table


class _Repository:
    """OHF-Voice/intents has `sentences/LANGUAGE/INTENT/COMBINATION.yaml`, and keeps what those
    files use in `_common.yaml`, `lists/`, `rules/` and `intents.yaml`."""

    def __init__(self, given: set[str], limit: SizeLimit) -> None:
        self._seen = given
        self._limit = limit
        self._folders: set[Path] = set()
        self._schemas: dict[Path, Table] = {}

    def companions(self, file: str) -> list[Table]:
        folder = _language_folder(file)
        if folder is None or folder in self._folders:
            return []
        self._folders.add(folder)
        root = folder.parents[1]
        paths = sorted(folder.glob("_common.yaml"))
        for shared in root / "lists", root / "lists" / folder.name, root / "rules" / folder.name:
            paths += sorted(shared.glob("*.yaml"))
        unread = [str(path) for path in paths if os.path.realpath(path) not in self._seen]
        return [_top_level(self._read(path), path) for path in unread]

    def in_intents(self, table: Table, file: str) -> Table:
        """A file of one combination of slots, in the form of `custom_sentences`."""
        path = Path(os.path.abspath(file))
        intent = placed(Text(path.parent.name), table.place)
        combination = self._schema(file)
        for key in intent, "slot_combinations", path.stem:
            combination = field(combination, key, Table)
        data = field(table, "data", Items)
        blocks = [expect(block, Table, "an item of 'data'", data.place) for block in data]
        # Those marked for Speech-to-Phrase repeat a part of the others.
        blocks = [block for block in blocks if not flag(block, "speech_to_phrase")] or blocks
        for block in blocks:
            _spell_out(block, combination)
        del table["data"]
        body = placed(Table(data=placed(Items(blocks), data.place)), table.place)
        merge(table, placed(Table(intents=placed(Table({intent: body}), table.place)), file))
        return table

    def _schema(self, file: str) -> Table:
        folder = _language_folder(file)
        if folder is None or not (path := folder.parents[1] / "intents.yaml").is_file():
            return Table()
        if path not in self._schemas:
            schema = parse_markup(self._read(str(path)), str(path))
            self._schemas[path] = expect(schema, Table, "the file", str(path))
        return self._schemas[path]

    def _read(self, file: str) -> str:
        text = read_source(file)
        self._limit.count(text, file)
        return text


def _language_folder(file: str) -> Path | None:
    if not os.path.isfile(file):
        return None
    folders = Path(os.path.abspath(file)).parents[:2]
    return next((folder for folder in folders if folder.parent.name == "sentences"), None)


def _spell_out(block: Table, combination: Table) -> None:
    """Turns the repository's short forms into `slots` and `requires_context`."""
    context = block["requires_context"] = field(block, "requires_context", Table)
    if isinstance(domains := block.get("name_domains"), Text):
        groups = field(combination, "name_domain_groups", Table)
        if domains not in groups:
            raise GrammarError(
                f"{domains.place}: the group {domains[:40]!r} is defined in the repository's "
                "intents.yaml; keep this file in its place there, or list the domains"
            )
        domains = groups[domains]
    if domains:
        context["domain"] = domains
    elif domain := field(block, "inferred_domain", Text):
        block["slots"] = field(block, "slots", Table)
        block["slots"]["domain"] = domain
