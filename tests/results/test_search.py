"""Digits on request, and the warnings that offer them."""

import json
from dataclasses import replace

import numpy as np
import pytest

from tricomi_core import InputError, Method, Problem, load_case, save_case, solve, sweep
from tricomi_core.cases import Case
from tricomi_core.dg.workspace import memory
from tricomi_core.exports.captions import solution_caption
from tricomi_core.failures import SolveError
from tricomi_core.formulas.tables import Table
from tricomi_core.results import search
from tricomi_core.results.search import Budget
from tricomi_core.results.solving import solve_within

PARABOLA, COARSE = Problem(d=1, dirichlet0="1 - x^2"), Method(h=0.3)
ROWS = np.linspace(-1.5, 1, 2501)
SPIKE = Table(ROWS, 1 - ROWS**2 + 5 * np.exp(-(((ROWS - 0.312) / 0.002) ** 2)))


def gaussian(width, x=0, y=0.2):
    return f"exp(-((x - {x})^2 + (y - {y})^2)/{width}^2) / (pi * {width}^2)"


@pytest.mark.parametrize(
    ("name", "tol"),
    [
        ("step on the tent", 1e-5),
        ("uniform source", 1e-5),
        pytest.param("narrow source", 1e-4, marks=pytest.mark.release),
        pytest.param("kink on the ellipse", 1e-5, marks=pytest.mark.release),
        pytest.param("narrow source", 1e-5, marks=pytest.mark.release),
        pytest.param("uniform source", 1e-6, marks=pytest.mark.release),
        pytest.param("uniform source", 1e-7, marks=pytest.mark.release),
        pytest.param("parabola", 1e-6, marks=pytest.mark.release),
    ],
)
def test_the_tolerance_is_truly_reached(name, tol, known):
    problem, error_of = known(name)
    solution = solve(problem, Method(tol=tol))
    assert solution.status == "ok"
    assert solution.rounds[-1].error == pytest.approx(solution.estimate.l2_relative)
    assert solution.estimate.l2_relative <= tol < (solution.rounds[0].error or 1)
    assert error_of(solution) < tol


def test_in_every_space_and_from_a_coarse_start(space, known):
    problem, error_of = known("parabola")
    solution = solve(problem, Method(space=space, p=2, h=0.5, tol=1e-4))
    assert (solution.status, solution.method.p, solution.p > 2) == ("ok", 2, True)
    assert error_of(solution) < 1e-4


def test_a_smooth_known_solution_gets_a_higher_degree_and_stops_at_round_off():
    solution = solve(Problem(preset="airy"), Method(tol=1e-9))
    assert (solution.status, solution.p, solution.corners) == ("ok", 8, "plain")
    assert solution.errors.l2_relative < 1e-9
    solution = solve(Problem(exact="sin(2x + y)"), Method(h=0.3, gamma1=1e7, tol=1e-12))
    assert (solution.status, "round-off" in solution.warnings[0]) == ("unreached", True)


def test_what_is_reached_at_once_is_the_solve_without_a_tolerance():
    for problem in (PARABOLA, Problem(source=0)):
        solution = solve(problem, replace(COARSE, tol=0.01))
        assert (solution.status, len(solution.rounds)) == ("ok", 1)
        assert solution(0, 0) == solve(problem, COARSE)(0, 0)


@pytest.mark.parametrize(
    ("budget", "cause"), [(Budget(0.5), "0.5 GB of memory allowed"), (Budget(6, 1e-3), "0.001 s allowed")]
)
def test_a_limit_leaves_the_best_round_and_says_so(budget, cause, known):
    solution = solve_within(Case(PARABOLA, replace(COARSE, tol=1e-7)), budget)
    best = min(each.error for each in solution.rounds)
    assert (solution.status, solution.estimate.l2_relative) == ("unreached", pytest.approx(best))
    assert solution.warnings[0].startswith("tol: 1e-07 was not reached")
    assert cause in solution.warnings[0]
    assert f"{best:.1e}" in solution.warnings[0]
    assert 1 / 2 < known("parabola")[1](solution) / best < 2


def test_plain_corners_that_fall_short_are_told_of_graded_ones():
    solution = solve(Problem(preset="half-disk"), replace(COARSE, corners="plain", tol=1e-3), memory_gb=0.5)
    assert solution.warnings[0].endswith("; use graded corners.")
    assert solve(Problem(preset="half-disk"), replace(COARSE, tol=1e-3), memory_gb=0.5).status == "ok"


