from concurrent.futures import ThreadPoolExecutor

import numpy as np
import pytest

from tricomi_core import InputError, Method, Problem, solve
from tricomi_core.dg import discretisation, workspace
from tricomi_core.resources import PRESETS
from tricomi_core.results import pipeline, prepared
from tricomi_core.results.sampling import Probe

NO_MULTIPLIER = dict.fromkeys(["b0", "b1", "c0", "c1"], 0)


def test_evaluation_takes_scalars_and_arrays_and_is_nan_outside():
    solution = solve(Problem(preset="polynomial"), Method(h=0.25))
    assert solution(0.0, -0.5) == pytest.approx(0.125)
    assert isinstance(solution(0, 0), float)
    values = solution(np.array([[0.1], [1.0], [np.nan]]), [0.0, -1.0])
    np.testing.assert_allclose(values, [[0.03, 1.03], [3, np.nan], [np.nan, np.nan]])


def test_moves_neither_mesh_nor_assemble_and_a_repeat_is_not_solved(space, monkeypatch):
    first = solve(Problem(), Method(space=space, h=0.23))
    for name in ("mesh_of", "assemble", "System"):
        monkeypatch.setattr(discretisation, name, None)
    for move in ("gamma1", "gamma2", "gamma3", "gamma4", "b0", "b1", "c0", "c1"):
        assert solve(Problem(), Method(space=space, h=0.23, **{move: 0.7})).errors.l2 != first.errors.l2
    monkeypatch.setattr(pipeline, "prepare", None)
    assert solve(Problem(), Method(space=space, h="0.23")) is first


@pytest.mark.parametrize("data", ["source", "dirichlet", "exact"])
def test_new_data_are_not_factorised_and_give_what_a_first_solve_gives(data, space, monkeypatch):
    first, second = (Problem(**{data: "sin(a x + y)"}, let={"a": a}) for a in (1, 3))
    method = Method(space=space, p=3, h=0.3)
    solve(first, method)
    with monkeypatch.context() as patch:
        for name in ("assemble", "System", "Factors"):
            patch.setattr(discretisation, name, None)
        patch.setattr(prepared, "Norms", None)
        moved = solve(second, method)
    workspace.memory().clear()
    fresh = solve(second, method)
    assert (moved.errors, moved.estimate, moved(0.1, -0.3)) == (
        fresh.errors,
        fresh.estimate,
        fresh(0.1, -0.3),
    )


def test_threads_get_the_results_that_they_would_get_alone():
    methods = [Method(h=0.31, p=p, b0=b0) for p in (2, 5) for b0 in (-1, -2)]
    with ThreadPoolExecutor(4) as threads:
        together = list(threads.map(lambda method: solve(Problem(), method).errors, methods))
    workspace.memory().clear()
    assert together == [solve(Problem(), method).errors for method in methods]


def test_a_singular_system_is_reported():
    solution = solve(Problem(), Method(space="standard", p=3, **NO_MULTIPLIER))
    assert solution.status == "singular"
    assert "singular" in solution.warnings[0]
    assert solve(Problem(), Method(p=3, **NO_MULTIPLIER)).errors.l2 < 5e-3


def test_round_off_is_reported():
    solution = solve(Problem(), Method(space="standard", p=6, h=0.2, gamma1=1e10))
    assert solution.status == "roundoff"
    assert "Round-off" in solution.warnings[0]


def test_the_corner_of_the_papers_map_is_free_of_round_off(space):
    corner, near = (solve(Problem(), Method(space=space, p=3, gamma1=g, gamma23=1e5)) for g in (1e-5, 1e-3))
    assert corner.status == "ok"
    assert corner.errors.l2 == pytest.approx(near.errors.l2, rel=1e-3)


def test_a_case_past_the_memory_limit_is_refused_before_meshing(monkeypatch):
    monkeypatch.setattr(workspace, "generate_mesh", None)
    with pytest.raises(InputError, match=r"GB of memory.*lower p, raise h or use a Trefftz space"):
        solve(Problem(), Method(space="standard", p=8, h=1 / 64))


def test_huge_data_are_named():
    with pytest.raises(InputError, match=r"exact: .* exceeds"):
        solve(Problem(exact="exp(400x)"), Method(h=0.5))


