import numpy as np
import pytest

from tricomi_core import Method, Problem, solve
from tricomi_core.dg.workspace import CACHE_VARIABLE, memory

SIZES = (1 / 8, 1 / 16, 1 / 32)
# Energy and L² errors at each size, measured with an independent script on its own meshes.
REFERENCE = {
    ("standard", 2): [(4.8e00, 1.8e-01), (2.3e00, 4.0e-02), (1.3e00, 1.3e-02)],
    ("standard", 3): [(2.5e-01, 2.8e-03), (5.5e-02, 3.3e-04), (1.5e-02, 3.6e-05)],
    ("standard", 4): [(3.9e-03, 4.9e-05), (4.3e-04, 3.0e-06), (5.3e-05, 1.4e-07)],
    ("quasi-trefftz", 2): [(5.6e00, 1.5e-01), (2.7e00, 4.2e-02), (1.5e00, 9.7e-03)],
    ("quasi-trefftz", 3): [(5.3e-01, 4.7e-02), (1.3e-01, 1.2e-02), (3.2e-02, 3.1e-03)],
    ("quasi-trefftz", 4): [(2.6e-02, 3.2e-04), (3.4e-03, 2.4e-05), (4.3e-04, 1.2e-06)],
    ("embedded-trefftz", 2): [(5.6e00, 1.6e-01), (2.7e00, 4.6e-02), (1.5e00, 1.1e-02)],
    ("embedded-trefftz", 3): [(2.9e-01, 2.4e-03), (7.0e-02, 4.5e-04), (1.8e-02, 1.2e-04)],
    ("embedded-trefftz", 4): [(1.2e-02, 2.9e-05), (1.5e-03, 1.7e-06), (2.0e-04, 1.4e-07)],
}
REFERENCE_AT_DEGREE_8 = {"standard": 1.2e-10, "quasi-trefftz": 6.2e-09, "embedded-trefftz": 1.7e-10}
WAVE = "sin(2x + y)"  # unlike the paper's u, it does not vanish on Γ1 or at (±1, 0)


@pytest.fixture(scope="module", autouse=True)
def room_for_the_finest_forms():
    with pytest.MonkeyPatch.context() as patch:
        patch.setenv(CACHE_VARIABLE, "3072")
        memory.cache_clear()
        memory()
    yield
    memory.cache_clear()


@pytest.mark.parametrize("p", [2, 3, 4])
def test_the_reference_table(space, p):
    errors = [solve(Problem(), Method(space=space, p=p, h=h)).errors for h in SIZES]
    ratios = np.array([(each.energy, each.l2) for each in errors]) / REFERENCE[space, p]
    assert np.abs(np.log2(ratios)).max() < 1


@pytest.mark.release
@pytest.mark.parametrize("p", [2, 3, 4])
def test_the_energy_rate(space, p, convergence):
    # This u has its error in a few elements at the apex, so the slope needs a fourth mesh to settle.
    rate, _ = convergence(Problem(), "energy", (*SIZES, 1 / 48), space=space, p=p)
    assert rate == pytest.approx(p - 1, abs=0.15)


def test_degree_8_reaches_the_reference_accuracy(space):
    solution = solve(Problem(), Method(space=space, p=8, h=0.2))
    assert solution.errors.l2 < 2 * REFERENCE_AT_DEGREE_8[space]
    assert solution.ndof == solution.elements * (45 if space == "standard" else 17)
    assert solution.warnings == ()


@pytest.mark.parametrize("p", range(2, 9))
@pytest.mark.parametrize("gamma4", [0, 1])
def test_polynomials_are_reproduced(space, p, gamma4):
    solution = solve(
        Problem(exact=f"(0.6x - 0.4y + 0.2)^{p} + xy"), Method(space=space, p=p, h=0.3, gamma4=gamma4)
    )
    assert max(solution.errors.l2, solution.errors.h1, solution.errors.energy) < 1e-9
    assert solution.status == "ok"


@pytest.mark.parametrize(
    "K",
    [
        "y/|y|",
        "y^3 + 2^y - 1",
        "sign(y) |y|^1.5",
        "tanh(y) + asinh(y) + atanh(y/3) + erf(y) + asin(y/3)",
        "ln(1 + y/3) + log2(1 + y/3) + log10(1 + y/3) + acosh(4 + y) - acosh(4)",
        "y (2 + y)^-2 + y sqrt(3 + y)",
        "Bi(y) - Bi(0) + y Ai(y) + J1(y)",
    ],
)
def test_ngsolve_sees_the_same_coefficient_as_the_data(K):
    assert solve(Problem(K=K, exact="x^3 + x y^2"), Method(p=3, h=0.3)).errors.l2 < 1e-9


@pytest.mark.release
def test_data_that_do_not_vanish_at_the_corners_keep_the_rate(space, convergence):
    problem, method = Problem(exact=WAVE), {"space": space, "p": 4}
    for sizes in ((0.1, 0.05), (0.05, 0.025)):
        assert convergence(problem, "energy", sizes, **method)[0] > 2.75
    rate, error = convergence(problem, "l2", (0.1, 0.05, 0.025), **method)
    assert rate > 3.5
    assert error < 2e-9


@pytest.mark.parametrize(
    "fields",
    [{"K": "1 - e^(-2y)"}, {"K": "y + y^3"}, {"roof": "ellipse"}, {"roof": "(1 - x^2)/2"}, {"d": 1}],
    ids=str,
)
def test_rates_hold_to_1e_9_on_other_domains(fields, space):
    """At an even degree, since the L² rate of a Trefftz space is only p − 1 at an odd one.

    Finer meshes would reach round-off. Sizes come from the count of elements, as a curved roof makes
    coarse meshes finer than asked.
    """
    problem = Problem(exact=WAVE, **fields)
    solutions = [solve(problem, Method(space=space, p=6, h=h)) for h in (0.2, 0.14, 0.1, 0.08)]
    sizes = np.log([solution.elements**-0.5 for solution in solutions])
    errors = np.log([(solution.errors.energy, solution.errors.l2) for solution in solutions])
    energy_rate, l2_rate = np.polyfit(sizes, errors, 1)[0]
    assert energy_rate > 4.6
    assert l2_rate > 5
    assert solutions[-1].errors.l2 < 1e-9


def test_the_standard_space_has_the_papers_rate_at_degree_2_with_smaller_penalties():
    def rate(gamma):
        methods = (Method(space="standard", p=2, h=h, gamma23=gamma) for h in (1 / 8, 1 / 16))
        coarse, fine = (solve(Problem(), method).errors.energy for method in methods)
        return np.log2(coarse / fine)

    assert (rate(0.1), rate(0.001)) == pytest.approx((1, 2), abs=0.35)
