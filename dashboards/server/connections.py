"""The server's open connections, kept below what the system can hold.

A Mac lets a process have 256 open files unless it asks for more, and on Windows `select` watches 512
sockets. Past either limit the server would answer nobody.
"""

import sys
from contextlib import suppress
from typing import Any

from tornado.iostream import IOStream

IDLE_SECONDS = 5  # a browser opens six connections for a page's scripts, and would keep them for minutes
FULL = "This server has all the visitors that it can serve."
RETRY_SECONDS = 15
_WANTED_FILES = 10_240  # the most that every Mac grants
_WINDOWS_SOCKETS = 512
_OWN_FILES, _FILES_A_WORKER = 40, 4
_SEATS_SHARE = 0.6  # of the connections. The rest carry newcomers' scripts, and their refusals.
_REFUSAL = (
    f"HTTP/1.1 503 Service Unavailable\r\nRetry-After: {RETRY_SECONDS}\r\nRefresh: {RETRY_SECONDS}\r\n"
    f"Content-Type: text/plain\r\nContent-Length: {len(FULL)}\r\nConnection: close\r\n\r\n{FULL}"
).encode()


def _raised_file_limit() -> int:
    """Ask for more open files, and return how many there may be."""
    if sys.platform == "win32":
        return _WINDOWS_SOCKETS
    import resource

    soft, hard = resource.getrlimit(resource.RLIMIT_NOFILE)
    if 0 <= soft < _WANTED_FILES:  # no limit is −1
        with suppress(ValueError, OSError):
            resource.setrlimit(
                resource.RLIMIT_NOFILE, (min(hard, _WANTED_FILES) if hard >= 0 else _WANTED_FILES, hard)
            )
    soft = resource.getrlimit(resource.RLIMIT_NOFILE)[0]
    return soft if soft >= 0 else sys.maxsize


class Connections:
    """How many connections there is room for, and the guard that admits them."""

    def __init__(self, workers: int) -> None:
        """`workers` is the number of processes whose pipes take some of that room."""
        self.capacity = max(8, _raised_file_limit() - _OWN_FILES - _FILES_A_WORKER * workers)
        self._open: list[IOStream] = []

    @property
    def seats(self) -> int:
        """How many visitors it can hold. Each keeps one connection."""
        return int(_SEATS_SHARE * self.capacity)

    def guard(self, server: Any) -> None:
        """Stand before one of Tornado's HTTP servers, which would accept without end."""
        serve = server.handle_stream

        def handle_stream(stream: IOStream, address: object) -> None:
            self._open = [other for other in self._open if not other.closed()]
            # In a crowd a connection is not even kept for the next request.
            server.conn_params.no_keep_alive = len(self._open) > self.capacity / 2
            if len(self._open) < self.capacity:
                self._open.append(stream)
                serve(stream, address)
                return
            with suppress(OSError):
                stream.socket.send(_REFUSAL)
                stream.socket.recv(2**16)  # closing with the request unread would reset the connection
            stream.close()

        server.handle_stream = handle_stream
