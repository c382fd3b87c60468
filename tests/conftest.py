import gc
import json
from contextlib import ExitStack
from functools import cache
from pathlib import Path
from types import SimpleNamespace

import numpy as np
import pytest
from hypothesis import settings
from scipy.stats import qmc

from tricomi_core import Method, Problem, solve
from tricomi_core.cases.fields import SPACES
from tricomi_core.cases.readers import domain
from tricomi_core.cli import main
from tricomi_core.runtime.pool import LocalPool
from tricomi_core.studies import running

settings.register_profile("seeded", derandomize=True, deadline=None, database=None, max_examples=300)
settings.load_profile("seeded")


SLOWEST_FIRST = (
    "browser",
    "test_packaging",
    "test_docs",
    "test_reproduce",
    "results",
    "dashboards",
    "cli",
    "exports",
    "runtime",
    "studies",
)


def pytest_collection_modifyitems(items):
    """So that both test processes end together."""
    items.sort(key=lambda item: [name not in item.nodeid.partition("::")[0] for name in SLOWEST_FIRST])
    gc.freeze()  # or each collection walks all the libraries that the tests have imported


@pytest.fixture(autouse=True)
def cache_folder(tmp_path, monkeypatch):
    """Each test starts with no results."""
    (tmp_path / "cache").mkdir()
    monkeypatch.setenv("TRICOMI_CACHE_DIR", str(tmp_path / "cache"))
    return tmp_path / "cache" / "tricomi-results"


@pytest.fixture(scope="session")
def lasting_pool():
    """A function that gives this process's one worker, started on first use."""
    with ExitStack() as stack:

        @cache
        def pool():
            started = LocalPool(1)
            stack.callback(started.close)
            return SimpleNamespace(workers=1, submit=started.submit, close=lambda: None)

        yield pool


@pytest.fixture(autouse=True)
def shared_worker(request, lasting_pool, monkeypatch):
    """Sweeps share a worker, as each takes seconds to start. The mark `own_workers` opts out."""
    if not request.node.get_closest_marker("own_workers"):
        monkeypatch.setattr(running, "LocalPool", lambda *_, **__: lasting_pool())


@pytest.hookimpl(trylast=True)
def pytest_generate_tests(metafunc):
    """A test that takes `space` runs in each. They run in a row, and so share their mesh and forms."""
    if "space" in metafunc.fixturenames:
        metafunc.parametrize("space", list(SPACES))


@pytest.fixture
def convergence():
    """The fitted slope of a norm over some mesh sizes, and its value on the last."""

    def measure(problem, norm, sizes, **method):
        errors = [getattr(solve(problem, Method(h=h, **method)).errors, norm) for h in sizes]
        return np.polyfit(np.log(sizes), np.log(errors), 1)[0], errors[-1]

    return measure


@pytest.fixture
def tricomi(capsys):
    """Runs the command, and gives its exit status, output and messages."""

    def run(*arguments):
        status = main([str(argument) for argument in arguments])
        return status, *capsys.readouterr()

    return run


# u by least squares on exact solutions with poles outside the domain, which needs no mesh. It is given at
# those of Halton's first thousand points that lie inside. Two sizes of that fit agree to 2e-8 in relative L²,
# and for the root to 5e-7. For the narrow source the fit has Airy modes too, which carry its beams.
FIELDS = json.loads((Path(__file__).parent / "true_fields.json").read_text(encoding="utf-8"))


@pytest.fixture
def known():
    """By name, a problem that is given by its data, and what gives a solution's true relative L² error."""

    def named(name):
        problem, values = Problem(**FIELDS[name]["problem"]), np.array(FIELDS[name]["values"].split(), float)
        shape, (s, t) = domain(problem), qmc.Halton(2, scramble=False).random(1001)[1:].T
        x, y = 2 * s - 1, shape.y_c + t * (shape.roof.top - shape.y_c)
        x, y = (part[shape.contains(x, y)] for part in (x, y))
        return problem, lambda solution: np.linalg.norm(solution(x, y) - values) / np.linalg.norm(values)

    return named
