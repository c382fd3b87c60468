"""The queue of arriving visitors, and the seats of those who are in."""

import asyncio
import gc
import logging
import time
from collections import deque
from collections.abc import Callable
from contextlib import suppress
from dataclasses import dataclass, field
from functools import partial
from typing import Any

import panel as pn

from dashboards.entrance.stock import Stock
from dashboards.server.connections import FULL
from dashboards.server.service import Service
from dashboards.state.model import State

_LOADING_AT_ONCE = 2  # more would fill the hall's link with scripts, ahead of everyone's pictures
_TURN_SECONDS = 1.5  # a slow phone holds up the queue for no longer
CONNECTING_SECONDS = 90  # a page that has not connected by then gives up its seat
_QUIET_SECONDS = 2  # with no request for this long, pages are made ahead
_COURTESY_SECONDS = 0.5  # the longest that an arrival waits for others' moves
_GLANCE_SECONDS = 0.005
_SPARE = 2  # pages beyond those expected, for reloads
_UNSWEPT = 10, 150  # so many pages have left: their memory is freed when it is quiet, or in any case


@dataclass(eq=False)
class Ticket:
    """A place in the queue. `page` gets the HTML, and is cancelled if the visitor goes away."""

    query: str
    page: asyncio.Future[str] = field(default_factory=asyncio.Future)


class Lobby:
    """Lets visitors in, in order and a few at a time, and makes pages ahead while nobody is waiting."""

    def __init__(self, service: Service, build: Callable[[], State], expected: int) -> None:
        """`build` fills the current session's document. Pages are kept ready for `expected` visitors."""
        self._service, self._build, self._expected = service, build, expected
        self._queue: deque[Ticket] = deque()
        self._states: dict[str, State] = {}  # of every page that has not left, by its session's id
        self._loading: dict[str, float] = {}  # since when
        self.stock = Stock(self._states.__getitem__)
        self._departures, self._has_refused = 0, False
        self._news = asyncio.Event()

    @property
    def visitors(self) -> int:
        return len(self._states) - len(self.stock.pages) + len(self._queue)

    def turns_away(self) -> bool:
        """Whether a newcomer is refused. The first time, the log says so."""
        is_full = self.visitors >= self._service.limits.max_visitors
        if is_full and not self._has_refused:
            self._has_refused = True
            logging.getLogger(__name__).warning(
                "Visitors are being turned away; --max-visitors sets the limit."
            )
        return is_full

    def furnish(self) -> Any:
        """Bokeh's application: fill a new session. One that comes by the socket alone needs a seat too."""
        document: Any = pn.state.curdoc
        name = document.session_context.id
        if name != self.stock.making and self.turns_away():
            return pn.pane.Str(FULL)
        self._states[name] = state = self._build()
        state.visit.on_leaving.append(partial(self._left, name))
        document.on_session_destroyed(self._discarded)
        return None

    def join(self, query: str) -> Ticket:
        ticket = Ticket(query)
        ticket.page.add_done_callback(lambda _: self._withdraw(ticket))
        self._queue.append(ticket)
        self._news.set()
        return ticket

    def _withdraw(self, ticket: Ticket) -> None:
        if ticket in self._queue:
            self._queue.remove(ticket)

    def ahead_of(self, ticket: Ticket) -> int:
        return self._queue.index(ticket) if ticket in self._queue else 0

    def connected(self, name: str) -> None:
        self._loading.pop(name, None)
        self._news.set()

    def leave(self, name: str) -> None:
        if state := self._states.get(name):
            state.visit.leave()

    def _left(self, name: str) -> None:
        self._states.pop(name, None)
        self.connected(name)

    def _discarded(self, _: object) -> None:
        self._departures += 1

    async def give_way(self) -> None:
        """Wait, though not for long, until no visitor awaits a move. What follows holds up the server."""
        deadline = time.monotonic() + _COURTESY_SECONDS
        while True:
            await asyncio.sleep(_GLANCE_SECONDS)  # a message needs several turns of the loop to be read
            if time.monotonic() > deadline or not any(visit.moving for visit in self._service.visits):
                return

    async def _admit(self) -> None:
        await self.give_way()
        if not self.stock.pages:
            await self.stock.make()
        elif self._queue:
            ticket, page = self._queue.popleft(), self.stock.pages.popleft()
            self._loading[page.session.id] = time.monotonic()
            page.state.visit.on_leaving.append(page.session.unblock_expiration)
            await page.open(ticket.query)
            if ticket.page.cancelled():
                page.state.visit.leave()
            else:
                ticket.page.set_result(page.html)

    async def _work(self) -> bool:
        """Do the most urgent thing, and say whether there was any."""
        now = time.monotonic()
        for name in [name for name, since in self._loading.items() if now - since > CONNECTING_SECONDS]:
            self.leave(name)
        loading = sum(now - since < _TURN_SECONDS for since in self._loading.values())
        asked_at = max((visit.asked_at for visit in self._service.visits), default=0)
        is_quiet = not loading and not self._queue and now - asked_at > _QUIET_SECONDS
        wanted = max(self._expected - self.visitors, min(self._expected, _SPARE))
        if self._queue and (loading < _LOADING_AT_ONCE or not self.stock.pages):
            await self._admit()
        elif self._departures >= _UNSWEPT[not is_quiet]:
            self._departures = 0
            gc.unfreeze()
            gc.collect()
            gc.freeze()
        elif is_quiet and len(self.stock.pages) < wanted:
            await self.stock.make()
        else:
            return False
        return True

    async def run(self) -> None:
        """Work until the server stops."""
        while True:
            self._news.clear()
            if await self._work():
                await asyncio.sleep(0 if self._queue else 4 * _GLANCE_SECONDS)
            else:
                with suppress(TimeoutError):
                    await asyncio.wait_for(self._news.wait(), _TURN_SECONDS / 5)
