"""What can be named in a home: the lists that Home Assistant's own agent matches against."""

import re
from typing import Any

from edge_asr._apps.serve.home_assistant.client import Client, Unavailable
from edge_asr._apps.serve.home_assistant.questions import read_answers
from edge_asr._language.readers.home_assistant.document import (
    ANSWERS,
    TRIGGERS,
    Document,
    literal_value,
)

# Since this version an entity goes by its aliases alone, among which null is its own name.
_NAME_IS_AN_ALIAS = (2026, 4)
# Before this version a name that the user gave is the whole name.
_DEVICE_BEFORE_GIVEN_NAME = (2026, 11)

_Record = dict[str, Any]


async def read_home(client: Client) -> Document:
    """A sentence file, with the lists `name`, `area` and `floor`, and what automations wait for."""
    try:
        return await _read(client)
    except (AttributeError, KeyError, TypeError) as error:
        kind = type(error).__name__
        raise Unavailable(f"an answer is not of the expected form ({kind})") from None


async def _read(client: Client) -> Document:
    # While it starts, it has only some of its entities.
    if (await client.ask_if_known("get_config", {})).get("state", "RUNNING") != "RUNNING":
        raise Unavailable("it is starting or stopping")
    states = {state["entity_id"]: state["attributes"] for state in await client.ask("get_states")}
    lists = {
        "name": await _entities(client, states),
        "area": _places(await client.ask("config/area_registry/list"), is_floor=False),
        "floor": _places(await client.ask("config/floor_registry/list"), is_floor=True),
    }
    automations = await client.ask_if_known("conversation/sentences/list", {})
    return {
        "lists": {name: {"values": _tidy(values)} for name, values in lists.items()},
        TRIGGERS: sorted({str(text) for text in automations.get("trigger_sentences", ())}),
        ANSWERS: await read_answers(client, list(states)),
    }


async def _entities(client: Client, every_state: dict[str, _Record]) -> list[Document]:
    exposed = (await client.ask("homeassistant/expose_entity/list"))["exposed_entities"]
    states = {k: v for k, v in every_state.items() if exposed.get(k, {}).get("conversation")}
    entries = await client.ask("config/entity_registry/get_entries", entity_ids=list(states))
    devices = {d["id"]: d for d in await client.ask_if_known("config/device_registry/list", [])}
    version = tuple(map(int, re.findall(r"[0-9]{1,9}", client.version)[:2]))
    values = []
    for entity_id, attributes in states.items():
        domain, _, object_id = entity_id.partition(".")
        context = {"domain": domain}
        if device_class := attributes.get("device_class"):
            context["device_class"] = str(device_class)
        entry = entries.get(entity_id)
        aliases = [None] if entry is None else entry.get("aliases") or []
        if version < _NAME_IS_AN_ALIAS:
            aliases = [None, *aliases]
        shown = str(attributes.get("friendly_name") or object_id.replace("_", " "))
        own = _full_name(entry, devices, version) if entry and "next_name_part" in entry else shown
        for alias in aliases:
            name = (own if alias is None else alias).strip()
            values.append(literal_value(name, name, context))
    return values


def _full_name(entry: _Record, devices: dict[str, _Record], version: tuple[int, ...]) -> str:
    """The registry says whether a name begins with the device's, and that with its parent's."""
    if entry.get("name") and version < _DEVICE_BEFORE_GIVEN_NAME:
        return str(entry["name"])
    parts = [entry.get("original_name") if entry.get("name") is None else entry["name"]]
    owner = entry
    for link in "device", "parent_device":
        if owner.get("next_name_part") != link or owner.get(f"{link}_id") not in devices:
            break
        owner = devices[owner[f"{link}_id"]]
        parts.append(owner.get("name_by_user") or owner.get("name"))
    return " ".join(filter(None, reversed(parts)))


def _places(places: list[_Record], *, is_floor: bool) -> list[Document]:
    """The alias of a floor gives its name, while that of an area gives itself."""
    return [
        literal_value(name, place["name"] if is_floor else name.strip())
        for place in places
        for name in (place["name"], *(place.get("aliases") or ()))
    ]


def _tidy(values: list[Document]) -> list[Document]:
    """In a fixed order, so that an unchanged home compares equal."""
    unique = {repr(value): value for value in values if value["in"]}
    return [unique[key] for key in sorted(unique)]
