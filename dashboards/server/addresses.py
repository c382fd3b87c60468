"""The names under which a server can be reached. They are read from this machine; nothing is contacted."""

import socket
from collections.abc import Iterable

import psutil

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


def shown_hosts(address: str) -> list[str]:
    """The host for the person who started the server, and then those to hand out."""
    if address == EVERY_INTERFACE:
        return ["localhost", *_network_addresses()]
    if address in {LOOPBACK, "localhost"}:
        return ["localhost"]
    return [address] if address.startswith("127.") else [address, address]


def origins(address: str, port: int, others: Iterable[str]) -> list[str]:
    """The pages that may open a websocket. Never "*", or any site could drive a visitor's connection."""
    hosts = {"localhost", LOOPBACK, address, *shown_hosts(address)}
    if len(shown_hosts(address)) > 1:
        name = socket.gethostname().lower()
        hosts |= {name, f"{name.partition('.')[0]}.local"}
    return [
        *sorted(f"{host}:{port}" for host in hosts),
        *(name if ":" in name else f"{name}:{port}" for name in others),
    ]
