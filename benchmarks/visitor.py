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

_PATIENCE = 120
_ERROR = re.compile(r"value=&quot;([^&]+)&quot; data-name=&quot;l2&quot;")
_ALERT = re.compile(r"alert error&quot;[^;]*;alert&quot;&gt;([^&]+)")


def _objects(node: Any) -> Iterator[dict[str, Any]]:
    if isinstance(node, dict):
        if node.get("type") == "object":
            yield node
        node = list(node.values())
    if isinstance(node, list):
        for child in node:
            yield from _objects(child)


class Visitor:
    def __init__(self) -> None:
        self.errors: asyncio.Queue[float | str] = (
            asyncio.Queue()
        )  # each L² error shown, or a failure's message
        self.study_finished = False
        self._edits = 0
        self._socket: WebSocketClientConnection

    async def open(self, url: str) -> None:
        with closing(AsyncHTTPClient(force_instance=True)) as client:  # the shared one admits ten at a time
            page = await client.fetch(url, connect_timeout=_PATIENCE, request_timeout=_PATIENCE)
        token = re.findall(r'"token":\s*"([^"]+)"', page.body.decode())[0]
        root = url.partition("?")[0]
        request = HTTPRequest(
            root.replace("http", "ws", 1) + "ws",
            headers={"Origin": root},
            connect_timeout=_PATIENCE,
            request_timeout=_PATIENCE,
        )
        self._socket = await websocket_connect(request, subprotocols=["bokeh", token], max_message_size=2**26)
        await self._await_text('"ACK"')
        await self._send("PULL-DOC-REQ", {})
        models = list(_objects(json.loads(await self._await_text('"roots"'))))
        self._slider = next(model["id"] for model in models if self._label(model) == "γ₁")
        self._shell = next(
            model["id"] for model in models if model.get("attributes", {}).get("name") == "shell"
        )
        self._listener = asyncio.create_task(self._listen())
        await self._event("document_ready", [])

    async def _await_text(self, part: str) -> str:
        while (message := await self._socket.read_message()) is not None:
            if isinstance(message, str) and part in message:
                return message
        raise ConnectionError("The server closed the connection.")

    @staticmethod
    def _label(model: dict[str, Any]) -> object:
        data = model.get("attributes", {}).get("data", {})
        return data.get("attributes", {}).get("label")

    async def _send(self, kind: str, content: dict[str, Any]) -> None:
        for part in ({"msgid": uuid.uuid4().hex, "msgtype": kind}, {}, content):
            await self._socket.write_message(json.dumps(part))

    async def _event(self, name: str, entries: list[list[Any]]) -> None:
        event = {"type": "event", "name": name, "values": {"type": "map", "entries": entries}}
        await self._send(
            "PATCH-DOC", {"events": [{"kind": "MessageSent", "msg_type": "bokeh_event", "msg_data": event}]}
        )

    async def _listen(self) -> None:
        while (message := await self._socket.read_message()) is not None:
            if isinstance(message, str):
                self.study_finished |= "Done: " in message
                # The headline figure; the table under the fields repeats it.
                if "tiles" in message and (shown := _ERROR.search(message)):
                    self.errors.put_nowait(float(shown[1]))
                if alert := _ALERT.search(message):
                    self.errors.put_nowait(alert[1])

    async def move(self, gamma1: float) -> tuple[float, float | str]:
        """The wait, and what the page then showed."""
        while not self.errors.empty():
            self.errors.get_nowait()
        self._edits += 1
        start = time.perf_counter()
        edit = {"type": "map", "entries": [["text", repr(gamma1)], ["edit", self._edits]]}
        await self._event("data_event", [["model", {"id": self._slider}], ["data", edit]])
        shown = await asyncio.wait_for(self.errors.get(), _PATIENCE)
        return time.perf_counter() - start, shown

    async def close(self) -> None:
        await self._event("data_event", [["model", {"id": self._shell}], ["data", "leave"]])
        self._socket.close()
        await self._listener
