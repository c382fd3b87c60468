"""Terms of lower order."""

import numpy as np
import pytest

from tricomi_core import InputError, Method, Problem, check, find, solve, sweep

COARSE = Method(p=3, h=0.3)
W = {(0, 0): -0.28625439, (0.2, -0.5): -0.47873731}  # for f = 1 and no terms, by rational least squares


@pytest.mark.parametrize(("a", "b"), [(1, -1), (-3, 2), (2, 0.5)])
def test_a_singular_solution_has_its_true_values(a, b):
    """With these terms and this source, u is exp(a x + b y) times the solution of `W`."""
    terms = "-2a y u_x - 2b u_y + (a^2 y + b^2) u"
    solution = solve(Problem(terms=terms, source="exp(a x + b y)", let={"a": a, "b": b}))
    for (x, y), w in W.items():
        value, error = solution.measure(f"u({x}, {y})")
        assert abs(value - np.exp(a * x + b * y) * w) <= min(error, 1e-4)


@pytest.mark.parametrize(
    ("terms", "true"),
    [
        ("u_x", -0.486609),
        ("-u_x", -0.205527),
        ("3 u_y", -0.153149),
        ("10 u", -6.12933),
        ("2 u_x + u", -11.0567),
    ],
)
def test_a_uniform_source_has_the_value_that_another_code_converged_to(terms, true):
    value, error = solve(Problem(terms=terms, source="1")).measure("u(0, 0)")
    assert abs(value - true) <= min(error, 1e-4 * abs(true))


@pytest.mark.parametrize("cells", ["triangles", "polygons"])
def test_a_polynomial_is_met_on_another_base_with_terms_and_a_flux(space, cells):
    """The source and the flux are written out, so that a wrong scaling cannot cancel."""
    problem = Problem(
        x_left=0,
        x_right=4,
        roof="0.7",
        terms="x u_x + 3u - u_y/(4 + y)",
        source="2y^2 + 5x^2 y - x^2/(4 + y)",
        dirichlet="x^2 y",
        flux_on="x > 1",
        robin="2 + x",
        flux0="where(x == 4, 2x y^2, x^2) + (2 + x) x^2 y",
    )
    solution = solve(problem, Method(space=space, p=3, h=0.4, cells=cells, corners="plain"))
    assert solution([3, 2], [0.5, -1]) == pytest.approx([4.5, -4], abs=1e-7)


def test_the_rate_is_the_papers(space):
    problem = Problem(exact="sin(2x + y)", terms="sin(x y) u + where(y > 0, u_x, 0) - u_y", robin="1")
    coarse, fine = (solve(problem, Method(space=space, p=3, h=h)) for h in (0.2, 0.1))
    assert coarse.errors.energy / fine.errors.energy > 2**1.7


@pytest.mark.parametrize("terms", ["5 u_x", "-2000 u"])
def test_what_does_not_converge_says_so(terms):
    [trouble, theory] = solve(Problem(terms=terms, source="1")).warnings
    assert "% of the solution" in trouble or "has not settled" in trouble
    assert "The paper proves nothing for terms" in theory
    assert not check(Problem(terms=terms))["within_theory"]


@pytest.mark.parametrize(
    ("terms", "cause"),
    [
        *((terms, "it is nonlinear") for terms in ("u u_x", "u^2", "sin(u)", "x/u", "(u > 0) u", "|u_y|")),
        ("u + 1", "move that to the source"),
        ("u_xx", "only u, u_x and u_y"),
        ("integral(u) u", "belongs to measures"),
        ("u/x", "not finite"),
    ],
)
def test_other_terms_are_refused_with_the_cause(terms, cause):
    with pytest.raises(InputError, match=f"terms: .*{cause}"):
        Problem(terms=terms)


@pytest.mark.filterwarnings("ignore:The paper proves nothing")
def test_their_constants_are_swept_and_found():
    problem = Problem(terms="a u_x", source="1", let={"a": 0}, measure={"c": "u(0, 0)"})
    assert sweep(problem, COARSE, let={"a": [-1, 1]})["c"].tolist() == pytest.approx(
        [-0.2055, -0.4866], abs=2e-3
    )
    value, error = find(problem, COARSE, free={"a": (0, 1.5)}, goal={"c": -0.486609}).found["let.a"]
    assert abs(value - 1) <= error < 0.02


def test_stored_names_that_have_become_fields_keep_their_meaning():
    named = {"let": {"weight": 2, "robin": 3}, "tables": {"terms": ([-2, 2], [1, 1])}}
    problem = Problem(exact="weight robin terms(x)", measure={"mode": "u(0, 0)", "cells": "2 mode"}, **named)
    assert sweep(problem, COARSE, p=[2, 3], rates=True)["cells"].tolist() == pytest.approx([12, 12])
