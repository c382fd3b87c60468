import pytest

from dashboards.state.wording import in_page_words


@pytest.mark.parametrize(
    ("message", "shown"),
    [
        ("b0: 'b0 Γ1' is not a number", "b₀: 'b0 Γ1' is not a number"),
        ("gamma23: it contradicts gamma2", "γ₂ = γ₃: it contradicts γ₂"),
        ("dirichlet: give data on Γ0 and Γ1", "Boundary data g(x, y): give data on Γ₀ and Γ₁"),
        ("left_range: the paper's b1 isn't", "Left colour range: the paper's b₁ isn't"),
        ("Note: h is p", "Note: h is p"),
    ],
)
def test_the_page_calls_fields_by_their_labels(message, shown):
    assert in_page_words(message) == shown
