import gzip

import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st

from dashboards.plots.field import value_text
from dashboards.server.frames import packed
from tricomi_core import Method, Problem, solve
from tricomi_core.exports.charts import log_ticks
from tricomi_core.results.sampling import LEVELS


@pytest.mark.parametrize("size", [1e-200, 1, 1e200])
def test_packing_keeps_every_colour_and_every_jump(size):
    values = np.random.default_rng(0).uniform(-1.2, 1.2, (30, 40))
    values[3, 4], values[5, 6] = np.nan, np.inf
    inside = np.ones(values.shape, bool)
    inside[7], values[7] = False, np.nan
    content = packed(inside, size * values[inside], (-size, size))
    steps = np.frombuffer(gzip.decompress(content), np.uint8).reshape(30, 40)
    expected = np.digitize(values, np.linspace(-1, 1, LEVELS + 1)[1:-1]) + 1
    np.testing.assert_array_equal(
        steps.cumsum(axis=0, dtype=np.uint8), np.where(np.isnan(values), 0, expected)
    )


def test_hover_gives_no_digits_for_round_off_or_outside():
    solution = solve(Problem(preset="polynomial"), Method(p=3, h=0.5))
    assert value_text(solution, "solution", 0.25, -0.5) == "0.3125000000000 ± 4e−13"
    assert value_text(solution, "error", 0.25, -0.5) == "only round-off"
    assert value_text(solution, "solution", 0.9, -1) == "outside the domain"


@given(st.floats(-30, 30), st.floats(0.005, 40))
def test_a_log_axis_has_enough_ticks_and_not_too_many(start, decades):
    low, high = 10**start, 10 ** (start + decades)
    ticks = log_ticks(low, high)
    assert 3 <= len(ticks) <= 8
    assert low <= min(ticks) < max(ticks) <= high