def test_a_round_that_fails_leaves_the_one_before_and_nothing_in_the_cache(monkeypatch):
    first, up_to_errors = search.begin(Case(PARABOLA, replace(COARSE, tol=1e-4))), search.up_to_errors
    held = memory().nbytes

    def failing(*arguments):
        up_to_errors(*arguments)
        raise SolveError.of("A curved element folds", "lower h")

    monkeypatch.setattr(search, "up_to_errors", failing)
    solution = search.advance(first, Budget(6)).solution
    assert "as a finer mesh failed (A curved element folds)" in solution.warnings[0]
    assert (solution.ndof, memory().nbytes <= held) == (first.latest.ndof, True)


def test_data_that_disagree_get_no_false_claim_and_no_advice(known):
    problem, error_of = known("disagreeing")
    assert "; " not in " ".join(solve(problem, COARSE).warnings)
    reached, short = (
        solve(problem, replace(COARSE, tol=tol), memory_gb=gb) for tol, gb in ((0.05, 2), (1e-3, 0.5))
    )
    assert (reached.status, short.status) == ("ok", "unreached")
    assert error_of(reached) < 0.05


@pytest.mark.parametrize(
    ("fields", "name"),
    [
        *(({"source": gaussian(width)}, "source") for width in (0.003, 0.001, 1e-5)),
        ({"source": f"1 + x + {gaussian(0.002, 0.31, -0.42)}"}, "source"),
        ({"source": "1e4 exp(-1e6 (x - 0.1)^2) exp(-1e6 (y + 0.3)^2)"}, "source"),
        ({"source": "(x^2 + (y - 0.2)^2 < 1e-6)"}, "source"),
        ({"source": "(|x - 0.11| < 0.001)(|y - 0.2| < 0.001)"}, "source"),
        ({"source": "1/(1e-5 + (x - 2.3)^2 + y^2)^2", "x_left": 0, "x_right": 4}, "source"),
        ({"source": "1e5 exp(-((x + 0.691)^2 + (y + 0.6)^2)/0.002^2)"}, "source"),  # just outside Γ1
        ({"source": "1 + 1e5 cos(hypot(x - 0.13, y - 0.21))^500000"}, "source"),
        ({"source": "sech((x - 0.13)/0.002)^2 sech((y - 0.21)/0.002)^2"}, "source"),
        ({"source": "1/(1 + ((x - 0.13)^2 + (y - 0.21)^2)/0.001^2)^3"}, "source"),
        ({"dirichlet0": "exp(-1e7 (x - 0.31)^2)"}, "dirichlet0"),
        ({"dirichlet0": "w(x)", "tables": {"w": SPIKE}}, "dirichlet0"),
        ({"source": "1 + 1e3 (w(x) - 1 + x^2)(w(y) - 1 + y^2)", "tables": {"w": SPIKE}}, "source"),
    ],
    ids=str,
)
def test_a_narrow_peak_is_named_and_not_blamed_on_the_penalties(fields, name):
    solution = solve(Problem(**fields), COARSE)
    assert (solution.status, solution.estimate.l2) == ("unresolved", None)
    assert solution.measure("integral(u)").error is None
    assert solution.warnings[0].startswith(f"{name}: its peak near")
    assert "set tol" in solution.warnings[0]
    assert "penalt" not in " ".join(solution.warnings)


@pytest.mark.parametrize(
    ("fields", "name"),
    [
        ({"source": gaussian(0.04)}, "source"),
        ({"source": "(x^2 + y^2 < 0.1)"}, "source"),
        ({"dirichlet0": "sin(12 pi x)"}, "dirichlet0"),
        ({"dirichlet0": "1 + tanh(200(x - 0.1))"}, "dirichlet0"),
        ({"dirichlet0": "exp(-1e5 (x - 0.31)^2)"}, "dirichlet0"),
    ],
    ids=str,
)
def test_unresolved_data_are_named_and_the_offer_works(fields, name):
    [warning] = solve(Problem(**fields), COARSE).warnings
    assert warning.startswith(name)
    assert "set tol" in warning
    refined = solve(Problem(**fields), replace(COARSE, tol=1e-2))
    assert (refined.status, refined.warnings) == ("ok", ())


def test_a_tables_peak_is_resolved_as_its_formulas_is():
    given = (
        {"dirichlet0": "w(x)", "tables": {"w": SPIKE}},
        {"dirichlet0": "1 - x^2 + 5 exp(-((x - 0.312)/0.002)^2)"},
    )
    values = [solve(Problem(**fields), replace(COARSE, tol=1e-3))(0.3, 0.3) for fields in given]
    assert values == pytest.approx([1.110, 1.110], abs=2e-3)


def test_two_peaks_of_one_part_are_both_found():
    both = "1e5 exp(-(((x^2 - 0.09)/0.6)^2 + (y - 0.21)^2)/0.002^2)"
    apart = " + ".join(f"1e5 exp(-((x - {x})^2 + (y - 0.21)^2)/0.002^2)" for x in (-0.3, 0.3))
    one, other = (solve(Problem(source=f"1 + {text}"), replace(COARSE, tol=0.02)) for text in (both, apart))
    assert one.measure("integral(u)").value == pytest.approx(other.measure("integral(u)").value, rel=0.02)


