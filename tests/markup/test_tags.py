import pytest

from tricomi_core.markup.knobs import number_texts
from tricomi_core.markup.tags import warning


@pytest.mark.parametrize(
    ("plain", "typeset"),
    [
        ("so u_h oscillates at (-0.2, 0)", "so uₕ oscillates at (−0.2, 0)"),
        ("-5e-05 on Γ0 and 1.25e+06 on Γ1", "−5 × 10⁻⁵ on Γ0 and 1.25 × 10⁶ on Γ1"),
        ("tol = 1e-05, or 2.1e-05; round-off", "tol = 10⁻⁵, or 2.1 × 10⁻⁵; round-off"),
        ("replace x: give source = 1e-05 (-3 - x)", "replace x: give source = 1e-05 (-3 - x)"),
        ("<b>", "&lt;b&gt;"),
    ],
)
def test_a_warning_is_typeset_but_for_what_is_to_be_typed(plain, typeset):
    assert f">{typeset}</p>" in warning(plain)


def test_a_knobs_numbers_can_be_told_apart():
    assert number_texts([1 / 3, -1e-5, 1e6]) == ["0.3333", "−1e−5", "1e6"]
    assert number_texts([1.00001, 1.00002]) == ["1.00001", "1.00002"]
