"""Numbers as people read them: a value has only the digits that its error supports."""

import math
from collections.abc import Callable

UNSETTLED = "not settled"
_SUPERSCRIPTS = str.maketrans("-0123456789", "⁻⁰¹²³⁴⁵⁶⁷⁸⁹")
_FINEST = 1e-14  # of a value: no error is shown as smaller, since floats hold little more
_PLAIN = range(-3, 6)  # the powers of ten that are written out


def power_of_ten(leading: str, exponent: int) -> str:
    return f"{leading} × 10{str(exponent).translate(_SUPERSCRIPTS)}"


def e_notation(leading: str, exponent: int) -> str:
    return f"{leading}e{exponent:+03d}"


def _exponent(value: float) -> int:
    return int(f"{value:.14e}".partition("e")[2])


def _to_place(value: float, place: int, notation: Callable[[str, int], str]) -> str:
    """A value whose last digit is worth 10^place."""
    rounded = round(value, -place) + 0.0
    if not rounded:
        return "0"
    exponent = _exponent(rounded)
    if exponent in _PLAIN and place <= 0:
        return f"{rounded:.{-place}f}"
    return notation(f"{rounded:.{exponent - place}e}".partition("e")[0], exponent)


def significant(value: float, digits: int, notation: Callable[[str, int], str] = power_of_ten) -> str:
    """A value to so many digits."""
    text = _to_place(value, _exponent(float(f"{value:.{digits - 1}e}")) - digits + 1, notation)
    return text.replace("-", "−") if notation is power_of_ten else text


def with_error(value: float, error: float | None, notation: Callable[[str, int], str] = power_of_ten) -> str:
    """A value beside its error, which is rounded up to one digit. The value ends at that digit's place.

    With no error known, two digits give its size.
    """
    if not math.isfinite(value):
        return "undefined"
    if error is None or not math.isfinite(error):
        return f"about {significant(value, 2, notation)}, {UNSETTLED}"
    if not value and not error:
        return "0 ± 0"
    error = max(error, _FINEST * abs(value), 1e-300)
    unit = 10.0 ** _exponent(error)
    bound = math.ceil(error / unit - 1e-9) * unit
    text = " ± ".join(_to_place(number, _exponent(bound), notation) for number in (value, bound))
    return text.replace("-", "−") if notation is power_of_ten else text
