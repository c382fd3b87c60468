import pickle

import pytest

from dashboards.state.wording import in_page_words
from tricomi_core import Method, Problem, SolveError, solve
from tricomi_core.findings import Kind, Remedy
from tricomi_core.geometry.boundary import Piece


def test_a_warning_is_a_finding_with_a_kind_and_values():
    solution = solve(Problem(dirichlet0="1", dirichlet1="0"), Method(p=2, h=0.5))
    [finding] = (each for each in solution.findings if each.kind is Kind.DISAGREEMENT)
    assert [finding.values[name] for name in ("one", "near", "other", "far")] == [
        Piece.ROOF,
        1,
        Piece.LEFT,
        0,
    ]
    assert str(finding) in solution.warnings
    assert {type(warning) for warning in solution.warnings} == {str}


def test_the_page_has_its_own_words_for_a_remedy():
    finding = solve(Problem(source="exp(-1e6 (x^2 + (y - 0.2)^2))"), Method(p=2, h=0.5)).findings[0]
    assert (finding.kind, finding.remedy) == (Kind.MISSED_PEAK, Remedy.TOLERANCE)
    assert ("; set tol," in str(finding), "; choose a tolerance," in in_page_words(finding)) == (True, True)


def test_a_failure_keeps_its_cause_between_processes():
    with pytest.raises(SolveError, match=r"^It folds; lower h\.$") as caught:
        raise pickle.loads(pickle.dumps(SolveError.of("It folds", "lower h")))  # noqa: S301
    assert caught.value.cause == "It folds"
