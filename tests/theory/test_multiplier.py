import numpy as np
import pytest

from tricomi_core import Method, Problem, check, solve
from tricomi_core.cases.readers import domain
from tricomi_core.theory.choice import PAPER, best_multiplier
from tricomi_core.theory.conditions import Multiplier, assess
from tricomi_core.theory.regions import failing_boundary, margins_over

COARSE = {"h": 0.25, "p": 3}
TRICOMI = (lambda y: y, lambda y: 1 + 0 * y)
TOMOTIKA = (lambda y: 1 - np.exp(-2 * y), lambda y: 2 * np.exp(-2 * y))


def test_the_papers_multiplier():
    found = assess(domain(Problem()), PAPER)
    assert (found.admissible, found.delta) == (True, 0.25)
    assert found.beta == pytest.approx(2 * 1.5 ** (2 / 3), rel=1e-12)
    assert assess(domain(Problem(d=4 / 7)), PAPER).admissible
    assert assess(domain(Problem(d=4 / 7 + 1e-6)), PAPER).broken == ["A4"]


@pytest.mark.parametrize(
    ("K", "functions", "d", "ratio"),
    [
        ("y", TRICOMI, 0.5, 0.351),
        ("y", TRICOMI, 1, 0.277),
        ("y", TRICOMI, 1.5, 0.111),
        ("1-e^(-2y)", TOMOTIKA, 0.5, 0.0747),
    ],
)
def test_the_best_multiplier_is_best_and_admissible_between_the_samples(K, functions, d, ratio):
    shape = domain(Problem(K=K, d=d))
    best = best_multiplier(shape)
    assert float(f"{best.delta / best.beta:.3g}") == ratio
    assert best.beta == pytest.approx(2.6207, abs=1e-4)

    (b0, b1, c0, c1), (k, slope) = best.multiplier, functions
    t = np.random.default_rng(1).random(200_000)
    y = shape.y_c + t * (d - shape.y_c)
    assert (-k(y) * b1 + slope(y) * (c0 + c1 * y) + k(y) * c1).min() >= best.delta - 1e-9
    y = shape.y_c * t
    assert (b0 + b1 * shape.half_width(y) + (c0 + c1 * y) * np.sqrt(-k(y))).max() <= 0
    x = 2 * t - 1
    assert ((b0 + b1 * x) * d * np.sign(x) + c0 + c1 * d * (1 - np.abs(x))).min() >= 0


def test_the_best_is_the_default_only_where_the_papers_does_not_fit():
    assert solve(Problem(), Method(**COARSE)).multiplier == PAPER
    tall = solve(Problem(d=1), Method(**COARSE))
    assert (tall.multiplier, tall.warnings) == (best_multiplier(domain(Problem(d=1))).multiplier, ())
    assert "A4" in solve(Problem(d=1), Method(b0=-2, **COARSE)).warnings[0]


@pytest.mark.parametrize(("fields", "broken"), [({"K": "y^3"}, "A2"), ({"roof": "ellipse"}, "A4")])
def test_where_none_is_admissible_the_nearest_is_taken_with_a_warning(fields, broken):
    report = check(Problem(**fields), Method(**COARSE))
    assert [name for name, condition in report["conditions"].items() if not condition["holds"]] == [broken]
    assert "No affine multiplier is admissible" in report["warnings"][-1]
    assert report["gamma_star"] is None
    assert (report["delta"] == 0) == (broken == "A2")


@pytest.mark.parametrize(
    ("constants", "name"), [({"b1": 0.1}, "A2"), ({"b0": -0.5}, "A3"), ({"b0": -4}, "A4")]
)
def test_an_inadmissible_multiplier_solves_and_its_condition_is_named(constants, name):
    solution = solve(Problem(), Method(**constants, **COARSE))
    (warning,) = solution.warnings
    assert [condition for condition in ("A2", "A3", "A4") if condition in warning] == [name]
    assert solution.errors.l2 < 0.5
    assert (solution.errors.energy is None) == (name == "A2")


def test_the_places_where_a_condition_fails():
    places = failing_boundary(domain(Problem()), Multiplier(-2.4, 0.5, 1, 0.25))
    assert np.isnan(places["A3"]).all()
    # On the right slope m · n is a multiple of x/8 − 0.075.
    failing = places["A4"][:, 0]
    assert (np.nanmin(failing), np.nanmax(failing)) == pytest.approx((0, 0.6), abs=0.01)


def test_the_map_of_constants_agrees_with_each_verdict():
    shape, b0, c0 = domain(Problem()), np.linspace(-4, 1, 6), np.linspace(-1, 3, 5)
    margins = margins_over(shape, PAPER, {"b0": b0, "c0": c0})
    for row, column in np.ndindex(5, 6):
        found = assess(shape, PAPER._replace(b0=b0[column], c0=c0[row]))
        for name, condition in found.conditions.items():
            assert margins[name][row, column] == pytest.approx(condition.margin, abs=1e-3)


@pytest.mark.parametrize(
    ("K", "d", "known"), [("e^(10y) - 1", 1, Multiplier(-2, 1, 1.2, 0.9)), ("e^(20y) - 1", 0.5, PAPER)]
)
def test_a_steep_coefficient_does_not_hide_the_admissible_ones(K, d, known):
    shape = domain(Problem(K=K, d=d))
    best, other = best_multiplier(shape), assess(shape, known)
    assert (best.admissible, other.admissible) == (True, True)
    assert best.delta / best.beta >= other.delta / other.beta


@pytest.mark.parametrize("K", ["e^(10y) - 1", "y^9", "sign(y) + 1e4 y^3"])
@pytest.mark.parametrize("roof", ["tent", "ellipse"])
def test_there_is_always_a_nearest_multiplier(K, roof):
    assert best_multiplier(domain(Problem(K=K, roof=roof, d=1.5))).beta == pytest.approx(2.6207, abs=1e-3)


@pytest.mark.parametrize(("K", "ratio"), [("y", 0.75), ("sign(y)", 1), ("y^3", 0.625)])
def test_under_a_steep_roof_the_graded_multiplier_vanishes_at_the_corner(K, ratio):
    report = check(Problem(K=K, roof="ellipse", d=1, source=1), Method(**COARSE))
    assert (report["vanishing"], report["b0"] + report["b1"], report["c0"]) == (True, 0, 0)
    assert report["c1"] / report["b1"] == pytest.approx(ratio, abs=1e-5)
    assert {name: each["holds"] for name, each in report["conditions"].items()} == {
        "A2": False,
        "A2w": True,
        "A3": True,
        "A4": True,
    }
    assert (report["admissible"], report["within_theory"], report["gamma_star"]) == (False, False, None)
    assert "c = 0 below" in report["coverage"]["In use"]
    assert not any("multiplier" in warning for warning in report["warnings"])


def test_graded_corners_keep_an_admissible_or_a_given_multiplier():
    tent = check(Problem(source=1), Method(**COARSE))
    assert (tent["b0"], tent["admissible"], tent["within_theory"], tent["warnings"]) == (-2, True, False, [])
    assert [(each["x"], each["y"]) for each in tent["weights"]][::3] == [(1, 0), (0, 0.5)]
    given = check(Problem(preset="normal-curve"), Method(b0=-2, **COARSE))
    assert (given["vanishing"], given["c0"]) == (False, 1)
    assert "A4" in given["warnings"][0]
