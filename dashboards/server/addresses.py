"""The names under which a server can be reached. They are read from this machine; nothing is contacted."""

import ipaddress
import socket
from collections.abc import Iterable
from urllib.parse import urlsplit

import psutil

from tricomi_core.failures import InputError, quoted

LOOPBACK = "127.0.0.1"
EVERY_INTERFACE = "0.0.0.0"


def _network_addresses() -> list[str]:
    up = {name for name, status in psutil.net_if_stats().items() if status.isup}
    return [
        entry.address
        for name, entries in psutil.net_if_addrs().items()
        for entry in entries
        if name in up and entry.family == socket.AF_INET and not entry.address.startswith("127.")
    ]


def _in_url(address: str) -> str:
    return f"[{address}]" if ":" in address else address


def _is_loopback(address: str) -> bool:
    try:
        return ipaddress.ip_address(address).is_loopback
    except ValueError:
        return address == "localhost"


def shown_hosts(address: str) -> list[str]:
    """The host for the person who started the server, and then those to hand out."""
    if address == EVERY_INTERFACE:
        return ["localhost", *_network_addresses()]
    if address == "::":
        return ["[::1]", socket.gethostname().lower()]
    if address in {LOOPBACK, "localhost"}:
        return ["localhost"]
    return [_in_url(address)] * (1 if _is_loopback(address) else 2)


def _named(origin: str, port: int) -> set[str]:
    """The allowed origins for one `--origin`.

    Bokeh takes a page with no port to be on port 80, even under HTTPS.
    """
    try:
        parts = urlsplit(origin.strip() if "//" in origin else f"//{origin.strip()}")
        host, given = parts.hostname, parts.port
    except ValueError:
        host = given = None
    if not host:
        raise InputError(f"origin: {quoted(origin)} is not a host; write HOST or HOST:PORT.")
    ports = {port, 80} if given is None else {given, 80} if given == 443 else {given}
    return {f"{_in_url(host)}:{each}" for each in ports}


def origins(address: str, port: int, others: Iterable[str]) -> list[str]:
    """The pages that may open a websocket. With "*", any site could drive a visitor's connection."""
    hosts = {"localhost", LOOPBACK, _in_url(address), *shown_hosts(address)}
    if len(shown_hosts(address)) > 1:
        name = socket.gethostname().lower()
        hosts |= {name, f"{name.partition('.')[0]}.local"}
    own = {f"{host.lower()}:{port}" for host in hosts}
    return sorted(own.union(*(_named(origin, port) for origin in others)))
