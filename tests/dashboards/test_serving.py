import asyncio
import gzip
import time
from types import SimpleNamespace

import pytest
from bokeh.core.property.descriptors import PropertyDescriptor
from bokeh.models import ColumnDataSource, Label, Title
from bokeh.themes import Theme
from tornado.httputil import HTTPHeaders

from dashboards.server.arrivals import Turnstile
from dashboards.server.compression import Compression
from dashboards.server.defaults import remembered_default


def through_compression(chunks, accepted="gzip", status=200, kind="application/javascript"):
    request = SimpleNamespace(path="/static/a.js", method="GET", headers={"Accept-Encoding": accepted})
    headers = HTTPHeaders({"Content-Type": kind, "Etag": str(hash(tuple(chunks))), "Content-Length": "1"})
    transform = Compression(request)
    first = transform.transform_first_chunk(status, headers, chunks[0], False)[2]
    return headers, first + b"".join(transform.transform_chunk(part, not part) for part in [*chunks[1:], b""])


def test_a_script_is_compressed_once_and_again_when_it_changes():
    for letter, is_known in ((b"a", False), (b"a", True), (b"b", False)):
        headers, body = through_compression([letter * 2000, b"end"])
        assert gzip.decompress(body) == letter * 2000 + b"end"
        assert headers.get("Content-Length") == (str(len(body)) if is_known else None)


@pytest.mark.parametrize("reason", [{"accepted": ""}, {"status": 206}, {"kind": "image/png"}])
def test_what_must_not_be_compressed_is_not(reason):
    headers, body = through_compression([b"a" * 2000], **reason)
    assert (body, "Content-Encoding" in headers) == (b"a" * 2000, False)


def test_a_visitor_is_served_between_two_arrivals():
    visit, order = SimpleNamespace(busy=False), []
    turnstile = Turnstile(SimpleNamespace(visits=[visit]))

    async def arrive():
        await turnstile.on_session_created(None)
        time.sleep(0.5)
        order.append("page")
        turnstile.modify_document(None)

    async def move():
        visit.busy = True
        for _ in range(10):  # a move takes several turns of the loop
            await asyncio.sleep(0)
        order.append("move")
        visit.busy = False

    async def everyone():
        await asyncio.gather(arrive(), arrive(), arrive(), move())

    asyncio.run(everyone())
    assert order == ["page", "move", "page", "page"]


def test_remembered_defaults_are_bokehs_own(monkeypatch):
    def defaults():
        themed = Title()
        Theme(json={"attrs": {"Title": {"text_font_size": "99px"}}}).apply_to_model(themed)
        return [model.properties_with_values() for model in (Title(), themed, Title(), Label(x=0, y=0))]

    expected = defaults()
    monkeypatch.setattr(PropertyDescriptor, "_get_default", remembered_default)
    assert defaults() == defaults() == expected
    assert ColumnDataSource().selected is not ColumnDataSource().selected
