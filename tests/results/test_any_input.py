"""A seeded batch of valid and nearly valid cases. Each gives a result or a clear message."""

import json
import random
import re

import numpy as np
import pytest

from tricomi_core import InputError, Method, Problem, SolveError, check, solve
from tricomi_core.cases.fields import CORNERS, SPACES
from tricomi_core.results.solution import summary

COEFFICIENTS = [
    *["y"] * 8,
    *["y^3", "y^9", "y|y|", "sign(y)", "y/|y|", "sign(y)|y|^0.1", "y + y^3", "1 - e^(-2y)", "e^(10y) - 1"],
    *[
        "100y",
        "1e4 y",
        "0.1y",
        "1000 sign(y)",
        "tanh(50y)",
        "y/(y^2 + 1e-4)",
        "y(1.1 + sin(9y))",
        "sin(y)^3/y^2",
    ],
    *["y(2 + sign(y))", "y(2 + sign(y - 0.2))", "y(2 + sign(y + 0.4))", "sign(y)(2 + sin(1/y))"],
    *["1/y", "sign(y)|y|^(-1/2)", "-sign(y) ln|y/9|", "y^2", "y exp(-1/y^2)", "-y", "y^21", "sqrt(y)"],
]
ROOFS = [
    *["tent", "ellipse", "normal"] * 4,
    *["1 - x^2", "(9/4*(1-x^2))^(1/3)", "|1-x^2|^0.3", "(1-x^2)^0.1", "0.05(1-x^2)^0.3", "cos(pi x/2)^0.3"],
    *["(1-x^2)^2", "(1-x^2)^5", "1 - sqrt|x|", "(1-x^2)(0.4 + |x|/2)", "sqrt(1-x)(1+x)/2", "1 - |x|^3"],
    *["(1-x^2)(0.01 + x^2)", "(1-x^2)|x - 0.9999|^0.01", "(1-x^2) x^2", "1 - x"],
]
DATA = [
    *({"source": text} for text in ("1", "0", "1e90", "1e-200", "sign(y)", "1/sqrt(1-x)")),
    *({"dirichlet": text} for text in ("sqrt(1-x^2)", "sin(1-x)/(1-x)", "y/(1-x)", "sign(x - 0.3)")),
    *({"exact": text} for text in ("sin(2x + y)", "y(x^2 - y)", "0", "(1-x)^(1/3)", "|y|^1.5", "|x|", "1/x")),
    *({"exact": text} for text in ("(1+x)^1.5 ln(1+x)", "sqrt(1-x^2) y", "exp(30x)", "sign(y)", "ln(1-x)")),
]


# What is wrong on the default base, with the words that must say so. The first that is read is named.
WRONG = {
    **dict.fromkeys(("1/y", "sign(y)|y|^(-1/2)", "-sign(y) ln|y/9|"), "K: it is unbounded"),
    "y^2": "K: it has the wrong sign",
    "-y": "K: .*replace y by −y",
    "sqrt(y)": "K: it is not finite",
    "(1-x^2) x^2": "roof: it is not above",
    "(1-x^2)|x - 0.9999|^0.01": "roof: it touches the axis",
    **dict.fromkeys(("1/sqrt(1-x)", "1/x", "ln(1-x)"), "{field}: it is not finite"),
}
NO_MESH = "A curved element folds|Netgen could not mesh"
# What is wrong only in some company, or too rough for so coarse a mesh.
DOUBTFUL = {
    **dict.fromkeys(("(1-x^2)^5", "(1-x^2)(0.01 + x^2)", "1 - sqrt|x|", "sign(y)(2 + sin(1/y))"), NO_MESH),
    "(1-x^2)^2": NO_MESH,  # a cusp at either end
    "1000 sign(y)": "roof: the normal curve of this K has its top below",
    "y exp(-1/y^2)": "K: it has the wrong sign",  # it underflows
    "y/(1-x)": "dirichlet: it is not finite",
    "chaplygin(y)": "K: it is not finite just below y = -0.251",
    "1/y": "dirichlet2: it is not finite",
}


