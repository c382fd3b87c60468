import numpy as np
import pytest
from scipy.integrate import quad
from scipy.special import beta

from tricomi_core import InputError, Problem, SolveError
from tricomi_core.cases.readers import domain
from tricomi_core.dg.assembly import assemble
from tricomi_core.dg.workspace import mesh_of
from tricomi_core.meshes.generation import generate_mesh


@pytest.mark.parametrize(
    ("K", "y_c", "digits"),
    [("y", -(1.5 ** (2 / 3)), 12), ("y^3", -(2.5**0.4), 11), ("sign y", -1, 12), ("1-e^(-2y)", -0.85659, 5)],
)
def test_where_the_characteristics_meet(K, y_c, digits):
    assert domain(Problem(K=K)).y_c == pytest.approx(y_c, abs=10**-digits)


@pytest.mark.parametrize(
    ("K", "function"), [("y+y^3", lambda y: y + y**3), ("1-e^(-2y)", lambda y: -np.expm1(-2 * y))]
)
def test_the_curved_mesh_lies_on_the_characteristics(K, function):
    tabulation = assemble(generate_mesh(domain(Problem(K=K)), 0.1), 6).tabulation
    points = tabulation.dirichlet.points.reshape(-1, 2)
    for x, y in points[points[:, 1] < -0.2][::7]:
        assert x == pytest.approx(-1 + quad(lambda t: np.sqrt(-function(t)), y, 0, epsabs=1e-13)[0], abs=1e-9)


@pytest.mark.parametrize(
    ("roof", "area"), [("tent", 0.5), ("half-ellipse", np.pi / 4), ("y = 1 - x^2", 4 / 3), ("1 - |x|^3", 1.5)]
)
def test_each_roof_has_its_area_and_the_mesh_follows_the_axis(roof, area):
    tabulation = assemble(generate_mesh(domain(Problem(roof=roof)), 0.15), 6).tabulation
    above = tabulation.mesh.elliptic
    assert tabulation.volume.weights[above].sum() == pytest.approx(area, abs=1e-8)
    assert tabulation.volume.points[above, :, 1].min() > 0 > tabulation.volume.points[~above, :, 1].max()


def test_points_between_a_chord_and_its_curve_are_located():
    shape = domain(Problem(roof="ellipse"))
    mesh = generate_mesh(shape, 0.5).triangulation
    for part, facets in zip(shape.outlines(), mesh.boundary.values(), strict=True):
        elements = mesh.locate(*part[1:-1].T)
        assert (np.linalg.norm(mesh.centres[elements] - part[1:-1], axis=1) < mesh.diameters[elements]).all()
        assert set(facets.first) <= set(elements)
        assert (mesh.locate(*(1.001 * part).T) == -1).all()


@pytest.mark.parametrize(
    ("fields", "cause"),
    [
        ({"K": "-y^2"}, "K: it has the wrong sign"),
        ({"K": "y^2"}, "K: it has the wrong sign"),
        ({"K": "y(1+y)"}, "K: it has the wrong sign just below y = -1"),
        ({"K": "y exp(-9y^2)"}, "never meet"),
        ({"K": "1e9 y"}, "too thin"),
        ({"K": "sqrt(y)"}, "K: it is not finite"),
        ({"K": "y/(y-0.31)^2"}, "K: it is not finite"),
        ({"K": "x y"}, "may not depend on x"),
        ({"roof": "x"}, "make it vanish there"),
        ({"roof": "x(1-x^2)"}, "not above the axis"),
        ({"roof": "(1-x^2)(2+sign(x-0.3))"}, "jumps"),
        ({"roof": "dome"}, "tent, ellipse, normal"),
        ({"exact": "1/x"}, "exact: it is not finite"),
        ({"exact": "sqrt(y)"}, "exact: it is not finite"),
        ({"exact": "tan(2x)"}, "exact: it is not finite"),
        ({"source": "ln((x-0.123)^2+(y+0.456)^2)"}, r"source: it is not finite at \(0.123, -0.456\)"),
        ({"dirichlet": "1/(x+1)"}, "dirichlet: it is not finite"),
    ],
)
def test_a_bad_problem_is_refused_with_the_reason(fields, cause):
    with pytest.raises(InputError, match=cause):
        Problem(**fields)


def test_boundary_data_need_only_be_finite_where_they_are_imposed():
    assert Problem(dirichlet="ln(x^2 + (y+0.5)^2)").source == "0"


