"""Stated errors against true ones, on seeded problems that are given by their data alone."""

import json
from pathlib import Path

import numpy as np
import pytest

from benchmarks.harness import ROOT
from tricomi_core import Method, Problem, solve

# By least squares on exact solutions with poles outside the domain, which needs no mesh. Each value comes
# with how far two sizes of that fit differ. These problems had no part in choosing the error's weights.
TRUTH = json.loads((Path(__file__).parent / "true_values.json").read_text(encoding="utf-8"))
METHODS = {
    "The default": Method(),
    "Standard, p = 3, h = 0.2": Method(space="standard", p=3, h=0.2),
    "Quasi-Trefftz, p = 5, h = 0.2": Method(space="quasi-trefftz", p=5, h=0.2),
    "Plain corners": Method(corners="plain"),
    "`tol` = 1e-5": Method(tol=1e-5),
}


def ratios(cases, method):
    """Each measure's stated error over its true one, where the true value is known well enough to tell."""
    found = []
    for case in cases:
        solution = solve(Problem(**case["problem"]), method)
        for text, (true, doubt) in case["values"].items():
            value, error = solution.measure(text)
            if abs(value - true) > 10 * doubt:
                found.append((error or 0) / abs(value - true))  # one that is withheld counts as a miss
    return np.array(found)


@pytest.mark.parametrize(
    ("name", "first"), [("The default", 0), ("Standard, p = 3, h = 0.2", 6), ("Plain corners", 9)]
)
def test_the_stated_error_is_a_bound_and_not_far_too_large(name, first):
    found = ratios(TRUTH[first : first + (3 if first else 6)], METHODS[name])
    assert len(found) > 70
    assert np.mean(found >= 1) >= 0.98
    assert np.median(found) <= 5


@pytest.mark.release
@pytest.mark.parametrize("name", METHODS)
def test_the_manuals_table_of_how_often_it_holds(name):
    found = ratios(TRUTH, METHODS[name])
    held, median = np.mean(found >= 1), np.median(found)
    assert (held >= 0.98, median <= 5) == (True, True)
    manual = (ROOT / "docs" / "errors.md").read_text(encoding="utf-8")
    print(f"| {name} | {len(found)} | {held:.1%} | {median:.1f} |")
    [row] = (line for line in manual.splitlines() if line.startswith(f"| {name} |"))
    stated = [float(cell.strip(" %")) for cell in row.split("|")[2:5]]
    assert stated == pytest.approx([len(found), 100 * held, median], rel=0.01, abs=0.3)


@pytest.mark.parametrize(
    ("method", "text", "true"),
    [(Method(), "along_axis(u)", 0.6905695), (Method(tol=1e-5), "u(0, 0)", 0.29716696)],
)
def test_it_holds_where_the_reference_is_as_wrong_as_the_solve(method, text, true):
    measured = solve(Problem(roof="0.7(1-x^2)", dirichlet0="sin(pi x)", dirichlet1="y^2"), method).measure(
        text
    )
    shown, bound = map(float, str(measured).split(" ± "))
    assert abs(measured.value - true) < measured.error
    assert abs(shown - true) < bound