@pytest.mark.parametrize("preset", PRESETS)
def test_each_preset_converges_and_warns_only_outside_the_theory(preset, space):
    coarse, fine = (solve(Problem(preset=preset), Method(space=space, h=h)) for h in (0.2, 0.1))
    before, after = ((solution.estimate or solution.errors).l2 for solution in (coarse, fine))
    gain = 2 if preset in {"normal-curve", "half-disk", "overhang"} else 4  # these are not smooth along Γ1
    assert after < (1e-9 if preset == "polynomial" else before / gain)
    outside = preset in {"gellerstedt", "lavrentiev-bitsadze", "half-disk"}
    assert [warning for warning in fine.warnings if outside and "outside the theory" in warning] == list(
        fine.warnings[:1]
    )
    assert bool(fine.warnings) == outside


@pytest.mark.parametrize(
    "preset", ["polynomial", "airy", "tomotika-tamada", "gellerstedt", "lavrentiev-bitsadze"]
)
def test_the_classical_solutions_need_no_source(preset):
    solution = solve(Problem(preset=preset), Method(h=0.2))
    probe = Probe(solution.polynomial.mesh, np.linspace(-0.4, 0.4, 9), np.linspace(-0.5, 0.25, 9))
    assert np.abs(probe.sample(solution, "source")).max() < 1e-12


def _without_its_solution(preset):
    problem = Problem(preset=preset)
    if preset != "paper":
        return Problem(K=problem.K, dirichlet=problem.exact)
    # u = a(x) p(y) + b(x) q(y), differentiated by NumPy's polynomials.
    t = np.polynomial.Polynomial([0, 1])
    b, p = (1 - t) ** 2 * (1 + t), t**3 * (1 - t)
    products = [(9 * b * (1 + t) ** 2, p), (b, 4 * p * t**3)]

    def text(polynomial, letter):
        return "(" + "+".join(f"{c:g}*{letter}^{k}" for k, c in enumerate(polynomial.coef)) + ")"

    terms = [
        f"y{text(f.deriv(2), 'x')}{text(g, 'y')}+{text(f, 'x')}{text(g.deriv(2), 'y')}" for f, g in products
    ]
    return Problem(source="+".join(terms), dirichlet=problem.exact)


@pytest.mark.parametrize("preset", ["paper", "airy", "tomotika-tamada"])
@pytest.mark.parametrize("p", [2, 3, 4, 7])
def test_the_estimate_is_within_a_factor_3(preset, p, space):
    method = Method(space=space, p=p, h=0.2, corners="plain")
    true, unknown = solve(Problem(preset=preset), method).errors, solve(_without_its_solution(preset), method)
    for name in ("l2", "l2_elliptic", "l2_hyperbolic", "h1", "energy"):
        assert getattr(unknown.errors, name) is None
        assert 1 / 3 < getattr(unknown.estimate, name) / getattr(true, name) < 3
    assert (unknown.errors.jump, unknown.errors.residual) == pytest.approx(
        (true.jump, true.residual), rel=1e-3
    )


def test_sampled_quantities_are_what_they_say():
    solution = solve(Problem(exact="x^2 y + y^3"), Method(h=0.3))
    x, y = np.array([0.2, -0.1]), np.array([0.1, -0.6])
    probe = Probe(solution.polynomial.mesh, x, y)
    assert probe.sample(solution, "gradient") == pytest.approx(np.hypot(2 * x * y, x**2 + 3 * y**2))
    assert probe.sample(solution, "source") == pytest.approx(2 * y**2 + 6 * y)
    assert probe.sample(solution, "residual") == pytest.approx([0, 0], abs=1e-9)
    rough = solve(solution.problem, Method(h=0.3, p=2))
    assert probe.sample(rough, "error") == pytest.approx(x**2 * y + y**3 - rough(x, y))
    assert 10 ** probe.sample(rough, "log-error") == pytest.approx(np.abs(probe.sample(rough, "error")))


@pytest.mark.parametrize(
    "extreme",
    [{"gamma1": 1e-8, "gamma2": 1e12, "gamma3": 0}, {"gamma4": 1e8, "gamma1": 1e-5, "gamma23": 1e-5}],
    ids=str,
)
def test_a_polynomial_that_is_not_reproduced_is_never_called_ok(extreme, space):
    """It lies in the space, so all of its error is round-off."""
    solution = solve(Problem(preset="polynomial"), Method(space=space, h=0.2, **extreme))
    assert solution.status != "ok" or solution.errors.l2_relative < 1e-7


@pytest.mark.parametrize(
    ("exact", "warns"),
    [("|y|", True), ("sign(x - 0.3)", True), ("|x + y|", True), ("|x|^3", False), ("|x + 2|", False)],
)
def test_an_exact_solution_with_a_kink_is_warned_of(exact, warns):
    warnings = solve(Problem(exact=exact), Method(h=0.5)).warnings
    assert ["jumps near" in warning for warning in warnings] == [True] * warns
