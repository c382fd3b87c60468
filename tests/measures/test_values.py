"""Every kind of measure against closed forms, and against values from independent methods."""

import math

import pytest
from scipy.integrate import dblquad, quad

from tricomi_core import InputError, Method, Problem, solve

FLUX = " + ".join(f"along{piece}(y u_x n_x + u_y n_y)" for piece in range(3))
# The left and right ends of the base, and the tent's height.
BASES = [(-1, 1, 0.5), (2, 7, 1.5), (-0.3, -0.1, 0.1)]


def u(x, y):
    return 3 * x**2 - y**3 + x * y


def closed_forms(left, right, d):
    """Measures of u for K = y, by SciPy's quadrature on the boundary's own formulas."""
    middle, half = (left + right) / 2, (right - left) / 2
    depth = (1.5 * half) ** (2 / 3)

    def width(y):
        return half * (1 - y / d) if y > 0 else half - 2 / 3 * (-y) ** 1.5

    def over(f, low, high):
        return dblquad(f, low, high, lambda y: middle - width(y), lambda y: middle + width(y), epsabs=1e-13)[
            0
        ]

    def along(f, side):
        return quad(lambda y: f(middle + side * width(y), y), -depth, 0, epsabs=1e-13)[0]

    def on_roof(f):
        return sum(quad(lambda y, s=s: f(middle + s * width(y), y), 0, d)[0] for s in (-1, 1))

    x, y = middle + half / 4, -depth / 3
    return {
        f"u({x}, {y})": u(x, y),
        f"u_x({x}, {y})": 6 * x + y,
        f"u_y({x}, {y})": x - 3 * y**2,
        "integral(1)": d * half + 1.2 * half * depth,
        "integral((y>0) u)": over(u, 0, d),
        "integral(x u_y^2)": sum(
            over(lambda x, y: x * (x - 3 * y**2) ** 2, *ends) for ends in ((-depth, 0), (0, d))
        ),
        "along0(u)": on_roof(u) * math.hypot(1, half / d),
        "along0(n_y)": 2 * half,
        "along1(u)": along(lambda x, y: u(x, y) * math.sqrt(1 - y), -1),
        "along1(u n_x)": -along(u, -1),
        "along2(u_x n_y)": -along(lambda x, y: (6 * x + y) * math.sqrt(-y), 1),
        "along_axis(u_y n_y + u)": 2 * half * middle + right**3 - left**3,
        FLUX: 0,
        "maximum(y)": d,
        "minimum(y)": -depth,
        f"maximum(-(u_x - {6 * x + y})^2 - (y - {y})^2 + 2)": 2,
        "min(u_x)": 6 * left - 1 / 108,  # on Γ1, where 4t^(3/2) − t is least
        f"sqrt(abs(u({x}, {y}))) / integral(2)": math.sqrt(abs(u(x, y)))
        / (2 * d * half + 2.4 * half * depth),
    }


@pytest.mark.parametrize("corners", ["plain", "graded"])
@pytest.mark.parametrize(("left", "right", "d"), BASES)
def test_each_kind_of_measure_has_its_closed_form(left, right, d, corners):
    problem = Problem(exact="3x^2 - y^3 + x y", x_left=left, x_right=right, d=d)
    solution = solve(problem, Method(p=3, h=0.3, corners=corners))
    for text, expected in closed_forms(left, right, d).items():
        value, error = solution.measure(text)
        assert value == pytest.approx(expected, rel=1e-8, abs=1e-8), text
        assert 0 <= error < 1e-6 * max(1, abs(expected)), text


@pytest.mark.parametrize(("left", "right", "d"), BASES)
def test_the_error_is_the_true_one_where_u_is_known(left, right, d):
    solution = solve(Problem(exact="3x^2 - y^3 + x y", x_left=left, x_right=right, d=d), Method(p=2, h=0.3))
    errors = []
    for text, expected in closed_forms(left, right, d).items():
        value, error = solution.measure(text)
        assert error == pytest.approx(abs(value - expected), abs=1e-7 * max(1, abs(expected))), text
        errors.append(error)
    assert max(errors) > 1e-3


