"""Air in the hodograph plane: its state as a function of Chaplygin's variable σ = ∫ ρ/q dq, from q to q*.

With stagnation density and sound speed 1, the sound speed a has a² = 1 − q²/5, the density is ρ = a⁵ and
the Mach number M = q/a. σ is 0 at the speed of sound, positive below it, and `VACUUM` where a = 0.
"""

from functools import cache

import numpy as np

from tricomi_core.arrays import Floats

_SONIC = np.sqrt(5 / 6)
_NEAR_SONIC, _SONIC_TERMS = 0.03, 20  # the series about σ = 0 converges as far as the vacuum


def _integral(t: Floats) -> Floats:
    """σ − VACUUM, where a = tanh t."""
    a = np.tanh(t)
    return np.asarray(t - a * (1 + a**2 / 3 + a**4 / 5))


VACUUM = -float(_integral(np.arctanh(_SONIC)))
_TABLE = np.geomspace(0.03, 700, 400)


def _rapidity(sigma: Floats) -> Floats:
    """t with a = tanh t and q = √5 sech t, by Newton's method. It is NaN beyond the vacuum."""
    target = np.where(sigma > VACUUM, sigma - VACUUM, np.nan)
    t = np.exp(np.interp(np.log(target), np.log(_integral(_TABLE)), np.log(_TABLE), left=np.nan))
    for _ in range(3):
        t = t - (_integral(t) - target) / np.tanh(t) ** 6
    return np.asarray(t)


def _extend(powers: list[Floats], a: list[Floats], exponent: int) -> None:
    """Append the next Taylor coefficient of a to a power, from a (aᵉ)′ = e a′ aᵉ."""
    if k := len(powers):
        powers.append(
            np.sum([(exponent * j - k + j) * a[j] * powers[k - j] for j in range(1, k + 1)], 0) / (k * a[0])
        )
    else:
        powers.append(a[0] ** exponent)


def _sound_speed_powers(start: Floats, order: int, *exponents: int) -> list[list[Floats]]:
    """The Taylor coefficients in σ of some powers of a, from a′ = a⁻⁶ − a⁻⁴."""
    a, powers = [start], {exponent: list[Floats]() for exponent in (-6, -4, *exponents)}
    for k in range(order + 1):
        for exponent, terms in powers.items():
            _extend(terms, a, exponent)
        a.append((powers[-6][k] - powers[-4][k]) / (k + 1))
    return [powers[exponent] for exponent in exponents]


def _k_series(a: Floats, order: int) -> list[Floats]:
    return [
        6 * first - 5 * second for first, second in zip(*_sound_speed_powers(a, order, -10, -12), strict=True)
    ]


@cache
def _k_about_sonic() -> Floats:
    return np.array([0.0, *_k_series(np.asarray(_SONIC), _SONIC_TERMS)[1:]])


def chaplygin(sigma: Floats, order: int) -> list[Floats]:
    """The Taylor coefficients of K = (1 − M²)/ρ²."""
    value, *rest = _k_series(np.tanh(_rapidity(sigma)), order)
    # Near the speed of sound 1 − M² cancels, and K's sign must hold however small σ is.
    near = np.polynomial.polynomial.polyval(sigma.clip(-_NEAR_SONIC, _NEAR_SONIC), _k_about_sonic())
    return [np.where(np.abs(sigma) < _NEAR_SONIC, near, value), *rest]


def speed(sigma: Floats, order: int) -> list[Floats]:
    """The Taylor coefficients of the flow speed q, from q′ = −q/ρ."""
    t = _rapidity(sigma)
    q, [volume] = [np.asarray(np.sqrt(5) / np.cosh(t))], _sound_speed_powers(np.tanh(t), order - 1, -5)
    for k in range(order):
        q.append(-np.sum([q[j] * volume[k - j] for j in range(k + 1)], 0) / (k + 1))
    return q


def density(sigma: Floats, order: int) -> list[Floats]:
    """The Taylor coefficients of ρ = a⁵."""
    return _sound_speed_powers(np.tanh(_rapidity(sigma)), order, 5)[0]


def mach(sigma: Floats, order: int) -> list[Floats]:
    """The Taylor coefficients of the Mach number q/a."""
    q, [slowness] = speed(sigma, order), _sound_speed_powers(np.tanh(_rapidity(sigma)), order, -1)
    return [np.sum([q[j] * slowness[k - j] for j in range(k + 1)], 0) for k in range(order + 1)]


def state(sigma: Floats) -> dict[str, Floats]:
    """The speed, the Mach number, and the density and pressure over those at rest."""
    t = _rapidity(sigma)
    a, q = np.tanh(t), np.sqrt(5) / np.cosh(t)
    return {"speed": q, "mach": q / a, "density": a**5, "pressure": a**7}
