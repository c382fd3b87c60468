import asyncio
from unittest.mock import Mock

from bokeh.document import Document
from panel.io import document

from dashboards.server.outbox import mend_outbox


def test_a_message_that_is_queued_as_the_last_one_leaves_is_sent_too(monkeypatch):
    mend_outbox()
    doc, connection, sent = Document(), Mock(_socket=object()), []
    connection.protocol.create = lambda kind, events: events

    async def send_two():
        written = asyncio.Future()
        monkeypatch.setitem(
            document.extra_socket_handlers, object, lambda _, msg: sent.extend(msg) or [written]
        )
        document.schedule_write_events(doc, [connection], ["first"])
        await asyncio.sleep(0)
        written.set_result(None)
        document.schedule_write_events(doc, [connection], ["second"])
        await asyncio.gather(*asyncio.all_tasks() - {asyncio.current_task()})

    asyncio.run(send_two())
    assert sent == ["first", "second"]
