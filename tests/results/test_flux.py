"""Flux and Robin data on the roof. The true values are by rational least squares, with no mesh."""

import pytest

from tricomi_core import InputError, Method, Problem, solve


@pytest.mark.parametrize(
    ("fields", "true", "tolerance"),
    [
        ({"flux0": 0}, (-1.29280894, -1.25121126), 1e-4),
        ({"robin": 2}, (-0.51662055, -0.66225874), 1e-4),
        ({"flux0": 0, "roof": "0.7(1 - x^2)"}, (-1.75088247,), 1e-4),
        ({"flux0": 0, "d": 1.5}, (-2.372276,), 1e-4),  # an admissible multiplier is 0.6% wrong here
        ({"flux_on": "x > 0"}, (-0.36589655, -0.51408931), 5e-4),
        ({"flux_on": "x < 0"}, (-0.57640226, -0.78046755), 5e-4),
    ],
    ids=str,
)
def test_a_uniform_source_has_its_true_values(fields, true, tolerance):
    solution = solve(Problem(source="1", **fields))
    for text, expected in zip(("u(0, 0)", "u(0.2, -0.5)"), true, strict=False):
        value, error = solution.measure(text)
        assert abs(value - expected) <= min(error, tolerance * abs(expected))
    assert ["proves nothing for flux data" in each for each in solution.warnings] == [True]


def test_a_flux_that_jumps_is_the_flux_of_the_solution():
    problem = Problem(flux0="x > 0.4")
    solution = solve(problem, Method(h=0.2))
    assert solution.measure("along0(K u_x n_x + u_y n_y)").value == pytest.approx(0.6 * 1.25**0.5, rel=1e-3)
    assert len(solution.warnings) == 1


def test_data_that_are_not_imposed_do_not_disagree():
    assert len(solve(Problem(dirichlet1="1", robin=1), Method(p=3, h=0.3)).warnings) == 1


def test_a_flux_at_a_vertical_left_end_is_refused_and_the_advice_works():
    with pytest.raises(InputError, match=r"may not reach \(−1, 0\).* flux_on = x > -0.5"):
        Problem(preset="normal-curve", flux0=0, source="1")
    solution = solve(Problem(preset="normal-curve", flux_on="x > -0.5"), Method(h=0.2))
    assert solution.estimate.l2_relative < 2e-3


@pytest.mark.parametrize(
    ("fields", "cause"),
    [
        ({"flux_on": "x"}, "flux_on: it is not a condition"),
        ({"flux_on": "sin(40 x) > 0"}, "at most 12"),
        ({"flux0": "1/x"}, "flux0: it is not finite"),
        ({"flux0": "0", "exact": "x"}, "follows from the exact solution"),
    ],
)
def test_bad_flux_data_are_refused_with_the_cause(fields, cause):
    with pytest.raises(InputError, match=cause):
        Problem(**fields)


def test_a_condition_that_holds_nowhere_is_told():
    solution = solve(Problem(source="1", flux_on="x > 2"), Method(p=3, h=0.3))
    assert "holds nowhere" in solution.warnings[-1]
    assert solution(0, 0) == pytest.approx(-0.28625, abs=1e-3)


def test_a_jump_of_robin_is_graded_like_one_of_the_flux():
    alone, with_flux = (
        solve(Problem(source="1", robin="10(x > 0.3)", flux0=flux0), Method(h=0.2)).measure("u(0, 0)")
        for flux0 in ("0", "1e-9(x > 0.3)")
    )
    assert abs(alone.value - with_flux.value) < 1e-8
    assert alone.error < 5e-4


@pytest.mark.parametrize(
    "fields",
    [
        {"flux0": "1000 exp(-1e6 (x - 0.3)^2)"},
        {"robin": "1000 exp(-1e6 (x - 0.3)^2)"},
        {"terms": "-1e4 ((x - 0.3)^2 + (y - 0.1)^2 < 0.005^2) u"},
    ],
)
def test_a_narrow_peak_is_named(fields):
    solution = solve(Problem(source="1", **fields), Method(p=3, h=0.3))
    assert (solution.status, solution.warnings[0].partition(": its peak")[0]) == ("unresolved", *fields)


def test_a_low_lid_can_be_insulated():
    solution = solve(Problem(source="1", roof="0.1", flux_on="y == 0.1"), Method(h=0.2))
    assert solution.estimate.l2_relative < 0.01
