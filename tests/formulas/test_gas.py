import mpmath
import numpy as np
import pytest

from tricomi_core.formulas import read_formula


def state(sigma, guess):
    """K and q from the definition σ = ∫ ρ/q dq, in closed form, solved at high precision."""

    def integral(a):
        return mpmath.atanh(a) - a - a**3 / 3 - a**5 / 5

    sonic = integral(mpmath.sqrt(mpmath.mpf(5) / 6))
    t = mpmath.findroot(lambda t: integral(mpmath.tanh(t)) - sonic - sigma, guess)
    a = mpmath.tanh(t)
    q = mpmath.sqrt(5 * (1 - a**2))
    return {"chaplygin": (1 - (q / a) ** 2) / a**10, "speed": q}


@pytest.mark.parametrize("name", ["chaplygin", "speed"])
@pytest.mark.parametrize(
    ("sigma", "guess"), [(-0.245, 0.7), (-0.031, 1.5), (1e-12, 1.5), (0.029, 1.6), (3, 4.8)]
)
def test_values_and_derivatives_to_full_accuracy(name, sigma, guess):
    series = read_formula(f"{name}(y)").taylor(0, sigma, 6)
    with mpmath.workdps(50):
        expected = mpmath.taylor(lambda s: state(s, guess)[name], mpmath.mpf(sigma), 6)
    assert [series[0, k] for k in range(7)] == pytest.approx(
        [float(term) for term in expected], rel=1e-10, abs=0
    )
    assert series[0, 0] == pytest.approx(float(expected[0]), rel=1e-12, abs=0)


def test_there_is_no_gas_beyond_the_vacuum():
    assert np.isnan(read_formula("chaplygin(y) + speed(y)")(y=-0.2513))


def test_the_gas_functions_and_their_derivatives_make_up_chaplygins_k():
    built, own = (
        read_formula(K).taylor(0, [-0.1, 0.2], 4) for K in ("(1-mach(y)^2)/density(y)^2", "chaplygin(y)")
    )
    for order in range(5):
        assert built[0, order] == pytest.approx(own[0, order], rel=1e-10)