@pytest.mark.parametrize(
    "fields",
    [{"preset": "source"}, {"source": "(y > 0)"}, {"source": "|x| + exp(x y)/(2 + x)"}, {"dirichlet": "e^x"}],
    ids=str,
)
def test_resolved_data_get_no_warning(fields):
    assert solve(Problem(**fields)).warnings == ()


def test_a_large_estimate_always_has_a_warning_whose_advice_works():
    problem = Problem(preset="half-disk")
    assert (
        "of the solution; use graded corners" in solve(problem, replace(COARSE, corners="plain")).warnings[0]
    )
    problem = Problem(source=1)
    assert "default penalties" in solve(problem, Method(h=0.3, gamma1=1e-6, gamma23=1e-6)).warnings[0]
    assert solve(problem, COARSE).warnings == ()


@pytest.mark.release
def test_a_tolerance_out_of_reach_shows_no_fewer_digits():
    """The second round is as good as its reference, whose own doubt is then all that can be told."""
    problem = Problem(dirichlet0="1 if x > 0.3 else 0", measure={"c": "u(0, 0)"})
    first, last = (solve(problem, Method(tol=tol)) for tol in (None, 1e-8))
    assert last.estimate.l2_relative < first.estimate.l2_relative / 100
    assert last.measured["c"].error < first.measured["c"].error


def test_a_round_whose_error_is_known_is_kept_before_one_whose_error_is_not(monkeypatch):
    case, up_to_errors = Case(PARABOLA, replace(COARSE, tol=1e-9, max_rounds=2)), search.up_to_errors
    first = search.begin(case)

    def unsettled(*given):
        solution = up_to_errors(*given)
        verdict = solution.assessment.verdict._replace(unsettled=("l2",))
        return replace(solution, assessment=solution.assessment._replace(verdict=verdict))

    monkeypatch.setattr(search, "up_to_errors", unsettled)
    ended = search.advance(first, Budget(0.6))
    assert ended.errors[1] < ended.errors[0]
    assert ended.solution.estimate == first.latest.estimate


@pytest.mark.parametrize(
    ("method", "words"),
    [
        ({"tol": 1e-2}, "within tol = 0.01 without refining"),
        ({"tol": 1e-4}, "refined for tol = 0.0001"),
        ({"tol": 1e-8, "max_rounds": 1}, "not refined, and short of tol = 1e-08"),
    ],
)
def test_a_caption_says_what_came_of_the_search(method, words):
    solution = solve(PARABOLA, replace(COARSE, **method))
    assert solution_caption(solution).endswith(f"; {words}")
    assert f", {words}, " in repr(solution)


def test_in_a_sweep_and_only_what_is_reached_is_cached(cache_folder):
    problem = replace(PARABOLA, measure={"centre": "u(0, 0)"})
    table = sweep(problem, COARSE, tol=[1e-2, 1e-4, 1e-8], memory_gb=0.5, workers=1)
    assert list(table["status"]) == ["ok", "ok", "unreached"]
    assert list(table["l2_relative"] <= table["tol"]) == [True, True, False]
    assert (table["rounds"][0], table["degree"][0], len([*cache_folder.iterdir()])) == (1, 4, 2)
    assert abs(table["centre"][1] - 0.6557137) < table["centre_error"][1]
    along = sweep(problem, replace(COARSE, tol=1e-4), gamma1=[5, 10], workers=1)
    assert (along["l2_relative"] < 1e-4).all()


def test_the_command_shows_progress_and_a_case_file_keeps_the_tolerance(tricomi, tmp_path):
    save_case(file := tmp_path / "case.toml", PARABOLA, method := replace(COARSE, tol="10^-4"))
    assert load_case(file) == (PARABOLA, method)
    outputs = [word for kind in ("png", "vtu", "html") for word in ("--out", tmp_path / f"out.{kind}")]
    status, output, messages = tricomi("solve", file, "--json", *outputs)
    figures = json.loads(output)
    assert (status, figures["status"]) == (0, "ok")
    assert messages.count("refining: ") == len(figures["rounds"]) > 1
    assert json.loads(tricomi("solve", file, "--tol", "none", "--json")[1])["rounds"] == []
    with pytest.raises(InputError, match="tol: 0 is out of range"):
        Method(tol=0)


def test_a_refusal_for_many_elements_names_an_h_that_fits():
    problem = Problem(dirichlet="(x > -0.5)")
    with pytest.raises(InputError, match=r"raise h to 0\.\d+") as refusal:
        solve(problem, memory_gb=0.6)
    assert solve(problem, Method(h=str(refusal.value).split()[-1][:-1]), memory_gb=0.6).status == "ok"
