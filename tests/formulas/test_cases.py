"""Formulas by cases, and the functions in which this field's exact solutions are written."""

import numpy as np
import pytest
from scipy import special

from tricomi_core import InputError, Method, Problem, solve
from tricomi_core.formulas import read_formula
from tricomi_core.formulas.parser import parse
from tricomi_core.formulas.printing import to_text
from tricomi_core.markup.mathematics import mathml

x, y = np.random.default_rng(0).uniform(-1, 1, (2, 40))
ROOT = np.sqrt(np.maximum(x, 0)) + (x <= 0) * y
THREE = np.select([x < -0.5, x < 0.5], [1, y], 3)
EITHER = np.where((x > 0.5) | (y < 0), 2, 0)


@pytest.mark.parametrize(
    ("text", "values"),
    [
        ("np.where(x > 0, np.sqrt(x), y)", ROOT),
        ("Piecewise((sqrt(x), x > 0), (y, True))", ROOT),
        ("Piecewise[{{Sqrt[x], x > 0}}, y]", ROOT),
        ("piecewise(x > 0, sqrt(x), y)", ROOT),
        ("If[x > 0, Sqrt[x], y]", ROOT),
        ("IfPos(x, sqrt(x), y)", ROOT),
        ("lambda x, y: x**0.5 if x > 0 else y", ROOT),
        ("sqrt(x) if (x > 0) else y", ROOT),
        ("x>0?sqrt(x):y", ROOT),
        ("(x>0) sqrt(x) + y (x<=0)", ROOT),
        ("sqrt(x) Heaviside(x) + y (x<=0)", ROOT),
        ("y if not x > 0 else sqrt(x)", ROOT),
        ("1 if x < -0.5 else y if x < 0.5 else 3", THREE),
        ("x < -0.5 ? 1 : x < 0.5 ? y : 3", THREE),
        ("Piecewise((1, x < -0.5), (y, x < 0.5), (3, True))", THREE),
        ("Piecewise[{{1, x < -1/2}, {y, -1/2 <= x < 1/2}, {3, True}}]", THREE),
        ("np.where(x < -0.5, 1, np.where(x < 0.5, y, 3))", THREE),
        ("np.select([x < -0.5, x < 0.5], [1, y], 3)", THREE),
        ("np.piecewise(x, [x < 0.5, x < -0.5], [y, 1, 3])", THREE),
        ("Which[x < -0.5, 1, x < 0.5, y, True, 3]", THREE),
        ("=IF(x < -0.5, 1, IF(x < 0.5, y, 3))", THREE),
        ("x[0] < -0.5 ? 1 : x[0] < 0.5 ? x[1] : 3", THREE),
        ("np.clip(x, 0, 0.5)", x.clip(0, 0.5)),
        ("(x > 0)|(y > 0)|", (x > 0) & (y > 0)),
        ("np.where((x > 0.5) | (y < 0), 2, 0)", EITHER),
        ("np.where(np.logical_or(x > 0.5, y < 0), 2, 0)", EITHER),
        ("np.where(~((x <= 0.5) & (y >= 0)), 2, 0)", EITHER),
        ("2 If[x > 0.5 || y < 0, 1, 0]", EITHER),
        ("Piecewise[{{2, x > 0.5}, {2, y < 0}}]", EITHER),
        ("0 if x <= 0.5 and y >= 0 else 2", EITHER),
        ("Piecewise((0, And(x <= 0.5, y >= 0)), (2, Ne(x, 7)))", EITHER),
        ("|x| > 0.5 || |y| > 0.5 ? 1 : 0", np.maximum(abs(x), abs(y)) > 0.5),
        ("(x > 0)|y|", (x > 0) * abs(y)),
        ("x != 0 ? sin(x)/x : 1", np.sin(x) / x),
        *((text, special.gamma(x + 2)) for text in ("gamma(x+2)", "Gamma[x+2]", r"\Gamma(x+2)", "Γ(x+2)")),
        *(
            (text, special.hyp2f1(1 / 6, 0.5, 2, x))
            for text in (
                "scipy.special.hyp2f1(1/6, 0.5, 2, x)",
                "Hypergeometric2F1[1/6, 1/2, 2, x]",
                "hyper((1/6, 1/2), (2,), x)",
                "hypergeom([1/6, 1/2], [2], x)",
                r"{}_2F_1(\frac{1}{6}, 0.5; 2; x)",
                "₂F₁(1/6, 1/2; 2; x)",
            )
        ),
    ],
    ids=lambda value: value if isinstance(value, str) else "",
)
def test_as_they_are_pasted(text, values):
    formula = read_formula(text)
    assert formula(x, y) == pytest.approx(1.0 * values, rel=1e-14)
    assert np.isfinite([*formula.taylor(x, y, 3).values()]).all()
    assert parse(to_text(formula.tree)) == formula.tree
    assert mathml(formula.latex).startswith("<math")
    assert not set("\\&") & set(mathml(formula.latex).striptags())


