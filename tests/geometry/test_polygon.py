"""Roofs that are polygons: what is read, what is refused, and which points lie under one."""

import numpy as np
import pytest
from matplotlib.path import Path

from tricomi_core import InputError, Problem, check
from tricomi_core.cases.readers import domain
from tricomi_core.geometry.regularity import interior_points

HOOK = [(-1, 1), (1.5, 1), (1, 0.6), (0, 0.6), (0, 0.3), (0.9, 0.3)]


@pytest.mark.parametrize(
    "roof",
    [
        "(-1.5, 0.5), (1, 2)",
        "[(-3/2, 1/2) (a, max(a, 2))]",
        "{{-1.5, 0.5}, {1, 2}}",
        "(-1, 0); ((a - 4)/2, .5); (1, 2a); (1, 0)",
        [(-1.5, 0.5), ("a", 2)],
        np.array([[-1.5, 0.5], [1, 2]]),
    ],
)
def test_corners_are_read_as_people_write_them(roof):
    assert domain(Problem(roof=roof, let={"a": 1})).corners[1:] == [(-1, 0), (-1.5, 0.5), (1, 2), (1, 0)]


@pytest.mark.parametrize(
    ("roof", "cause"),
    [
        ("(1, 1), (-1, 1)", r"crosses itself at \(0, 0.5\)"),
        ("(-1, 1), (1, 1), (0, 1)", r"touches itself at \(0, 1\)"),
        ("(0, 1), (0.5, -0.1)", r"corner 2, \(0.5, -0.1\), is not above the axis"),
        ("(0, 1), (0, 1)", r"corner \(0, 1\) twice"),
        ("(9, 1)", "far from the base"),
        ("(0, 1), (1/0, 1)", "corner 2 is not finite"),
        ("(0, 1), (2, 3, 4)", r"character 10.*as \(x, y\)"),
        ("(0, 1), (1, 1", r"character 9.*as \(x, y\)"),
        ("(0, 1), (1, x)", "character 13"),
        ("(-1, 0), (1, 0)", "its height is 0"),
        ([(at / 41, 1) for at in range(41)], "corner 41; give at most 40"),
    ],
)
def test_a_bad_polygon_is_refused_with_the_place(roof, cause):
    with pytest.raises(InputError, match=f"roof: .*{cause}"):
        Problem(roof=roof)


def test_the_points_under_a_roof_that_overhangs_itself():
    shape, (x, y) = (
        domain(Problem(roof=HOOK)),
        np.random.default_rng(0).uniform([-2, 0], [2, 1.2], (4000, 2)).T,
    )
    inside = Path([(-1, 0), *HOOK, (1, 0)]).contains_points(np.c_[x, y])
    np.testing.assert_array_equal(shape.contains(x, y), inside)
    assert shape.contains(*np.concatenate([shape.outlines()[0], interior_points(shape)]).T).all()


def test_data_must_be_finite_under_the_overhang_and_need_not_be_in_its_notch():
    Problem(roof=HOOK, source="1/((x - 0.5)^2 + (y - 0.45)^2)")
    with pytest.raises(InputError, match=r"not finite at \(1.2, 0.9\)"):
        Problem(roof=HOOK, source="1/((x - 1.2)^2 + (y - 0.9)^2)")


def test_the_side_that_defeats_every_multiplier_is_named():
    assert check(Problem(roof="(-1.4, 0.6), (0, 0.7)"), best=True)["admissible"]
    report = check(Problem(roof="(-1, 1), (0, 1), (0, 0.4), (0.6, 0.4)"), best=True)
    assert "because of the side from (0, 1) to (0, 0.4)" in report["warnings"][0]
