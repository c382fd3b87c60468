"""Compressing what the server sends, and nothing twice: a script is gzipped once for all visitors."""

import gzip
import re
import zlib
from typing import Any

from cachetools import LRUCache
from tornado.httputil import HTTPHeaders, HTTPServerRequest
from tornado.web import OutputTransform
from tornado.websocket import WebSocketProtocol13

_TEXT = re.compile(r"text/|application/(javascript|json)|image/svg")
_SHORTEST = 1024
_GZIPPED = b"\x1f\x8b\x08"  # how a picture begins
_GZIP = 16 + zlib.MAX_WBITS
_STATIC: LRUCache[tuple[str, str], bytes] = LRUCache(32 * 2**20, getsizeof=len)  # by path and ETag


def _accepts_gzip(header: str) -> bool:
    """Whether an Accept-Encoding header gives gzip, or else any coding, a weight above zero."""
    refused = {}
    for entry in header.lower().split(","):
        coding, _, weight = "".join(entry.split()).partition(";")
        refused[coding] = re.fullmatch(r"q=0(\.0*)?", weight) is not None
    return not refused.get("gzip", refused.get("*", True))


class Compression(OutputTransform):
    """A transform that gzips text. Tornado's own would compress the scripts again for each visitor."""

    def __init__(self, request: HTTPServerRequest) -> None:
        self._path = request.path
        self._wanted = request.method == "GET" and _accepts_gzip(request.headers.get("Accept-Encoding", ""))
        self._key: tuple[str, str] | None = None
        self._parts: list[bytes] | None = None  # of a body that is being gathered
        self._length = -1  # that it should have
        self._sent = False
        self._stream: Any = None  # the compressor of a body that is sent as it comes

    def transform_first_chunk(
        self, status_code: int, headers: HTTPHeaders, chunk: bytes, finishing: bool
    ) -> tuple[int, HTTPHeaders, bytes]:
        headers.add("Vary", "Accept-Encoding")
        if self._wanted and status_code in {200, 304} and not headers.get("Etag", "W/").startswith("W/"):
            headers["Etag"] = f"W/{headers['Etag']}"  # a strong one would vouch for the plain file's bytes
        is_text = _TEXT.match(headers.get("Content-Type", "")) and "Content-Encoding" not in headers
        if not (self._wanted and status_code == 200 and is_text and len(chunk) >= _SHORTEST):
            return status_code, headers, chunk
        headers["Content-Encoding"] = "gzip"
        self._length = int(headers.pop("Content-Length", -1))
        if "/static/" in self._path and "Etag" in headers:
            self._key = (self._path, headers["Etag"])
            self._parts = []
        else:
            self._stream = zlib.compressobj(wbits=_GZIP)
        body = self.transform_chunk(chunk, finishing)
        if self._sent or finishing:
            headers["Content-Length"] = str(len(body))
        return status_code, headers, body

    def transform_chunk(self, chunk: bytes, finishing: bool) -> bytes:
        if self._stream:
            ending = zlib.Z_FINISH if finishing else zlib.Z_SYNC_FLUSH
            return bytes(self._stream.compress(chunk) + self._stream.flush(ending))
        if self._parts is None or self._key is None:
            return chunk
        if self._sent:
            return b""
        body = _STATIC.get(self._key)
        if body is None:
            self._parts.append(chunk)
            if not finishing:
                return b""
            body = gzip.compress(whole := b"".join(self._parts))
            if len(whole) == self._length:  # a download that its visitor has left finishes early
                _STATIC[self._key] = body
        self._sent = True
        return body


class SparingProtocol(WebSocketProtocol13):
    """A socket's protocol that does not deflate the pictures, which are deflated already."""

    def write_message(self, message: Any, binary: bool = False) -> Any:
        compressor = self._compressor
        if binary and message[:3] == _GZIPPED:
            self._compressor = None
        try:
            return super().write_message(message, binary)
        finally:
            self._compressor = compressor
