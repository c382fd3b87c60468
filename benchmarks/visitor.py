"""A visitor without a browser: a real websocket that speaks Bokeh's protocol, and does no drawing."""

import asyncio
import json
import re
import time
import uuid
from collections.abc import Iterator
from contextlib import closing
from typing import Any

from tornado.httpclient import AsyncHTTPClient, HTTPRequest
from tornado.websocket import WebSocketClientConnection, WebSocketProtocol13, websocket_connect

_PATIENCE = 180
_DRAG_INTERVAL = 0.2  # as in entry.js
_ERROR = re.compile(r"value=&quot;([^&]+)&quot; data-name=&quot;l2&quot;")
_ALERT = re.compile(r"alert error&quot;[^;]*;alert&quot;&gt;([^&]+)")
_PICTURES = re.compile(r'"attr":\s*"pictures",\s*"new":\s*(\d+)')
_AWAITED = re.compile(r'"attr":\s*"awaited"')
Shown = float | str  # an L² error, or a failure's message
_SKIPPED = "passed over"


def _objects(node: Any) -> Iterator[dict[str, Any]]:
    if isinstance(node, dict):
        if node.get("type") == "object":
            yield node
        node = list(node.values())
    if isinstance(node, list):
        for child in node:
            yield from _objects(child)


class Connection:
    """Any Panel page, fetched and connected."""

    socket: WebSocketClientConnection
    document: str
    models: list[dict[str, Any]]

    async def open(self, url: str, with_scripts: bool = False) -> None:
        root = url.partition("?")[0]
        patience: dict[str, Any] = {"connect_timeout": _PATIENCE, "request_timeout": _PATIENCE}
        with closing(AsyncHTTPClient(force_instance=True)) as client:  # the shared one admits ten at a time
            page = (await client.fetch(url, **patience)).body.decode()
            for script in re.findall(r'<script[^>]* src="([^"]+)"', page) if with_scripts else ():
                gzip = {"Accept-Encoding": "gzip"}
                await client.fetch(root + script, headers=gzip, decompress_response=False, **patience)
        token = re.findall(r'"token":\s*"([^"]+)"', page)[0]
        origin = root[: root.index("/", 8)]
        request = HTTPRequest(f"ws{root[4:].rstrip('/')}/ws", headers={"Origin": origin}, **patience)
        self.socket = await websocket_connect(
            request, subprotocols=["bokeh", token], max_message_size=2**26, compression_options={}
        )
        assert isinstance(self.socket.protocol, WebSocketProtocol13)
        self.socket.protocol.set_nodelay(True)  # as a browser does
        await self.read()  # the greeting
        await self._send("PULL-DOC-REQ", {})
        self.document = await self.read() or ""
        self.models = list(_objects(json.loads(self.document)))
        await self.event("document_ready", [])

    async def read(self) -> str | None:
        """The content of one whole message of Bokeh's, once its pictures' bytes have come too."""
        header = await self.socket.read_message()
        if header is None:
            return None
        count = 2 + 2 * json.loads(header).get("num_buffers", 0)
        _, content, *_ = [await self.socket.read_message() for _ in range(count)]
        return str(content)

    async def _send(self, kind: str, content: dict[str, Any]) -> None:
        parts: tuple[object, ...] = ({"msgid": uuid.uuid4().hex, "msgtype": kind}, {}, content)
        # With no pause between them, or another message's parts could come between.
        await asyncio.gather(*[self.socket.write_message(json.dumps(part)) for part in parts])

    async def event(self, name: str, entries: list[list[Any]]) -> None:
        event = {"type": "event", "name": name, "values": {"type": "map", "entries": entries}}
        await self._send(
            "PATCH-DOC", {"events": [{"kind": "MessageSent", "msg_type": "bokeh_event", "msg_data": event}]}
        )

    async def set(self, model: str, name: str, value: object) -> None:
        change = {"kind": "ModelChanged", "model": {"id": model}, "attr": name, "new": value}
        await self._send("PATCH-DOC", {"events": [change]})