@pytest.mark.parametrize(
    ("fields", "text", "expected"),
    [
        ({"roof": "ellipse", "d": 1}, "integral(y > 0)", math.pi / 2),
        ({"roof": "ellipse", "d": 1}, "along0(1)", math.pi),
        ({"roof": "1 - x^2"}, "along0(x n_x + y n_y)", 8 / 3),
        ({}, "integral(x^2 + (y + 0.4)^2 < 0.09)", 0.09 * math.pi),
        ({}, "integral(exp(-1e4(x^2 + y^2)))", math.pi / 1e4),
        ({}, "along_axis(x > 0.123)", 0.877),
        ({}, "along_axis(abs(x)^(-1/2))", 4),
        ({}, "along_axis(abs(x)^-0.7)", 20 / 3),
    ],
)
def test_curved_roofs_and_rough_integrands_are_within_their_error(fields, text, expected):
    value, error = solve(Problem(**fields), Method(p=3, h=0.2)).measure(text)
    assert abs(value - expected) <= error + 1e-10
    assert error < 1e-3 * expected


@pytest.mark.parametrize(
    ("text", "true", "digits"),
    [
        ("u(0, 0)", -0.28625439, 8),
        ("u(0.2, -0.5)", -0.47873731, 8),
        ("u_x(0, 0)", -0.286905, 6),
        ("u_y(0, 0)", 0.434823, 6),
        ("integral(u)", -0.50804447, 8),
        ("integral((y>0) u)", -0.05888473, 8),
        (f"{FLUX} - integral(1)", 0, 12),
    ],
)
def test_a_uniform_source_against_rational_least_squares(text, true, digits, space):
    value, error = solve(Problem(source="1"), Method(space=space)).measure(text)
    assert abs(value - true) <= error + 10.0**-digits / 2
    assert error < 3e-4


def test_a_small_value_is_shown_with_the_one_digit_that_it_has():
    measured = solve(Problem(source="exp(-200((x-0.2)^2+(y+0.4)^2))")).measure("u(0, 0)")
    assert abs(measured.value + 2.84e-5) < measured.error < abs(measured.value)
    assert str(measured).startswith("-4e-5 ± ")


def test_an_estimate_that_has_not_settled_is_withheld():
    data = "(x>0.3) + 1e-5 sign(sin(99x))"  # with so many jumps, none is treated
    solution = solve(Problem(roof="ellipse", d=1, dirichlet0=data), Method(p=3, h=0.2))
    measured = [solution.measure(f"u({x / 10}, 0.3)") for x in range(-7, 8)]
    assert sum(each.error is None for each in measured) > len(measured) / 2
    # The tiny jumps change u by 1e-5 at most. Where an error is stated, it must be no false comfort.
    treated = solve(Problem(roof="ellipse", d=1, dirichlet0="(x>0.3)"))
    stated = [(x, each) for x, each in zip(range(-7, 8), measured, strict=True) if each.error is not None]
    assert stated
    for x, (value, error) in stated:
        assert abs(value - treated(x / 10, 0.3)) <= error


@pytest.mark.parametrize("text", ["maximum({} abs(u_x))", "along_axis({} u_x^2)", "integral({} u_x^4)"])
def test_what_an_unbounded_gradient_decides_is_refused_until_the_corner_is_left_out(text):
    solution = solve(Problem(roof="ellipse", d=1, source="1"), Method(p=3, h=0.3))
    with pytest.raises(InputError, match=r"at the singular corner \(1, 0\).*such as \(x < 0.9\)"):
        solution.measure(text.format(""))
    value, error = solution.measure(text.format("(x < 0.9)"))
    assert error < 0.2 * value
    # The gradient itself can be integrated: u is 0 at both ends.
    value, error = solution.measure("along_axis(u_x)")
    assert abs(value) <= error


@pytest.mark.parametrize(
    ("fields", "text"),
    [
        ({}, "along1(u^2)"),
        ({"exact": "3x^2 - y^3"}, "integral(u - 3x^2 + y^3)"),
        ({"exact": "x + y"}, "along0(n_x)"),
        ({"source": "1"}, "integral(max(u, 0))"),
    ],
)
def test_an_integral_that_vanishes_is_within_its_error_of_zero(fields, text):
    value, error = solve(Problem(**fields), Method(p=3, h=0.2)).measure(text)
    assert abs(value) <= error < 1e-2


