import operator
from math import factorial

import mpmath
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

from tricomi_core.formulas import read_formula
from tricomi_core.formulas.functions import FUNCTIONS

ORACLE = {
    **{name: getattr(mpmath, name) for name in FUNCTIONS if hasattr(mpmath, name)},
    "abs": abs,
    "log2": lambda a: mpmath.log(a, 2),
    "Ai": mpmath.airyai,
    "Bi": mpmath.airybi,
    "AiPrime": lambda a: mpmath.airyai(a, 1),
    "BiPrime": lambda a: mpmath.airybi(a, 1),
    **{f"J{n}": lambda a, n=n: mpmath.besselj(n, a) for n in range(3)},
}


@pytest.mark.parametrize("name", ORACLE)
def test_each_function_to_order_ten(name):
    at = 1.7 if name == "acosh" else 0.4
    series = read_formula(f"{name}(x)").taylor(at, 0, 10)
    with mpmath.workdps(40):
        expected = [float(term) for term in mpmath.taylor(ORACLE[name], mpmath.mpf(at), 10)]
    assert [series[k, 0] for k in range(11)] == pytest.approx(expected, rel=1e-10, abs=1e-15)


def test_every_function_has_an_oracle():
    assert FUNCTIONS.keys() - ORACLE.keys() == {"chaplygin", "speed", "mach", "density"}  # test_gas has these


def _called(name, inner):
    return f"{name}({inner[0]})", lambda x, y: ORACLE[name](inner[1](x, y))


def _combined(rule, left, right):
    return rule[0].format(left[0], right[0]), lambda x, y: rule[1](left[1](x, y), right[1](x, y))


RULES = [
    ("({})+({})", operator.add),
    ("({})-({})", operator.sub),
    ("({})({})", operator.mul),
    ("({})/(2+({})^2)", lambda a, b: a / (2 + b**2)),
    ("atan2({}, 1+({})^2)", lambda a, b: mpmath.atan2(a, 1 + b**2)),
    ("atan2(1+({})^2, {})", lambda a, b: mpmath.atan2(1 + a**2, b)),
    ("max(3+sin({}), cos({}))", lambda a, _: 3 + mpmath.sin(a)),
    ("cbrt(sin({})-2)+({})", lambda a, b: b - mpmath.cbrt(2 - mpmath.sin(a))),
    ("(1+({})^2)^sin({})", lambda a, b: (1 + a**2) ** mpmath.sin(b)),
]
# Text and a Python function, built side by side, so the oracle never sees our tree.
formulas = st.recursive(
    st.sampled_from([("x", lambda x, y: x), ("y", lambda x, y: y), ("0.75", lambda x, y: mpmath.mpf(0.75))]),
    lambda parts: (
        st.builds(_called, st.sampled_from(["sin", "cos", "tanh", "atan", "asinh", "erf"]), parts)
        | st.builds(_combined, st.sampled_from(RULES), parts, parts)
    ),
    max_leaves=6,
)


@settings(max_examples=80)
@given(formulas, st.floats(-1, 1), st.floats(-1, 1))
def test_taylor_coefficients_match_high_precision_differences(formula, x, y):
    text, function = formula
    for (i, j), coefficient in read_formula(text).taylor(x, y, 4).items():
        with mpmath.workdps(30):
            expected = float(mpmath.diff(function, (x, y), (i, j))) / factorial(i) / factorial(j)
        assert coefficient == pytest.approx(expected, rel=1e-9, abs=1e-10)


def test_whole_powers_are_smooth_at_zero():
    series = read_formula("x^2 y^3").taylor(0, 0, 6)
    assert {powers: float(term) for powers, term in series.items() if term} == {(2, 3): 1}
