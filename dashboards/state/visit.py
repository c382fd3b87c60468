"""One open page's dealings with the service. Work happens elsewhere; results return to the page's thread."""

import asyncio
import logging
import math
import time
from collections.abc import Callable, Collection, Hashable
from concurrent.futures import Future
from functools import partial
from typing import Any, TypeVar

import param

from dashboards.server.service import Service
from tricomi_core.failures import TricomiError
from tricomi_core.runtime.pool import settled

T = TypeVar("T")
Later = Callable[[Callable[[], object]], object]
_CROWDED_SECONDS = 0.3  # about what a move takes


def explained(failure: BaseException) -> TricomiError:
    """A failure as the page may show it. An unexpected one goes to the log."""
    if isinstance(failure, TricomiError):
        return failure
    logging.getLogger(__name__).error("Unexpected failure", exc_info=failure)
    cause = f"Something failed unexpectedly ({type(failure).__name__})"
    return TricomiError.of(cause, "the server's log has the details")


class Visit(param.Parameterized):
    """One page's requests to the service, and the pace of its pictures.

    Requests run in named channels. A new request cancels its channel's last one, so the latest wins.
    """

    busy = param.Boolean(False)
    has_scrolled = param.Boolean(True, doc="Until it has, what lies out of sight need not be built.")
    failures = param.Dict({}, doc="That of each channel whose latest request failed.")
    pictures = param.Integer(0, doc="How many have been sent to the browser.")
    awaited = param.Integer(0, doc="The picture of which the browser is asked to say that it has it.")

    def __init__(self, service: Service, later: Later, patience: float = 0) -> None:
        """`later` may be called from any thread, and runs its argument on the page's.

        `patience` is the time in seconds for which `soon` waits. It needs an event loop.
        """
        param.Parameterized.__init__(self)
        self.service, self.later = service, later
        self.owner = object()
        self.on_leaving: list[Callable[[], object]] = []
        self._latest: dict[str, Future[Any]] = {}
        self._quiet: set[str] = set()
        self.pictures_seen = math.inf  # until a browser reports on them, none is ever behind
        self.asked_at = -math.inf
        self._held: dict[str, Callable[[], object]] = {}
        self._patience, self._delivering = patience, False
        self._postponed: dict[Callable[[], object], None] = {}  # in order, and each once
        self._timer: asyncio.TimerHandle | None = None
        self._announced = 0  # the pictures as of the last `hurry`

    @property
    def crowded(self) -> bool:
        """Whether another visitor has just asked for a result. What can wait then does."""
        since = time.monotonic() - _CROWDED_SECONDS
        return any(other.asked_at > since and other is not self for other in self.service.visits)

    @property
    def moving(self) -> bool:
        """Whether it awaits what it has only just asked for."""
        return bool(self.busy) and time.monotonic() - self.asked_at < _CROWDED_SECONDS

    def request(
        self,
        channel: str,
        future: Future[T],
        then: Callable[[T], object],
        quiet: bool = False,
        failed: Callable[[TricomiError], object] | None = None,
    ) -> None:
        """Await a future in a channel.

        `then` gets the result, unless it has been superseded. Quiet requests show their own progress.
        A failure is reported, unless `failed` takes it.
        """
        if previous := self._latest.get(channel):
            previous.cancel()
        self._latest[channel] = future
        if future.done():
            self._deliver(channel, future, then, failed)
            return
        if quiet:
            self._quiet.add(channel)
        else:
            self.asked_at = time.monotonic()
            self.busy = True
        future.add_done_callback(lambda done: self.later(partial(self._deliver, channel, done, then, failed)))

    def in_thread(self, channel: str, work: Callable[[], T], then: Callable[[T], object]) -> None:
        self.request(channel, self.service.in_thread(work), then)

    def soon(self, action: Callable[[], object]) -> None:
        """Act together with the result that is awaited, or after a moment. So a quick move is one message."""
        self._postponed[action] = None
        if not self._patience or not (self.busy or self._delivering):
            self.hurry()
        elif self._timer is None:
            self._timer = asyncio.get_running_loop().call_later(self._patience, self.later, self.hurry)

    def hurry(self) -> None:
        """Do now what was to be done `soon`."""
        if self._timer:
            self._timer.cancel()
        postponed, self._postponed, self._timer, self._announced = self._postponed, {}, None, self.pictures
        for action in postponed:
            action()

    def _paced(self, channel: str, action: Callable[[], object]) -> None:
        """Act once the browser has every picture sent so far. Until then a later action replaces this.

        So a slow link carries the latest picture, and never a queue of old ones.
        """
        if self.pictures_seen >= self.pictures:
            action()
        else:
            self._held[channel] = action
            self.busy |= channel not in self._quiet
            self.awaited = self.pictures
            self.hurry()

    def draw(
        self,
        channel: str,
        work: Callable[[], T],
        then: Callable[[T], object],
        key: Hashable = None,
        ready: T | None = None,
    ) -> None:
        """Send a picture at the browser's pace. Unless it is `ready`, `work` makes it, once for each key."""

        def send(result: T) -> None:
            then(result)
            self.pictures += 1

        def start() -> None:
            self.request(
                channel, settled((ready, None)) if ready else self.service.in_thread(work, key), send
            )

        self._paced(channel, start)

    def progress(self, channel: str, send: Callable[[], object]) -> None:
        """Send a picture that is ready, at the browser's pace, and with no sign of being busy."""

        def counted() -> None:
            self._quiet.discard(channel)  # each run has its own
            send()
            self.pictures += 1
            self.hurry()

        self._quiet.add(channel)
        self._paced(channel, counted)

    def saw(self, pictures: int) -> None:
        """The browser's word that it has this many pictures. It comes with an edit, or if awaited."""
        self.pictures_seen = pictures
        while self._held and self.pictures_seen >= self.pictures:
            self._held.pop(next(iter(self._held)))()
        if self._held:  # behind a picture that has been sent since the browser was asked
            self.awaited = self.pictures
            self.hurry()
        self._settle()

    def drop(self, *channels: str) -> None:
        for channel in channels:
            self._held.pop(channel, None)
            if future := self._latest.pop(channel, None):
                future.cancel()
            self.report(channel, None)
        self._settle()

    def report(self, channel: str, failure: TricomiError | None) -> None:
        if str(failure) != str(self.failures.get(channel)):
            others = {name: own for name, own in self.failures.items() if name != channel}
            self.failures = others | ({channel: failure} if failure else {})

    def forget_failures(self, but: Collection[str]) -> None:
        """Take back the failures of all channels but some."""
        for channel in self.failures.keys() - {*but}:
            self.report(channel, None)

    def awaits(self, channel: str) -> bool:
        return channel in self._latest

    def _settle(self) -> None:
        if self._delivering:  # the result may yet lead to another request
            return
        if {*self._latest, *self._held} <= self._quiet and self.busy:
            self.busy = False
        if not self.busy or self._announced != self.pictures:
            self.hurry()

    def _deliver(
        self,
        channel: str,
        future: Future[T],
        then: Callable[[T], object],
        failed: Callable[[TricomiError], object] | None,
    ) -> None:
        if self._latest.get(channel) is not future or future.cancelled():
            return
        del self._latest[channel]
        is_nested, self._delivering = self._delivering, True
        try:
            failure = future.exception()
            if failure and failed:
                failed(explained(failure))
                return
            self.report(channel, explained(failure) if failure else None)
            if not failure:
                then(future.result())
        finally:
            self._delivering = is_nested
            self._settle()

    def leave(self) -> None:
        """The tab has closed: stop all of its work."""
        while self._latest:
            self._latest.popitem()[1].cancel()
        while self.on_leaving:
            self.on_leaving.pop()()
