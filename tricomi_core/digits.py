"""Numbers as people read them: a value has only the digits that its error supports.

Powers are written as in 3e-9, since 0.5 ± 3 × 10⁻⁹ could be taken for (0.5 ± 3) × 10⁻⁹.
"""

import math

UNSETTLED = "not settled"
_FINEST = 1e-12  # of a value: no error is shown as smaller, since beyond that a solve leaves only rounding
_PLAIN = range(-4, 6)  # the powers of ten that are written out


def _exponent(value: float) -> int:
    return int(f"{value:.14e}".partition("e")[2])


def to_place(value: float, place: int) -> str:
    """A value whose last digit is worth 10^place."""
    rounded = round(value, -place) + 0.0
    if not rounded:
        return "0"
    exponent = _exponent(rounded)
    if exponent in _PLAIN:
        return f"{rounded:.{max(0, -place)}f}"
    return f"{f'{rounded:.{exponent - place}e}'.partition('e')[0]}e{exponent}"


def significant(value: float, digits: int, minus: str = "−") -> str:
    """A value to so many digits."""
    return to_place(value, _exponent(float(f"{value:.{digits - 1}e}")) - digits + 1).replace("-", minus)


def _rounded_up(error: float) -> float:
    """To one digit."""
    unit = 10.0 ** _exponent(error)
    return math.ceil(error / unit - 1e-9) * unit


def with_error(value: float, error: float | None, minus: str = "−") -> str:
    """A value beside a bound of one digit, at whose place it ends. The bound covers that rounding too.

    With no error known, two digits give its size.
    """
    if not math.isfinite(value):
        return "undefined"
    if error is None or not math.isfinite(error):
        return f"about {significant(value, 2, minus)}, {UNSETTLED}"
    if not value and not error:
        return "0 ± 0"
    bound = _rounded_up(error := max(error, _FINEST * abs(value), 1e-300))
    for _ in range(2):  # a larger bound may end the value one place sooner
        bound = max(bound, _rounded_up(error + abs(round(value, -_exponent(bound)) - value)))
    return " ± ".join(to_place(number, _exponent(bound)) for number in (value, bound)).replace("-", minus)