class Visitor(Connection):
    """The dashboard, with its slider for γ1."""

    def __init__(self) -> None:
        self.study_finished = False
        self._shown: asyncio.Queue[Shown] = asyncio.Queue()
        self._edits = self._painted = 0
        self._pictured = asyncio.Event()

    async def open(self, url: str, with_scripts: bool = False) -> None:
        """Returns when the first picture has come, if the view is the Solution's."""
        await super().open(url, with_scripts)
        attributes = {model["id"]: model.get("attributes", {}) for model in self.models}
        data = {key: own.get("data", {}).get("attributes", {}) for key, own in attributes.items()}
        slider = next(key for key, own in data.items() if own.get("label") == "γ₁")
        self._slider = attributes[slider].get("tags", [{"id": slider}])[0]["id"]
        self._shell = next(key for key, own in attributes.items() if own.get("name") == "shell")
        self._listener = asyncio.create_task(self._listen())
        if "view=" not in url and not _ERROR.search(self.document):
            await asyncio.wait_for(self._shown.get(), _PATIENCE)

    async def _edit(self, gamma1: float, dragging: bool = False) -> None:
        await self.set(self._slider, "edit", [self._edits, repr(gamma1), dragging, self._painted])

    async def _confirm(self, message: str) -> None:
        if _AWAITED.search(message):
            await self.set(self._shell, "seen", self._painted)

    async def _listen(self) -> None:
        while (message := await self.read()) is not None:
            self.study_finished |= "Done: " in message
            if counts := _PICTURES.findall(message):
                self._painted = int(counts[-1])
                self._pictured.set()
            await self._confirm(message)
            # The headline figure; the table under the fields repeats it.
            if "tiles" in message and (shown := _ERROR.search(message)):
                self._shown.put_nowait(float(shown[1]))
            if '"skipped"' in message:
                self._shown.put_nowait(_SKIPPED)
            if alert := _ALERT.search(message):
                self._shown.put_nowait(alert[1])

    async def move(self, gamma1: float, dragging: bool = False) -> tuple[float, Shown]:
        """The wait, and what the page then showed."""
        while not self._shown.empty():
            self._shown.get_nowait()
        self._edits += 1
        start = time.perf_counter()
        await self._edit(gamma1, dragging)
        shown = await asyncio.wait_for(self._shown.get(), _PATIENCE)
        return time.perf_counter() - start, shown

    async def picture(self) -> None:
        await asyncio.wait_for(self._pictured.wait(), _PATIENCE)

    async def redraw(self, gamma1: float) -> float:
        """After a pause, the wait for a move's picture, in any view."""
        await asyncio.sleep(0.3)
        self._pictured.clear()
        self._edits += 1
        start = time.perf_counter()
        await self._edit(gamma1)
        await self.picture()
        return time.perf_counter() - start

    async def drag(self, start: float, end: float, seconds: float) -> list[tuple[float, float, Shown]]:
        """As the page does it: the next value goes when the last one's picture has come.

        Returns each value that was solved, with its wait and what was shown.
        """
        began, moves = time.perf_counter(), []
        while (share := (time.perf_counter() - began) / seconds) < 1:
            gamma1 = start + share * (end - start)
            moves.append((gamma1, *await self.move(gamma1, dragging=True)))
            await asyncio.sleep(_DRAG_INTERVAL - moves[-1][1])
        return [*(move for move in moves if move[2] != _SKIPPED), (end, *await self.move(end))]

    async def go(self, query: str) -> None:
        """Other settings, in the same page."""
        self.study_finished = False
        self._edits += 1
        await self.set(self._shell, "request", [self._edits, "open", query, self._edits])

    async def close(self) -> None:
        self.socket.close()
        await self._listener


class ReleasedVisitor(Visitor):
    """A visitor of commit 8c5cecd, whose messages are its widgets' events."""

    async def _tell(self, model: str, message: dict[str, Any]) -> None:
        data = {"type": "map", "entries": [*message.items()]}
        await self.event("data_event", [["model", {"id": model}], ["data", data]])

    async def _edit(self, gamma1: float, dragging: bool = False) -> None:
        await self._tell(self._slider, {"text": repr(gamma1), "edit": self._edits, "dragging": dragging})

    async def _confirm(self, message: str) -> None:
        if _PICTURES.search(message):
            await self._tell(self._shell, {"pictures": self._painted})
