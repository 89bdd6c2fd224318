"""Announcing the server by zeroconf (mDNS), so that Home Assistant offers to add it."""

import re
import socket
from collections.abc import AsyncIterator
from contextlib import asynccontextmanager
from ipaddress import ip_address
from urllib.parse import urlsplit

import ifaddr
import zeroconf
from zeroconf.asyncio import AsyncZeroconf

from edge_asr._base.errors import EdgeAsrError, warn

SERVICE = "_wyoming._tcp.local."


@asynccontextmanager
async def announced(uri: str) -> AsyncIterator[None]:
    """Only on the interfaces where the server, which is bound to `uri`, can be reached."""
    parts = urlsplit(uri)
    addresses = reachable_addresses(parts.hostname or "")
    if all(ip_address(address).is_loopback for address in addresses):
        warn("only this machine can find the server; for others, add --uri tcp://0.0.0.0:10300")
    machine = re.sub(r"[^a-zA-Z0-9]+", "-", socket.gethostname().partition(".")[0])[:40]
    name = f"edge-asr-{machine}-{parts.port}"
    service = zeroconf.ServiceInfo(
        SERVICE,
        f"{name}.{SERVICE}",
        parts.port,
        parsed_addresses=addresses,
        server=f"{name}.local.",
    )
    try:
        responder = AsyncZeroconf(interfaces=addresses)
    except (OSError, RuntimeError) as error:
        raise EdgeAsrError(f"cannot announce by zeroconf: {error}") from error
    async with responder:
        await responder.async_register_service(service, allow_name_change=True)
        yield


def reachable_addresses(host: str) -> list[str]:
    bound = ip_address(host)
    if not bound.is_unspecified:
        return [host]
    found = [
        each.ip if isinstance(each.ip, str) else each.ip[0]
        for adapter in ifaddr.get_adapters()
        for each in adapter.ips
    ]
    alike = [text for text in found if ip_address(text).version == bound.version]
    return [text for text in alike if not ip_address(text).is_loopback] or alike
