"""The routes of the page and of its socket, in place of Panel's own."""

import asyncio
from typing import Any
from urllib.parse import urlsplit

from panel.io.server import DocHandler, WSHandler
from tornado.web import authenticated

from dashboards.entrance.lobby import Lobby, Ticket
from dashboards.page import frame
from dashboards.server.compression import SparingProtocol
from dashboards.server.connections import FULL, RETRY_SECONDS


class PageRoute(DocHandler):
    """Sends the page's frame at once, then the visitor's place in the queue, and at last the page."""

    def initialize(self, lobby: Lobby, **_: Any) -> None:
        self._lobby = lobby
        self._ticket: Ticket | None = None

    @authenticated
    async def get(self, *_: Any) -> None:
        self.set_header("Cache-Control", "no-store")
        self.set_header("X-Accel-Buffering", "no")  # or nginx holds the frame back
        self.write(frame())
        if self._lobby.turns_away():
            self.set_status(503)
            self.set_header("Retry-After", RETRY_SECONDS)
            self.write(f'<script>showRefusal("{FULL}", {RETRY_SECONDS})</script></body></html>')
            return
        self._ticket = ticket = self._lobby.join(self.request.query)
        while not ticket.page.done():
            self.write(f"<script>showPlace({self._lobby.ahead_of(ticket)})</script>")
            self.flush()
            await asyncio.wait([ticket.page], timeout=2)
        if not ticket.page.cancelled():
            self.write(ticket.page.result())

    def on_connection_close(self) -> None:
        if self._ticket:
            self._ticket.page.cancel()


class SocketRoute(WSHandler):
    """Tells the lobby who has come and gone."""

    def initialize(self, lobby: Lobby, **_: Any) -> None:
        self._lobby = lobby
        self._name: str | None = None  # of the session

    async def get(self, *arguments: Any, **options: Any) -> None:
        # From 6.6 Tornado skips this check where the origin is the host, though any name can lead here.
        if (origin := self.request.headers.get("Origin")) and not self.check_origin(origin):
            self.set_status(403)
            return
        await super().get(*arguments, **options)

    def check_origin(self, origin: str) -> bool:
        """An allowed name may also come by a forwarded port, as through an SSH tunnel."""
        page = urlsplit(origin.lower())
        names = {urlsplit(f"//{allowed}").hostname for allowed in self.application.websocket_origins}
        is_forwarded = page.netloc == self.request.host.lower() and page.hostname in names
        return is_forwarded or super().check_origin(origin)

    def get_websocket_protocol(self) -> Any:
        usual: Any = super().get_websocket_protocol()
        return usual and SparingProtocol(self, False, usual.params)

    def open(self, *arguments: Any, **options: Any) -> Any:
        self.set_nodelay(True)  # a message is several frames, and the last would wait 40 ms for the first
        return super().open(*arguments, **options)  # type: ignore[no-untyped-call]

    async def on_message(self, fragment: str | bytes) -> None:
        if self._name is None:  # its scripts have come, and it is about to ask for the whole page
            self._name = self.connection.session.id
            self._lobby.connected(self._name)
            await self._lobby.give_way()
        await super().on_message(fragment)

    def on_close(self) -> None:
        name = self.connection and self.connection.session.id
        super().on_close()
        if name:
            self._lobby.leave(name)


def add_routes(application: Any, lobby: Lobby) -> None:
    """Put the lobby in front of a server's Tornado application."""
    lobby.stock.context = context = application.applications["/"]
    options = {"lobby": lobby, "application_context": context, "bokeh_websocket_path": "/ws"}
    socket = options | {"compression_level": 1}
    application.add_handlers(".*", [("/", PageRoute, options), ("/ws", SocketRoute, socket)])