@pytest.mark.parametrize(
    ("K", "fault"),
    [
        ("y", None),
        ("y + y^3", None),
        ("y + y|y|", None),
        ("y^3", "K′ is not positive at y = 0"),
        ("sign y", "K jumps at y = 0"),
        ("y + |y|/2", "K is not differentiable at y = 0"),
    ],
)
def test_hypotheses_of_the_theory(K, fault):
    assert domain(Problem(K=K)).broken_hypothesis == fault


@pytest.mark.parametrize(
    ("K", "reach"),
    [("y", lambda y: 2 / 3 * y**1.5), ("sign y", lambda y: y), ("y^3", lambda y: 0.4 * y**2.5)],
)
def test_the_normal_curve_is_a_half_circle_in_the_characteristic_coordinate(K, reach):
    x = np.cos(np.linspace(0, np.pi, 501))
    assert x**2 + reach(domain(Problem(K=K, roof="normal")).roof.height(x)) ** 2 == pytest.approx(
        1, abs=1e-10
    )


@pytest.mark.parametrize(
    ("roof", "height", "power"),
    [
        ("normal", (9 / 4) ** (1 / 3), 1 / 3),
        ("(9/4*(1-x^2))^(1/3)", (9 / 4) ** (1 / 3), 1 / 3),
        ("|1-x^2|^0.3", 1, 0.3),
        ("(1-x^2)^0.1", 1, 0.1),
        ("(1-x^2)^0.7", 1, 0.7),
        ("0.05(1-x^2)^0.3", 0.05, 0.3),
    ],
)
@pytest.mark.parametrize("graded", [False, True])
def test_roofs_with_vertical_ends_mesh(roof, height, power, graded):
    tabulation = assemble(mesh_of(domain(Problem(roof=roof)), 4, 0.2, graded), 4).tabulation
    area = tabulation.volume.weights[tabulation.mesh.elliptic].sum()
    assert area == pytest.approx(height * beta(0.5, power + 1), rel=1e-4)


def test_a_roof_whose_end_is_zero_but_for_rounding():
    assert domain(Problem(roof="cos(pi x/2)^0.3")).roof.top == 1


@pytest.mark.parametrize(
    "K", ["1/y", "sign(y)|y|^(-1/2)", "y/|y|^1.01", "-sign(y) ln|y/9|", "(1-cos(y))/y^3", "y + (1+sign(y))/y"]
)
def test_an_unbounded_coefficient_is_another_kind_of_equation(K):
    with pytest.raises(InputError, match="unbounded near y = 0, which makes another kind of equation"):
        Problem(K=K)


@pytest.mark.parametrize("K", ["y/(y^2 + 1e-4)", "sign(y)(2 - |y|^0.1)", "sin(y)^3/y^2", "(e^y - 1)/|y|"])
def test_a_coefficient_that_only_looks_unbounded(K):
    assert domain(Problem(K=K, d=0.3)).y_c < 0


@pytest.mark.parametrize("roof", ["tent", "ellipse", "(1-x^2)^0.1"])
@pytest.mark.parametrize("name", ["exact", "source", "dirichlet"])
@pytest.mark.parametrize(
    ("text", "has_limit"),
    [
        ("sin(1-x)/(1-x)", True),
        ("(1-x^2) ln(1-x^2)", True),
        ("(1-x) y/sqrt((1-x)^2 + y^2)", True),
        ("y/sqrt((1-x)^2 + y^2)", False),
        ("ln(1+x)", False),
        ("sin(1-x)/(1-x) + 1/((x+0.5)^2 + 1e-30 y^2)", False),
    ],
)
def test_data_may_be_0_over_0_at_a_corner_where_they_have_a_limit(text, has_limit, name, roof):
    # Along the roof alone, the direction from (1, 0) does have a limit.
    if has_limit or (name == "dirichlet" and text.startswith("y/")):
        assert getattr(Problem(roof=roof, **{name: text}), name) == text
    else:
        with pytest.raises(InputError, match="is not finite at"):
            Problem(roof=roof, **{name: text})


def test_a_mesh_that_netgen_left_unfinished_is_refused():
    with pytest.raises(SolveError, match="could not mesh"):
        generate_mesh(domain(Problem(K="sign(y)|y|^0.5", roof="(1-x^2)^5")), 0.5)