@pytest.mark.parametrize("text", ["gamma(x - 1.5)", "hyp2f1(1/6, 5/6, 1/3, x)", "hyp2f1(-2, 1, 3, 4x)"])
def test_their_derivatives_are_those_of_their_values(text):
    formula, step = read_formula(text), 1e-6
    for k in range(4):
        before, after = formula.taylor([0.3 - step, 0.3 + step], 0, k)[k, 0]
        own = formula.taylor(0.3, 0, k + 1)[k + 1, 0]
        assert (k + 1) * own == pytest.approx((after - before) / (2 * step), rel=1e-6, abs=1e-8)


def test_stored_constants_keep_their_meaning():
    constants = (("gamma", 1.4), ("n", 2.0), ("q", 3.0), ("where", 5.0))
    assert read_formula("gamma(x + 1) + Gamma(3)", "xy", constants)(1) == pytest.approx(4.8)
    assert read_formula("ne(x) + eq(x) + where(x)", "xy", constants)(1) == pytest.approx(5 * np.e + 5)
    assert Problem(exact="gamma x", let={"gamma": 2}).constants == {"gamma": 2}


@pytest.mark.parametrize(
    "text",
    [
        "max(x+0.5,0)^0.75",
        "sqrt(max(0.25-x^2,0))",
        "where(|x| < 0.5, exp(-1/(0.25 - x^2)), 0)",
        "x ln(x) if x > 0 else 0",
        "x > 0 ? 1/(x + 0.5) : 2",
        "where(x == 0, 1, sin(x)/x)",
    ],
)
def test_a_branch_that_is_not_taken_does_no_harm(text, space):
    solution = solve(Problem(source=text, dirichlet=text), Method(space=space, p=3, h=0.4))
    assert np.isfinite(solution(0, 0))


@pytest.mark.parametrize(
    "text",
    [
        "where(x > 0, 1/x, 0)",
        "(x > 0) ln(x)",
        "x > 0 ? 1/(x - 0.31) : 0",
        "Piecewise((1, x > 0))",
        "gamma(x + 0.31)",
    ],
)
def test_one_that_is_taken_must_be_finite(text):
    with pytest.raises(InputError, match="not finite"):
        Problem(source=text)


@pytest.mark.parametrize(
    "K", ["sqrt(y)^2 if y > 0 else y", "(y>0) sqrt(y)^2 + (y<0) y", "y gamma(y + 3)/(y + 2)/gamma(y + 2)"]
)
def test_they_serve_as_k(K):
    method = Method(p=3, h=0.5)
    assert solve(Problem(K=K, dirichlet="3x^2 - y^3"), method)(0.1, -0.4) == pytest.approx(0.094, abs=1e-8)


def test_a_root_that_starts_on_the_roof(known):
    problem, error_of = known("root")
    assert error_of(solve(problem)) < 1e-4
