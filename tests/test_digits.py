import pytest
from hypothesis import given
from hypothesis import strategies as st

from tricomi_core.digits import with_error


@pytest.mark.parametrize(
    ("value", "error", "text"),
    [
        (-0.2862551027, 8.2e-7, "−0.2862551 ± 9e−7"),
        (-0.89671, 3.2e-4, "−0.8967 ± 0.0004"),
        (-3.7467e-5, 9.1e-6, "−4e−5 ± 2e−5"),
        (0.99996, 0.0019, "1.000 ± 0.002"),
        (0.99996, 0.002, "1.000 ± 0.003"),
        (12345.6, 30, "12350 ± 40"),
        (-1e-9, 3e-6, "0 ± 4e−6"),
        (0.125, 0, "0.1250000000000 ± 2e−13"),
        (0, 0, "0 ± 0"),
        (0.11648, None, "about 0.12, not settled"),
        (float("nan"), None, "undefined"),
    ],
)
def test_a_value_has_the_digits_that_its_error_supports(value, error, text):
    assert with_error(value, error) == text


@given(st.floats(-1e100, 1e100), st.floats(1e-100, 1e100))
def test_what_is_shown_covers_the_value_and_its_error(value, error):
    shown, bound = map(float, with_error(value, error, "-").split(" ± "))
    assert error + abs(shown - value) <= 1.001 * bound <= 3 * max(error, 1e-12 * abs(value))
