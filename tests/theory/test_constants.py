import pytest
from scipy.linalg import eigh

from tricomi_core import InputError, Method, Problem, check
from tricomi_core.dg.discretisation import Setting
from tricomi_core.theory.choice import parameters_of
from tricomi_core.theory.coercivity import coercivity, form_and_norm

COARSE = {"h": 0.25, "p": 3}


def test_the_constants_follow_the_papers_formulas():
    report = check(Problem(), Method(gamma2=4, **COARSE))
    assert 0.1 < report["r_star"] < 1 / 12**0.5  # the equilateral triangle's
    assert report["c_tr"] ** 2 == pytest.approx(6 / report["r_star"])
    assert report["gamma_star"] == pytest.approx(288 * 2.62074**2 * report["c_tr"] ** 2 * 4, rel=1e-5)
    assert report["continuity"] == pytest.approx(
        2**0.5 * 2.62074 * 2 * (1 + report["c_tr"] / 2) + 1, rel=1e-5
    )


@pytest.mark.parametrize("fields", [{}, {"K": "1 - e^(-2y)"}, {"d": 1}], ids=str)
def test_coercivity_is_at_least_a_quarter_at_the_threshold(fields, space):
    problem = Problem(**fields)
    gamma_star = check(problem, Method(**COARSE))["gamma_star"]
    assert 0.25 <= coercivity(problem, Method(space=space, gamma23=gamma_star, **COARSE)) < 1.01


@pytest.mark.parametrize(
    ("gamma", "low", "high"), [(0.1, -4, -2), (10, 0.1, 0.3), (30, 0.3, 0.5), (3e5, 0.5, 0.6)]
)
def test_coercivity_against_a_dense_eigensolver_and_the_reference(gamma, low, high):
    method = Method(space="standard", gamma23=gamma, **COARSE)
    matrices = form_and_norm(Setting.of(Problem(), method), parameters_of(Problem(), method))
    form, norm = (matrix.sparse().toarray() for matrix in matrices)
    least = eigh((form + form.T) / 2, norm, eigvals_only=True)[0]
    assert coercivity(Problem(), method) == pytest.approx(least, abs=2e-3)
    assert low < least < high


def test_without_an_energy_norm_there_is_no_coercivity_constant():
    with pytest.raises(InputError, match="needs δ > 0"):
        coercivity(Problem(), Method(b1=0, **COARSE))
