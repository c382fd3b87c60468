"""The functions that a formula may call, each as its Taylor coefficients f⁽ᵏ⁾(a) / k!."""

from collections.abc import Callable
from functools import partial
from math import factorial, log, pi, sqrt

import numpy as np
from scipy import special

from tricomi_core.arrays import Floats
from tricomi_core.formulas import gas

Expansion = Callable[[Floats, int], list[Floats]]
Elementwise = Callable[[Floats], Floats]


def power(a: Floats, order: int, exponent: float) -> list[Floats]:
    """The binomial series. It ends at a whole exponent, so that x² is smooth at 0."""
    terms = []
    binomial = 1.0
    for k in range(order + 1):
        if binomial == 0:
            break
        terms.append(binomial * _raised(a, exponent - k))
        binomial *= (exponent - k) / (k + 1)
    return terms


def _raised(a: Floats, exponent: float) -> Floats:
    # pow() on negative bases is many times slower than a few products.
    if exponent in range(3, 13):
        return _raised(a, exponent - 2) * (a * a)
    return a**exponent


def _cyclic(*derivatives: Elementwise, sign: float = 1) -> Expansion:
    """A function whose derivatives repeat, multiplied by `sign` on each round."""

    def expansion(a: Floats, order: int) -> list[Floats]:
        values = [derivative(a) for derivative in derivatives[: order + 1]]
        period = len(derivatives)
        return [values[k % period] * (sign ** (k // period) / factorial(k)) for k in range(order + 1)]

    return expansion


def _logarithm(a: Floats, order: int, scale: float = 1) -> list[Floats]:
    return [scale * np.log(a), *(-scale * (-1 / a) ** k / k for k in range(1, order + 1))]


def _tangent(function: Elementwise, sign: float) -> Expansion:
    """The expansion of tan or tanh, from f' = 1 ± f²."""

    def expansion(a: Floats, order: int) -> list[Floats]:
        terms = [function(a)]
        for k in range(order):
            square = sum((terms[j] * terms[k - j] for j in range(k + 1)), np.zeros_like(a))
            terms.append((float(k == 0) + sign * square) / (k + 1))
        return terms

    return expansion


def _inverse(function: Elementwise, c0: float, c2: float, exponent: float, sign: float = 1) -> Expansion:
    """The expansion of an inverse function with f' = ±qᵉ and q = c0 + c2 a², from q f'' = e q' f'."""

    def expansion(a: Floats, order: int) -> list[Floats]:
        q = c0 + c2 * a * a
        slope = [np.zeros_like(a), sign * q**exponent]
        for k in range(1, order):
            weighted = (exponent - k + 1) * 2 * a * slope[-1] + (2 * exponent - k + 2) * slope[-2]
            slope.append(c2 * weighted / (k * q))
        return [function(a), *(slope[k] / k for k in range(1, order + 1))]

    return expansion


def _airy(a: Floats, order: int, first: int) -> list[Floats]:
    """The Taylor coefficients of Ai (`first` = 0) or Bi (2), from f'' = a f."""
    terms = list(special.airy(a)[first : first + 2])
    for k in range(order - 1):
        terms.append((a * terms[k] + (terms[k - 1] if k else 0)) / ((k + 1) * (k + 2)))
    return terms[: order + 1]


def _airy_slope(a: Floats, order: int, first: int) -> list[Floats]:
    return [k * term for k, term in enumerate(_airy(a, order + 1, first)) if k]


def bessel(a: Floats, order: int, index: float, kind: str = "j") -> list[Floats]:
    """The Taylor coefficients of Bessel's J, Y, I or K, of any real index."""
    derivative = getattr(special, f"{kind}vp")
    return [np.asarray(derivative(index, a, k)) / factorial(k) for k in range(order + 1)]


def _cube_root(a: Floats, order: int) -> list[Floats]:
    """The Taylor coefficients of the real cube root, which is odd."""
    return [
        np.cbrt(a),
        *(term * np.sign(a) ** (k + 1) for k, term in enumerate(power(np.abs(a), order, 1 / 3)) if k),
    ]


def _error_function(a: Floats, order: int) -> list[Floats]:
    """The Taylor coefficients of erf, from f'' = −2a f'."""
    terms = [special.erf(a), 2 / sqrt(pi) * np.exp(-a * a)]
    for k in range(order - 1):
        terms.append(-2 * (a * (k + 1) * terms[k + 1] + k * terms[k]) / ((k + 1) * (k + 2)))
    return terms[: order + 1]


def _gamma(a: Floats, order: int) -> list[Floats]:
    """The Taylor coefficients of Γ, from Γ′ = Γψ."""
    terms = [np.asarray(special.gamma(a))]
    psi = [special.polygamma(k, a) / factorial(k) for k in range(order)]
    for k in range(order):
        terms.append(np.sum([terms[j] * psi[k - j] for j in range(k + 1)], 0) / (k + 1))
    return terms


def hypergeometric(z: Floats, order: int, a: float, b: float, c: float) -> list[Floats]:
    """The Taylor coefficients of Gauss's ₂F₁(a, b; c; z). The series of a polynomial ends."""
    terms, factor = [], 1.0
    for k in range(order + 1):
        if factor == 0:
            break
        terms.append(np.asarray(factor * special.hyp2f1(a + k, b + k, c + k, z)))
        factor *= np.divide((a + k) * (b + k), (c + k) * (k + 1))
    return terms


FUNCTIONS: dict[str, Expansion] = {
    "exp": _cyclic(np.exp),
    "sin": _cyclic(np.sin, np.cos, sign=-1),
    "cos": _cyclic(np.cos, lambda a: -np.sin(a), sign=-1),
    "sinh": _cyclic(np.sinh, np.cosh),
    "cosh": _cyclic(np.cosh, np.sinh),
    "tan": _tangent(np.tan, 1),
    "tanh": _tangent(np.tanh, -1),
    "asin": _inverse(np.arcsin, 1, -1, -0.5),
    "acos": _inverse(np.arccos, 1, -1, -0.5, sign=-1),
    "atan": _inverse(np.arctan, 1, 1, -1),
    "asinh": _inverse(np.arcsinh, 1, 1, -0.5),
    "acosh": _inverse(np.arccosh, -1, 1, -0.5),
    "atanh": _inverse(np.arctanh, 1, -1, -1),
    "ln": _logarithm,
    "log2": partial(_logarithm, scale=1 / log(2)),
    "log10": partial(_logarithm, scale=1 / log(10)),
    "sqrt": partial(power, exponent=0.5),
    "abs": lambda a, order: [np.abs(a), np.sign(a)][: order + 1],
    "sign": lambda a, _order: [np.sign(a)],
    "erf": _error_function,
    "Ai": partial(_airy, first=0),
    "Bi": partial(_airy, first=2),
    **{f"J{index}": partial(bessel, index=index) for index in range(3)},
    "AiPrime": partial(_airy_slope, first=0),
    "BiPrime": partial(_airy_slope, first=2),
    "cbrt": _cube_root,
    "gamma": _gamma,
    "chaplygin": gas.chaplygin,
    "speed": gas.speed,
    "mach": gas.mach,
    "density": gas.density,
}
