"""One open page's dealings with the service. Work happens elsewhere; results return to the page's thread."""

import logging
from collections.abc import Callable
from concurrent.futures import Future
from functools import partial
from typing import Any, TypeVar

import param

from dashboards.server.service import Service
from tricomi_core.failures import TricomiError

T = TypeVar("T")
Later = Callable[[Callable[[], object]], object]


def explained(failure: BaseException) -> str:
    if isinstance(failure, TricomiError):
        return str(failure)
    logging.getLogger(__name__).error("Unexpected failure", exc_info=failure)
    return f"Something failed unexpectedly ({type(failure).__name__}); the server's log has the details."


class Visit(param.Parameterized):
    """Requests run in named channels. A new request cancels its channel's last one, so the latest wins."""

    busy = param.Boolean(False)
    failures = param.Dict({}, doc="The message of each channel whose latest request failed.")

    def __init__(self, service: Service, later: Later) -> None:
        """`later` may be called from any thread, and runs its argument on the page's."""
        param.Parameterized.__init__(self)
        self.service, self.later = service, later
        self.owner = object()
        self.on_leaving: list[Callable[[], object]] = []
        self._latest: dict[str, Future[Any]] = {}
        self._quiet: set[str] = set()

    def request(
        self, channel: str, future: Future[T], then: Callable[[T], object], quiet: bool = False
    ) -> None:
        """`then` gets the result, unless it has been superseded. Quiet requests show their own progress."""
        if previous := self._latest.get(channel):
            previous.cancel()
        self._latest[channel] = future
        if future.done():
            self._deliver(channel, future, then)
            return
        if quiet:
            self._quiet.add(channel)
        else:
            self.busy = True
        future.add_done_callback(lambda done: self.later(partial(self._deliver, channel, done, then)))

    def in_thread(self, channel: str, work: Callable[[], T], then: Callable[[T], object]) -> None:
        self.request(channel, self.service.threads.submit(work), then)

    def drop(self, *channels: str) -> None:
        for channel in channels:
            if future := self._latest.pop(channel, None):
                future.cancel()
            self.report(channel, None)
        self._settle()

    def report(self, channel: str, message: str | None) -> None:
        others = {name: text for name, text in self.failures.items() if name != channel}
        self.failures = others | ({channel: message} if message else {})

    def _settle(self) -> None:
        if self._latest.keys() <= self._quiet:
            self.busy = False

    def _deliver(self, channel: str, future: Future[T], then: Callable[[T], object]) -> None:
        if self._latest.get(channel) is not future or future.cancelled():
            return
        del self._latest[channel]
        try:
            failure = future.exception()
            self.report(channel, explained(failure) if failure else None)
            if not failure:
                then(future.result())
        finally:
            self._settle()

    def leave(self) -> None:
        """The tab has closed: stop all of its work."""
        while self._latest:
            self._latest.popitem()[1].cancel()
        for stop in self.on_leaving:
            stop()
