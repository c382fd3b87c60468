"""A loopback relay that stands in for a network: it counts the browsers' bytes, and can ration them."""

import asyncio
import threading
import time
from collections.abc import Iterator
from contextlib import contextmanager, suppress

_PACKET = 8192


class Relay:
    """All connections share one link, and take turns on it a packet at a time."""

    def __init__(self, server_port: int, bits_a_second: float) -> None:
        self.server_port, self.bits_a_second = server_port, bits_a_second
        self.port = self.received = 0  # `received` counts the bytes that have reached the browsers
        self._free_at, self._stalled = 0.0, False

    @property
    def url(self) -> str:
        return f"http://127.0.0.1:{self.port}/"

    @contextmanager
    def stalled(self) -> Iterator[None]:
        """Nothing reaches the browsers meanwhile, though they are still heard."""
        self._stalled = True
        try:
            yield
        finally:
            self._stalled = False

    async def _carry(self, reader: asyncio.StreamReader, writer: asyncio.StreamWriter, down: bool) -> None:
        with suppress(ConnectionError):
            while packet := await reader.read(_PACKET):
                while down and self._stalled:
                    await asyncio.sleep(0.05)
                if down:
                    self._free_at = (
                        max(self._free_at, time.monotonic()) + 8 * len(packet) / self.bits_a_second
                    )
                    await asyncio.sleep(self._free_at - time.monotonic())
                    self.received += len(packet)
                writer.write(packet)
                await writer.drain()
        writer.close()

    async def connect(self, from_browser: asyncio.StreamReader, to_browser: asyncio.StreamWriter) -> None:
        from_server, to_server = await asyncio.open_connection("127.0.0.1", self.server_port)
        with suppress(asyncio.CancelledError):
            await asyncio.gather(
                self._carry(from_browser, to_server, False), self._carry(from_server, to_browser, True)
            )


@contextmanager
def relaying(server_port: int, bits_a_second: float = float("inf")) -> Iterator[Relay]:
    """A relay to a server on this machine, in a thread of its own."""
    relay, started, ended = Relay(server_port, bits_a_second), threading.Event(), threading.Event()

    async def serve() -> None:
        listener = await asyncio.start_server(relay.connect, "127.0.0.1", 0)
        relay.port = listener.sockets[0].getsockname()[1]
        started.set()
        await asyncio.to_thread(ended.wait)
        listener.close()

    thread = threading.Thread(target=asyncio.run, args=(serve(),), daemon=True)
    thread.start()
    started.wait()
    try:
        yield relay
    finally:
        ended.set()
        thread.join()
