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
from tornado.websocket import WebSocketClientConnection, websocket_connect

_PATIENCE = 180
_DRAG_INTERVAL = 0.2  # as in entry.js
_ERROR = re.compile(r"value=&quot;([^&]+)&quot; data-name=&quot;l2&quot;")
_ALERT = re.compile(r"alert error&quot;[^;]*;alert&quot;&gt;([^&]+)")
_PICTURES = re.compile(r'"attr":\s*"pictures",\s*"new":\s*(\d+)')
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
        await self.read()  # the greeting
        await self._send("PULL-DOC-REQ", {})
        self.models = list(_objects(json.loads(await self.read() or "")))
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


class Visitor(Connection):
    """The dashboard, with its slider for γ1."""

    def __init__(self) -> None:
        self.study_finished = False
        self._shown: asyncio.Queue[Shown] = asyncio.Queue()
        self._edits = 0
        self._pictured = asyncio.Event()

    async def open(self, url: str, with_scripts: bool = False) -> None:
        """Returns when the first picture has come, if the view is the Solution's."""
        await super().open(url, with_scripts)
        attributes = {model["id"]: model.get("attributes", {}) for model in self.models}
        labels = {
            key: own.get("data", {}).get("attributes", {}).get("label") for key, own in attributes.items()
        }
        self._slider = next(key for key, label in labels.items() if label == "γ₁")
        self._shell = next(key for key, own in attributes.items() if own.get("name") == "shell")
        self._listener = asyncio.create_task(self._listen())
        if "view=" not in url:
            await asyncio.wait_for(self._shown.get(), _PATIENCE)

    async def _tell(self, model: str, message: dict[str, Any] | str) -> None:
        data = message if isinstance(message, str) else {"type": "map", "entries": [*message.items()]}
        await self.event("data_event", [["model", {"id": model}], ["data", data]])

    async def _listen(self) -> None:
        while (message := await self.read()) is not None:
            self.study_finished |= "Done: " in message
            if counts := _PICTURES.findall(message):
                await self._tell(self._shell, {"pictures": int(counts[-1])})
                self._pictured.set()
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
        await self._tell(self._slider, {"text": repr(gamma1), "edit": self._edits, "dragging": dragging})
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
        await self._tell(self._slider, {"text": repr(gamma1), "edit": self._edits})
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
        await self._tell(self._shell, {"query": query, "turn": self._edits})

    async def close(self) -> None:
        await self._tell(self._shell, "leave")
        self.socket.close()
        await self._listener
