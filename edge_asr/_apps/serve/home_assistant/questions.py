"""The answers that automations and scripts expect when a satellite asks a question."""

from collections.abc import Iterator, Sequence
from typing import Any

from edge_asr._apps.serve.home_assistant.client import Client
from edge_asr._language.readers.home_assistant.automations import YES_OR_NO

_ASK = "assist_satellite.ask_question"


async def read_answers(client: Client, entity_ids: Sequence[str]) -> list[str]:
    """With yes and no, since a question may come from where it cannot be read."""
    domains = {each: each.partition(".")[0] for each in entity_ids}
    if "assist_satellite" not in domains.values():
        return []
    found = {YES_OR_NO}
    for entity_id, domain in domains.items():
        if domain in ("automation", "script"):
            config = await client.ask_if_known(f"{domain}/config", {}, entity_id=entity_id)
            found.update(text for answer in _answers(config) for text in _sentences(answer))
    return sorted(found)


def _answers(config: Any) -> Iterator[Any]:
    """At any depth, as actions nest."""
    waiting = [config]
    for node in waiting:
        if isinstance(node, list):
            waiting += node
        elif isinstance(node, dict):
            waiting += node.values()
            if node.get("action", node.get("service")) == _ASK:
                data = node.get("data")
                answers = data.get("answers") if isinstance(data, dict) else None
                yield from answers if isinstance(answers, list) else ()


def _sentences(answer: Any) -> list[str]:
    """What a Jinja template gives is not known until it runs."""
    given = answer.get("sentences") if isinstance(answer, dict) else None
    texts = [
        str(each) for each in (given if isinstance(given, list) else [given]) if _is_text(each)
    ]
    return [text for text in texts if text and "{{" not in text and "{%" not in text]


def _is_text(value: Any) -> bool:
    """YAML makes a boolean of a bare `yes`, which Home Assistant then waits for as "True"."""
    return type(value) in (str, int)