def test_a_presets_measure_that_has_lost_its_meaning_says_why_and_can_be_taken_away():
    fields, method = {"preset": "ringleb", "exact": "x + y^2"}, Method(p=2, h=0.5)
    solution = solve(Problem(**fields), method)
    assert math.isnan(solution.measured["sonic_Y"])
    [warning] = solution.warnings
    assert warning.startswith("measure.sonic_Y: with a source the flow has no potential")
    assert warning.endswith("empty text takes it away.")
    assert solve(Problem(**fields, measure={"sonic_Y": ""}), method).warnings == ()


def test_the_place_of_a_gas_flow_against_ringlebs_closed_form():
    solution = solve(Problem(preset="ringleb"), Method(p=3, h=0.3))
    # On the sonic line the places lie on a circle of radius 1 / (2 ρ q²), at the angle 2x.
    radius = 1 / (2 * (5 / 6) ** 3.5)
    value, error = solution.measure("hypot(place_x(1.9, 0), place_y(1.9, 0))")
    assert error == pytest.approx(abs(value - 2 * radius * math.sin(1.9 - math.pi / 2)), abs=1e-10)
    assert solution.measure("place_y(1.7, -0.05)").value == solution.physical(1.7, -0.05)[1]
    assert solution.measure("mach(0) + density(0)").value == pytest.approx(1 + (5 / 6) ** 2.5)


@pytest.mark.parametrize(
    ("text", "cause"),
    [
        ("u(3, 0)", r"\(3, 0\) lies outside the domain"),
        ("u(1/0, 0)", "outside the domain"),
        ("u_y(1, 0)", r"no value at the singular corner \(1, 0\)"),
        ("place_x(0, 0)", "not a gas flow"),
        ("integral(sqrt(u))", "not finite"),
        ("integral(1/x^2)", "not finite"),
        ("along_axis(1/abs(x))", "not finite"),
        ("maximum(1/x)", "not finite"),
        ("maximum(1/(x - 0.123))", "not finite"),
        ("minimum(ln(abs(y)))", "not finite"),
        ("integral((y == 0) u)", "holds only on a line or at a point"),
        ("along_axis((x == 0.3) u)", "holds only on a line or at a point"),
        ("maximum((x == 5) u)", "holds along no line"),
        ("maximum(1/|x - 0.3|)", "not finite"),
        ("integral(1/|x - 0.3|)", "not finite"),
        ("along3(u)", "did you mean along"),
        ("ln(u(0, 0))", "not finite"),
        ("", "missing"),
    ],
)
def test_a_measure_with_no_meaning_says_why(text, cause):
    with pytest.raises(InputError, match=f"^measure: .*{cause}"):
        solve(Problem(source="1")).measure(text)


def test_a_smooth_solution_has_a_gradient_at_its_corners():
    assert solve(Problem(preset="polynomial"), Method(h=0.3)).measure("u_x(1, 0)").value == pytest.approx(6)


def test_a_named_measure_with_no_meaning_is_a_warning_and_spoils_no_other():
    solution = solve(Problem(exact="x", measure={"far": "u(3, 0)", "near": "u(0.5, 0)"}), Method(h=0.5))
    assert math.isnan(solution.measured["far"].value)
    assert solution.measured["near"].value == pytest.approx(0.5)
    assert solution.warnings == ("measure.far: (3, 0) lies outside the domain; choose a point inside.",)
    assert solve(Problem(exact="x"), Method(h=0.5)).warnings == ()


def test_a_new_measure_or_a_constant_of_it_solves_nothing(monkeypatch):
    method = Method(p=2, h=0.3)
    first = solve(Problem(source="x"), method)
    monkeypatch.setattr("tricomi_core.results.pipeline.prepare", None)
    for a in (0.1, 0.2):
        solution = solve(Problem(source="x", let={"a": a}, measure={"at": "u(a, 0)"}), method)
        assert solution.measured["at"].value == first(a, 0)
