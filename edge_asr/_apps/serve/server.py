"""A Wyoming server: its sockets and its limit on clients."""

import asyncio
import socket
from collections.abc import AsyncIterator, Callable
from contextlib import asynccontextmanager
from pathlib import Path

from edge_asr._apps.serve.conversation import Conversation
from edge_asr._apps.serve.services import Services
from edge_asr._apps.serve.sockets import cause_of, format_uri, parse_uri
from edge_asr._base.errors import EdgeAsrError

MAX_CLIENTS = 64


@asynccontextmanager
async def serving(uri: str, services: Services) -> AsyncIterator[str]:
    """Serve until the block ends. Gives the URI in use, with the port chosen for port 0."""
    clients: set[asyncio.Task[None]] = set()

    def accept(reader: asyncio.StreamReader, writer: asyncio.StreamWriter) -> None:
        # A wake-word client may be silent for good, so only this finds one that has lost power.
        writer.get_extra_info("socket").setsockopt(socket.SOL_SOCKET, socket.SO_KEEPALIVE, 1)
        conversation = Conversation(reader, writer, services)
        if len(clients) >= MAX_CLIENTS:
            work = conversation.refuse(f"the limit of {MAX_CLIENTS} clients is reached")
        else:
            work = conversation.run()
        task = asyncio.create_task(work)
        clients.add(task)
        task.add_done_callback(clients.discard)
        task.add_done_callback(lambda _: writer.transport.abort())

    server = await _bind(uri, accept)
    address = server.sockets[0].getsockname()
    try:
        yield format_uri(address)
    finally:
        server.close()
        for task in clients:
            task.cancel()
        await asyncio.gather(*clients, return_exceptions=True)
        if services.speech:
            services.speech.close()
        if isinstance(address, str):
            Path(address).unlink(missing_ok=True)


async def _bind(
    uri: str, accept: Callable[[asyncio.StreamReader, asyncio.StreamWriter], None]
) -> asyncio.Server:
    address = parse_uri(uri)
    try:
        if isinstance(address, str):
            return await asyncio.start_unix_server(accept, address)
        return await asyncio.start_server(accept, *address)
    except ValueError as error:
        raise EdgeAsrError(f"{uri}: {error}") from error
    except OSError as error:
        raise EdgeAsrError(f"{uri}: cannot listen: {cause_of(error)}") from error
