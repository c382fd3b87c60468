"""The routes of the page and of its socket, in place of Panel's own."""

import asyncio
from typing import Any

from panel.io.server import DocHandler, WSHandler
from tornado.web import authenticated

from dashboards.entrance.lobby import FULL, Lobby, Ticket
from dashboards.page import frame
from dashboards.server.compression import SparingProtocol

_RETRY_SECONDS = 15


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
            self.set_header("Retry-After", _RETRY_SECONDS)
            self.write(f'<script>showRefusal("{FULL}", {_RETRY_SECONDS})</script></body></html>')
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
