import queue

import pytest

from dashboards.server.limits import Limits
from dashboards.server.service import Service
from dashboards.state.lessons import load_lessons
from dashboards.state.model import State
from dashboards.state.visit import Visit


@pytest.fixture(scope="session")
def service(tmp_path_factory):
    with pytest.MonkeyPatch.context() as patch:
        patch.setenv("TRICOMI_CACHE_DIR", str(tmp_path_factory.mktemp("cache")))
        started = Service(Limits(), 1)
    yield started
    started.close()


class Visitor:
    """A state, with a queue in place of the page's event loop."""

    def __init__(self, service, query):
        self.events = queue.SimpleQueue()
        self.state = State(Visit(service, self.events.put), load_lessons(), query)

    def settle(self, until=lambda: True):
        while self.state.visit.busy or not until():
            self.events.get(timeout=120)()
        return self.state


@pytest.fixture
def visitor(service):
    return lambda query="": Visitor(service, query)
