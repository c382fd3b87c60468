import pytest

from dashboards.state.handles import constant_pairs, handles_of, roundest
from tricomi_core import Problem


@pytest.mark.parametrize(
    ("value", "slack", "expected"),
    [
        (0.013, 0.02, 0),
        (-0.013, 0.02, 0),
        (0.243, 0.02, 0.25),
        (0.3123, 0.02, 0.3),
        (0.3312, 0.005, 0.33),
        (1234.4, 0.7, 1235),
        (3.04e-7, 1e-8, 3e-7),
        (0.1 + 0.2, 0, 0.3),
        (0.123456, 0, 0.123456),
    ],
)
def test_a_place_is_rounded_within_its_slack(value, slack, expected):
    assert repr(roundest(value, slack)) == repr(float(expected))


@pytest.mark.parametrize(
    ("source", "pairs"),
    [
        ("exp(-(x-a)^2-(y-b)^2)", [("a", "b")]),
        ("(b-y)(a-x)", [("a", "b")]),
        ("hypot(x-a, y-b) - hypot(x-c, y-k)", [("a", "b"), ("c", "k")]),
        ("hypot(x-a, y-b) - hypot(x-c, y-b)", [("a", "b"), ("c", "b")]),
        ("(x-a)(y-a) + b", []),
        ("(x+a)(y-b)", []),
        ("(x-2a)(y-b)", []),
    ],
)
def test_the_constants_that_are_a_point(source, pairs):
    assert constant_pairs(Problem(source=source, let=dict.fromkeys("abck", 0.1))) == pairs


def test_a_problems_handles_and_what_they_set():
    measures = {"slope": "u_y(0.5, 0)", "follower": "u(x0, y0)"}
    handles = {handle.name: handle for handle in handles_of(Problem(preset="source", measure=measures))}
    assert {name: (each.x, each.y) for name, each in handles.items()} == {
        "d": (0, 0.5),
        "centre": (0, 0),
        "slope": (0.5, 0),
        "x0, y0": (-0.2, -0.6),
    }
    assert handles["slope"].settings(0.1, -0.2) == {"measure.slope": "u_y(0.1, -0.2)"}
    assert handles["x0, y0"].settings(0.1, -0.2) == {"let.x0": "0.1", "let.y0": "-0.2"}


@pytest.mark.parametrize("fields", [{"roof": "normal"}, {"roof": "1 - x^2"}, {"d": "a/2", "let": {"a": 1}}])
def test_a_roof_that_sets_its_own_height_has_no_handle(fields):
    assert handles_of(Problem(**fields)) == []
