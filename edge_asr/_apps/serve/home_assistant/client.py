"""A client of Home Assistant's WebSocket API."""

import asyncio
import json
import logging
from collections.abc import AsyncIterator, Callable
from contextlib import asynccontextmanager, suppress
from typing import Any
from urllib.parse import urlsplit

from websockets.asyncio.client import ClientConnection, connect
from websockets.exceptions import WebSocketException

from edge_asr._base.errors import EdgeAsrError

MAX_MESSAGE_BYTES = 64 << 20
ANSWER_SECONDS = 30.0

_SCHEMES = {"http": "ws", "https": "wss", "ws": "ws", "wss": "wss"}
# The library logs every message at the debug level, and the first holds the token.
_SILENT = logging.Logger(__name__, logging.CRITICAL + 1)


class Unavailable(EdgeAsrError):
    """Trying again may help."""


class Refused(EdgeAsrError):
    """The token is not good enough."""


class CommandFailed(Unavailable):
    """Home Assistant answered with an error."""


class _ConnectOnce(connect):
    def process_redirect(self, exc: Exception) -> Exception:
        return exc  # The token goes to the address that the user gave, and to no other.


def websocket_url(url: str) -> str:
    try:
        parts = urlsplit(url)
        is_valid = parts.scheme in _SCHEMES and parts.hostname and parts.port != 0
    except ValueError:
        is_valid = False
    # The address is not repeated, since one like this may hold a secret.
    if not is_valid or "@" in parts.netloc or parts.query:
        raise EdgeAsrError(
            "--home-assistant takes an address like http://homeassistant.local:8123, "
            "with the token in HASS_TOKEN"
        )
    path = parts.path.rstrip("/")
    if not path.endswith("/websocket"):
        path = path.removesuffix("/api") + "/api/websocket"
    return f"{_SCHEMES[parts.scheme]}://{parts.netloc}{path}"


class Client:
    def __init__(self, socket: ClientConnection, token: str) -> None:
        self.version = ""
        self.on_event: Callable[[dict[str, Any]], None] = lambda _: None
        self._socket = socket
        self._token = token
        self._last_id = 0

    async def log_in(self) -> None:
        async with asyncio.timeout(ANSWER_SECONDS):
            await self._receive()
            await self._socket.send(json.dumps({"type": "auth", "access_token": self._token}))
            answer = await self._receive()
        if answer.get("type") == "auth_invalid":
            raise Refused("the token in HASS_TOKEN was refused")
        if answer.get("type") != "auth_ok":
            raise Unavailable("this is not Home Assistant's WebSocket API")
        self.version = str(answer.get("ha_version", ""))

    async def ask(self, command: str, **arguments: Any) -> Any:
        self._last_id += 1
        async with asyncio.timeout(ANSWER_SECONDS):
            await self._socket.send(json.dumps({"id": self._last_id, "type": command, **arguments}))
            answer = await self._receive()
            while (answer.get("type"), answer.get("id")) != ("result", self._last_id):
                answer = await self._receive()
        if answer.get("success"):
            return answer.get("result")
        error = answer.get("error")
        code = error.get("code") if isinstance(error, dict) else None
        if code == "unauthorized":
            raise Refused("the token in HASS_TOKEN must be an administrator's")
        raise CommandFailed(f"{command} failed: {_scrubbed(code, self._token)}")

    async def ask_if_known(self, command: str, default: Any, **arguments: Any) -> Any:
        """For what an older or leaner Home Assistant may lack."""
        try:
            return await self.ask(command, **arguments)
        except CommandFailed:
            return default

    async def listen(self, seconds: float, until: Callable[[], bool] = lambda: False) -> None:
        """Passes events to `on_event` for that long at most."""
        with suppress(TimeoutError):
            async with asyncio.timeout(seconds):
                while not until():
                    await self._receive()

    async def _receive(self) -> dict[str, Any]:
        try:
            message = json.loads(await self._socket.recv())
        except (ValueError, RecursionError):
            message = None
        if not isinstance(message, dict):
            raise Unavailable("this is not Home Assistant's WebSocket API")
        if message.get("type") == "event" and isinstance(message.get("event"), dict):
            self.on_event(message["event"])
        return message


@asynccontextmanager
async def connected(url: str, token: str) -> AsyncIterator[Client]:
    """Any failure within the block is `Unavailable` or `Refused`, and never shows the token."""
    try:
        async with _ConnectOnce(
            url,
            proxy=None,
            max_size=MAX_MESSAGE_BYTES,
            max_queue=None,  # Events pile up during a compile, and must not hold up the pongs.
            close_timeout=1,
            logger=_SILENT,
        ) as socket:
            client = Client(socket, token)
            await client.log_in()
            yield client
    except TimeoutError:
        raise Unavailable("no answer") from None
    except (OSError, EOFError, UnicodeError, WebSocketException) as error:
        raise Unavailable(_scrubbed(error, token)) from None


def _scrubbed(cause: object, token: str) -> str:
    return str(cause).replace(token, "...")[:200]
