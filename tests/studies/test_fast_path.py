import numpy as np
import pytest

from tricomi_core import Method, Problem, solve
from tricomi_core.algebra import factorisation
from tricomi_core.cases import Case
from tricomi_core.dg.discretisation import Setting
from tricomi_core.results.prepared import prepare
from tricomi_core.results.verdicts import errors_of
from tricomi_core.runtime.disk import source_version
from tricomi_core.studies.lines import solve_line
from tricomi_core.studies.study import Study

PENALTIES = "1e-5:1e5:30:log"


def checked_rows(case, **vary):
    """Every row of a study, after comparing each of its norms with a separate solve."""
    rows = []
    for line in Study(case, vary).lines:
        for index, row in enumerate(solve_line(line, 6, source_version())):
            direct = solve(*line.case(index))
            expected = vars(direct.estimate or direct.errors)
            assert row["status"] in {"ok", direct.status}
            if row["status"] == "ok":
                for name, value in expected.items():
                    assert row[name] == (value and pytest.approx(value, rel=0.01, abs=0))
            rows.append(row)
    return rows


@pytest.mark.parametrize("p", [2, 3, 4])
def test_stable_and_unstable_cells_match_direct_solves(space, p):
    case = Case(Problem(), Method(space=space, p=p, h=0.2))
    rows = checked_rows(case, gamma1=PENALTIES, gamma23=[1e-5, 3e-4, 0.0026, 0.02, 1, 1e5])
    errors = [row["l2"] for row in rows]
    assert max(errors) > 100 * min(errors)
    assert np.mean([row["status"] == "ok" for row in rows]) >= 0.9
    assert (
        np.mean([row["seconds"] is None for row in rows]) > 0.5
    )  # solved without a factorisation of their own


@pytest.mark.parametrize("h", [0.1, 0.2])
def test_a_stable_anchor_does_not_vouch_for_far_unstable_cells(space, h):
    """From γ1 = 1e7 the residual of every smaller γ1 looks tiny, however unstable that one is."""
    case = Case(Problem(), Method(space=space, p=3, h=h, gamma23=1e-3))
    rows = checked_rows(case, gamma1=[0.003, 0.03, 0.3, 1e7, 2e7, 3e7, 4e7])
    assert rows[0]["l2"] > 3 * rows[3]["l2"]


@pytest.mark.parametrize(
    "vary",
    [{"gamma2": PENALTIES}, {"gamma3": PENALTIES}, {"gamma4": "0:2:9"}, {"b0": "-4:4:21"}, {"c1": "-1:1:11"}],
    ids=str,
)
def test_every_linear_field_has_the_fast_path(vary, space):
    rows = checked_rows(Case(Problem(preset="airy"), Method(space=space, p=3, h=0.25)), **vary)
    assert any(row["seconds"] is None for row in rows)


def test_estimates_take_the_fast_path_too():
    rows = checked_rows(Case(Problem(preset="source"), Method(p=3, h=0.25)), gamma1=PENALTIES)
    assert any(row["seconds"] is None for row in rows)


@pytest.mark.parametrize("vary", [{"gamma1": PENALTIES}, {"gamma23": PENALTIES}, {"b0": "-3:-1:9"}], ids=str)
def test_a_graded_mesh_has_the_fast_path(vary, space):
    rows = checked_rows(Case(Problem(preset="cube-root"), Method(space=space, p=3, h=0.3)), **vary)
    assert any(row["seconds"] is None for row in rows)


@pytest.mark.parametrize("preset", ["paper", "cube-root"])
def test_the_unstable_and_round_off_corners_of_a_map_against_superlu(preset, space, monkeypatch):
    case = Case(Problem(preset=preset), Method(space=space, p=3, h=0.3))
    study = Study(case, {"gamma1": "1e-8:1e10:10:log", "gamma23": [1e-8, 1e-4, 1e5, 1e9]})
    lines = {line: solve_line(line, 6, source_version()) for line in study.lines}
    monkeypatch.setattr(factorisation, "block_lu", lambda _: None)
    prepared, compared = prepare(Setting.of(*case), [case.problem]), 0
    for line, rows in lines.items():
        for parameters, row in zip(line.parameters(), rows, strict=True):
            if (
                row["status"] == "ok"
                and (direct := errors_of(prepared.u_h(parameters, False), prepared)[0][0]).status == "ok"
            ):
                assert {name: row[name] for name in vars(direct.errors)} == pytest.approx(
                    vars(direct.errors), rel=0.01
                )
                compared += 1
    assert compared > study.count / 2


def test_errors_at_round_off_level_are_never_taken_from_the_iteration():
    rows = checked_rows(Case(Problem(preset="polynomial"), Method(h=0.25)), gamma1="1:100:5:log")
    assert all(row["seconds"] for row in rows)
