import asyncio
import gzip
from types import SimpleNamespace

import pytest
from isal import igzip
from tornado.httputil import HTTPHeaders
from tornado.websocket import _WebSocketParams

from dashboards.server.compression import Compression, SparingProtocol


def through_compression(chunks, accepted="gzip", status=200, kind="application/javascript", left_after=None):
    request = SimpleNamespace(path="/static/a.js", method="GET", headers={"Accept-Encoding": accepted})
    length = str(sum(map(len, chunks)))
    headers = HTTPHeaders({"Content-Type": kind, "Etag": str(hash(tuple(chunks))), "Content-Length": length})
    chunks = chunks[:left_after]
    transform = Compression(request)
    first = transform.transform_first_chunk(status, headers, chunks[0], False)[2]
    return headers, first + b"".join(transform.transform_chunk(part, not part) for part in [*chunks[1:], b""])


def test_a_script_is_compressed_once_and_again_when_it_changes():
    for letter, is_known in ((b"a", False), (b"a", True), (b"b", False)):
        headers, body = through_compression([letter * 2000, b"end"])
        assert gzip.decompress(body) == letter * 2000 + b"end"
        assert headers.get("Content-Length") == (str(len(body)) if is_known else None)


def test_an_abandoned_download_is_not_kept_for_the_next_visitor():
    chunks = [b"c" * 2000, b"more", b"end"]
    through_compression(chunks, left_after=2)
    assert gzip.decompress(through_compression(chunks)[1]) == b"".join(chunks)


@pytest.mark.parametrize(
    "reason",
    [
        *({"accepted": text} for text in ("", "gzip;q=0", "*, GZIP; q=0.00", "*;q=0")),
        {"status": 206},
        {"kind": "image/png"},
    ],
)
def test_what_must_not_be_compressed_is_not(reason):
    headers, body = through_compression([b"a" * 2000], **reason)
    assert (body, "Content-Encoding" in headers) == (b"a" * 2000, False)


@pytest.mark.parametrize("accepted", ["br, gzip;q=0.5", "*", "gzip;q=0.001, *;q=0"])
def test_a_gzipped_file_does_not_share_the_plain_ones_strong_tag(accepted):
    (zipped, _), (plain, _) = (through_compression([b"a" * 2000], text) for text in (accepted, "identity"))
    assert (zipped["Content-Encoding"], zipped["Etag"]) == ("gzip", f"W/{plain['Etag']}")


def test_a_socket_deflates_text_and_arrays_but_not_what_is_deflated_already():
    frames, options = [], _WebSocketParams(compression_options={})
    protocol = SparingProtocol(None, False, options)
    protocol._create_compressors("server", {}, {})
    protocol.stream = SimpleNamespace(write=frames.append, closed=bool)
    picture = igzip.compress(bytes(5000))

    async def send():
        for message, binary in ((picture, True), (bytes(5000), True), ("x" * 5000, False)):
            protocol.write_message(message, binary).cancel()

    asyncio.run(send())
    assert [bool(frame[0] & protocol.RSV1) for frame in frames] == [False, True, True]
    assert frames[0].endswith(picture)
