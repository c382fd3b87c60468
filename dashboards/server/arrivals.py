"""Letting a class in without holding up those who are in already."""

import asyncio
import time
from typing import Any

from bokeh.application.handlers import Handler

from dashboards.server.service import Service

_GLANCE_SECONDS = 0.005
_CALM_GLANCES = 4  # in a row: a message that came during a build needs several turns of the loop to be read
_PATIENCE = 2  # in builds


class Turnstile(Handler):  # type: ignore[misc]
    """The queue in which arriving visitors wait for their page to be built.

    Pages are built on the thread that serves everyone, so they take turns with the visitors' moves. After
    each page the next waits until no visitor does, but no longer than two pages take to build.
    """

    def __init__(self, service: Service) -> None:
        super().__init__()
        self._service, self._queue = service, asyncio.Lock()
        self._admitted_at = self._free_at = 0.0

    async def on_session_created(self, session_context: Any) -> None:
        """Wait for this visitor's turn. Bokeh builds the page as soon as this returns."""
        async with self._queue:
            await asyncio.sleep(0)  # the page before this one is then finished
            calm = 0
            while calm < _CALM_GLANCES and (start := time.monotonic()) < self._free_at:
                await asyncio.sleep(_GLANCE_SECONDS)
                worked = time.monotonic() - start > 2 * _GLANCE_SECONDS
                calm = 0 if worked or any(visit.busy for visit in self._service.visits) else calm + 1
            self._admitted_at = time.monotonic()

    def modify_document(self, doc: Any) -> None:
        """Note that a page is built. Bokeh calls this after the page's own handler."""
        now = time.monotonic()
        self._free_at = now + _PATIENCE * (now - self._admitted_at)
