"""Watching a Home Assistant for changes to its names, through restarts and outages."""

import asyncio
from collections.abc import AsyncGenerator
from typing import Any

from edge_asr._apps.serve.home_assistant.client import Client, Refused, Unavailable, connected
from edge_asr._apps.serve.home_assistant.home import read_home
from edge_asr._base.errors import warn
from edge_asr._language.readers.home_assistant.document import Document

SETTLE_SECONDS = 1.0  # Changes come in bursts.
POLL_SECONDS = 60.0  # Exposing an entity that is not in the registry sends no event.
FIRST_RETRY_SECONDS, LONGEST_RETRY_SECONDS = 1.0, 30.0

_EVENTS = (
    *(f"{kind}_registry_updated" for kind in ("entity", "device", "area", "floor")),
    *("automation_reloaded", "state_changed"),
)


async def homes(url: str, token: str) -> AsyncGenerator[Document, None]:
    """The home's names at first, and again whenever they differ. Ends only with `Refused`."""
    last: Document | None = None
    wait, complaint = FIRST_RETRY_SECONDS, ""
    while True:
        try:
            async with connected(url, token) as client:
                changes = await _Changes.subscribed(client)
                while True:
                    home = await read_home(client)
                    wait, complaint = FIRST_RETRY_SECONDS, ""
                    if home != last:
                        yield (last := home)
                    await changes.wait()
        except Refused as error:
            raise Refused(f"{url}: {error}") from None
        except Unavailable as error:
            if complaint != str(error):
                complaint = str(error)
                meanwhile = "" if last is None else ", and keeping the names that it gave"
                warn(f"{url}: {complaint}; trying again{meanwhile}")
        await asyncio.sleep(wait)
        wait = min(2 * wait, LONGEST_RETRY_SECONDS)


class _Changes:
    def __init__(self, client: Client) -> None:
        self._client = client
        self._pending = False

    @classmethod
    async def subscribed(cls, client: Client) -> "_Changes":
        changes = cls(client)
        client.on_event = changes._note
        for event in _EVENTS:
            await client.ask_if_known("subscribe_events", None, event_type=event)
        return changes

    async def wait(self) -> None:
        await self._client.listen(POLL_SECONDS, until=lambda: self._pending)
        await self._client.listen(SETTLE_SECONDS)
        self._pending = False

    def _note(self, event: dict[str, Any]) -> None:
        self._pending |= event.get("event_type") != "state_changed" or _renames(event.get("data"))


def _renames(change: Any) -> bool:
    """Whether an entity came, went or was renamed, as against changing its state."""
    try:
        old, new = (change[state]["attributes"] for state in ("old_state", "new_state"))
        return any(old.get(key) != new.get(key) for key in ("friendly_name", "device_class"))
    except (AttributeError, KeyError, TypeError):
        return True