def refusals_for(fields):
    """The messages that a case may get, and whether it must get one."""
    values = {field: value for field, value in fields.items() if isinstance(value, str)}
    if (fields.get("x_left"), fields.get("x_right")) == (1, 0):
        return ["x_left: the base runs from 1 to 0", "K: .*replace y by −y"], True
    causes = [WRONG[value].format(field=field) for field, value in values.items() if value in WRONG]
    must, is_moved = bool(causes), (fields.get("x_left", -1), fields.get("x_right", 1)) != (-1, 1)
    causes += [DOUBTFUL[value] for value in values.values() if value in DOUBTFUL]
    if is_moved:  # where roots, logarithms and quotients may have no value, or all be well
        risky = [field for field, value in values.items() if re.search(r"sqrt|ln|/|\)\^|x\^2|exp", value)]
        causes += [f"{field}: it is (not finite|not above|-)" for field in risky]
        causes += ["K: it has the wrong sign"] * ("sin" in fields["K"] or fields["K"] in WRONG)
    return causes, must and not is_moved


def assert_result_or_cause(fields, method):
    causes, must_be_refused = refusals_for(fields)
    try:
        problem = Problem(**fields)
        report, solution = check(problem, method), solve(problem, method)
    except (InputError, SolveError) as error:
        message = str(error)
    else:
        assert not must_be_refused, fields
        json.dumps([report, summary(solution)], allow_nan=False)
        assert np.isfinite(solution((problem.x_left + problem.x_right) / 2, 0)), fields
        return
    assert any(re.match(cause, message) for cause in causes), (fields, method, message)
    assert "; " in message, "a message names the cause, and then the remedy"


def seeds(count):
    """Every other one is left to the release check."""
    return [pytest.param(seed, marks=[pytest.mark.release] * (seed % 2)) for seed in range(count)]


@pytest.mark.filterwarnings("error")
@pytest.mark.parametrize("seed", seeds(20))
def test_a_result_or_a_message_that_names_what_is_wrong(seed):
    draw = random.Random(seed).choice
    for _ in range(15):
        fields = {"K": draw(COEFFICIENTS), "roof": draw(ROOFS), "d": draw([0.05, 0.5, 1, 5]), **draw(DATA)}
        if seed >= 16:  # other bases, and data piece by piece
            left, right = draw([(0, 1), (-1, 1), (100, 100.01), (-300, 50), (1, 0), (1.2, 2)])
            more = draw(
                [{}, {"dirichlet2": "1/y"}, {"dirichlet2": "x"}, {"K": "chaplygin(y)"}, {"K": "y max(1, y)"}]
            )
            fields |= {"x_left": left, "x_right": right, "d": None, "roof": draw(ROOFS[:14]), **more}
        assert_result_or_cause(
            fields, Method(space=draw(list(SPACES)), corners=draw(list(CORNERS)), p=2, h=0.5)
        )


@pytest.mark.filterwarnings("error")
@pytest.mark.release
@pytest.mark.parametrize("seed", range(6))
def test_fine_meshes_and_fractional_powers(seed):
    draw = random.Random(seed).choice
    for _ in range(2):
        K = f"sign(y)|y|^{draw([0.02, 0.2, 1 / 3, 0.6, 0.95, 1.5])}"
        problem = Problem(K=K, roof=draw(["normal", "normal", "ellipse", *ROOFS[13:16]]), exact="sin(2x + y)")
        solution = solve(problem, Method(corners="graded", p=draw([2, 3]), h=draw([1 / 20, 1 / 32])))
        assert solution.errors.l2_relative < 1e-2, problem


@pytest.mark.parametrize("m", [0.1, 0.5, 0.9])
def test_the_normal_curve_of_a_power_below_one(m):
    """The data are those of a fundamental solution whose pole lies outside."""
    power = m / (2 * m + 4)
    g = f"((x-1.5)^2 + {4 / (m + 2) ** 2} sign(y) |y|^{m + 2})^(-{power})"
    solution = solve(
        Problem(K=f"sign(y)|y|^{m}", roof="normal", dirichlet=g), Method(h=0.1 if m == 0.5 else 0.3)
    )
    assert "K is not differentiable at y = 0" in solution.warnings[0]
    assert solution(0, 0) == pytest.approx(2.25**-power, abs=1e-6 if m == 0.5 else 1e-5)
