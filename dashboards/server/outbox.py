"""A mend for Panel's queue of messages that wait for a busy socket.

In Panel 1.9.6 the task that has sent one batch clears the queue's flag, even if another batch has come
meanwhile. That one's task then finds no flag and gives up, and the page stays busy until its next input.
"""

from functools import cache
from typing import Any

from panel.io import document


@cache
def mend_outbox() -> None:
    """Make each of Panel's sending tasks raise the flag again if messages wait."""
    panel: Any = document
    if not all(hasattr(panel, name) for name in ("_dispatch_msgs", "_WRITE_MSGS", "_WRITE_BLOCK")):
        return  # a later Panel, with another queue
    send = panel._dispatch_msgs

    async def send_what_waits(doc: Any) -> None:
        if doc in panel._WRITE_MSGS:
            panel._WRITE_BLOCK[doc] = True
        await send(doc)

    panel._dispatch_msgs = send_what_waits
