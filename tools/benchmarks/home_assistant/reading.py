"""What Home Assistant makes of a text. It uses hassil alone, and none of this project's reader."""

import copy
from typing import Any

import hassil
from hassil.util import merge_dict, remove_punctuation
from home_assistant_intents import get_intents

Action = tuple[str, dict[str, Any]]  # an intent and its slots

_SATELLITE_AREA = "where the satellite is"
_HOME_LISTS = ("name", "area", "floor")


class Reader:
    """`files` are in the form of `custom_sentences`."""

    def __init__(self, *files: dict[str, Any], standard: bool = True, language: str = "en") -> None:
        document = (standard and get_intents(language)) or {"language": language, "intents": {}}
        for file in copy.deepcopy(files):
            for intent in file.get("intents", {}).values():
                for block in intent["data"]:
                    block["metadata"] = {"custom": True}
            merge_dict(document, file)
        self._intents = hassil.Intents.from_dict(document)
        for kind in document.get("lists", {}).keys() & _HOME_LISTS:
            self._intents.slot_lists[kind] = _names(document["lists"][kind]["values"])

    def actions(self, text: str) -> list[Action]:
        """Every reading, with the one that Home Assistant prefers first."""
        results = hassil.recognize_ranked(
            text,
            self._intents,
            intent_context={"area": _SATELLITE_AREA},
            best_metadata_key="custom",
            best_slot_name="name",
        )
        return [(result.intent.name, _slots(result)) for result in results]

    def action(self, text: str) -> Action | None:
        return next(iter(self.actions(text)), None)


def _names(values: list[Any]) -> Any:
    records = (each if isinstance(each, dict) else {"in": each, "out": each} for each in values)
    names = [(remove_punctuation(r["in"]).strip(), r["out"], r.get("context", {})) for r in records]
    return hassil.TextSlotList.from_tuples(names, allow_template=False)


def _slots(result: Any) -> dict[str, Any]:
    slots = {name: entity.value for name, entity in result.entities.items()}
    return {name: value for name, value in slots.items() if value != _SATELLITE_AREA}
