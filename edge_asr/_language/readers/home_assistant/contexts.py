"""Which values of a list a block of sentences admits, by `requires_context` and its opposite."""

from typing import Any

from edge_asr._language.readers.home_assistant.document import Document

# A voice satellite supplies this key, so no word of the sentence has to.
SATELLITE_KEY = "area"


def context_of(value: Any) -> Document:
    given = value["context"] if isinstance(value, dict) else {}
    return {k: v.get("value") if isinstance(v, dict) else v for k, v in given.items()}


def supplies(list_name: str, value: Any, key: str) -> bool:
    """Home Assistant knows an entity's domain, so a name that is given none may have any."""
    return list_name == "name" or key in context_of(value)


def admits(block: Document, value: Any) -> bool:
    required, excluded = block.get("requires_context", {}), block.get("excludes_context", {})
    for key, actual in context_of(value).items():
        wanted = required[key]["value"] if key in required else None
        if wanted is not None and not _is_among(actual, wanted):
            return False
        if key in excluded and _is_among(actual, excluded[key]["value"]):
            return False
    return True


def copied_slots(block: Document, value: Any) -> Document:
    context, required = context_of(value), block.get("requires_context", {})
    return {c["slot"]: context[key] for key, c in required.items() if c["slot"] and key in context}


def _is_among(actual: Any, listed: Any) -> bool:
    return actual in listed if isinstance(listed, list) else actual == listed
