import io

import pandas as pd
import pytest

from tricomi_core import Method, Problem, solve, sweep
from tricomi_core.cases import Case
from tricomi_core.dg import discretisation
from tricomi_core.exports.charts import map_scale
from tricomi_core.runtime.disk import source_version
from tricomi_core.studies import running
from tricomi_core.studies.lines import solve_line
from tricomi_core.studies.study import Study

COARSE = Method(p=3, h=0.3)
MEASURES = {"at": "u_x(0.1, -0.3)", "mean": "integral(u)"}


def rows_and_solutions(case, **vary):
    return [
        (row, solve(*line.case(index)))
        for line in Study(case, vary).lines
        for index, row in enumerate(solve_line(line, 6, source_version()))
    ]


@pytest.mark.parametrize("data", ["source", "dirichlet", "exact"])
def test_a_batch_of_data_gives_what_each_solve_gives(data, space):
    problem = Problem(**{data: "sin(a x + y)"}, let={"a": 1}, measure=MEASURES)
    for row, direct in rows_and_solutions(
        Case(problem, COARSE).changed({"space": space}), **{"let.a": "1:3:10"}
    ):
        expected = vars(direct.estimate or direct.errors)
        for name, (value, error) in direct.measured.items():
            expected |= {name: value, f"{name}_error": error}
        assert {name: row[name] for name in expected} == pytest.approx(expected, rel=1e-5, abs=1e-10)


def test_a_map_over_the_data_factorises_only_for_the_solve_and_its_reference(monkeypatch):
    made = []
    monkeypatch.setattr(
        discretisation, "Factors", lambda matrix, real=discretisation.Factors: made.append(1) or real(matrix)
    )
    study = Study(Case(Problem(preset="source", d=0.61), COARSE), {"let.x0": "0:0.3:9", "let.y0": "-0.5:0:3"})
    rows = [row for line in study.lines for row in solve_line(line, 6, source_version())]
    assert (len({row["centre"] for row in rows}), len(made)) == (27, 3)


@pytest.mark.parametrize("fields", [{"preset": "airy"}, {"source": "1"}], ids=str)
def test_the_fast_path_vouches_for_measures_too(fields):
    pairs = rows_and_solutions(Case(Problem(**fields, measure=MEASURES), COARSE), gamma1="1e-2:1e5:30:log")
    assert sum(row["seconds"] is None for row, _ in pairs) > 10
    for row, direct in pairs:
        for name, (value, error) in direct.measured.items():
            assert (row[name], row[f"{name}_error"]) == pytest.approx((value, error), abs=0.01 * error)


def test_one_case_with_bad_data_spoils_no_other():
    table = sweep(Problem(source="exp(a x)/(x - a)", let={"a": 2}), COARSE, let={"a": [0, 2, 3, 500]})
    assert [status.split(";")[0][:28] for status in table["status"]] == [
        "source: it is not finite at ",
        "ok",
        "ok",
        "source: it exceeds 1e+100 on",
    ]


def test_a_measure_with_no_meaning_leaves_its_cell_empty_and_the_cache_keeps_all(monkeypatch):
    problem = Problem(exact="x y", let={"a": 0}, measure={"at": "u(a, 0.1)"})
    tables = []
    for _ in range(2):
        with pytest.warns(UserWarning, match=r"measure.at: \(2, 0.1\) lies outside.*empty in 1 case\."):
            tables.append(sweep(problem, COARSE, let={"a": [0.5, 2]}))
        monkeypatch.setattr(running, "LocalPool", None)
    pd.testing.assert_frame_equal(*tables)
    assert list(tables[0].columns[-3:]) == ["status", "at", "at_error"]
    assert list(tables[0]["status"]) == ["ok", "ok"]
    assert list(tables[0]["at"].fillna(-1)) == pytest.approx([0.05, -1])


def test_the_sweep_command_takes_points_and_measures(tricomi):
    words = ["--exact", "x + 2y", "--h", "0.5", "--vary", "p=2,3", "--measure", "slope=u_y(0, 0)"]
    status, output, messages = tricomi("sweep", *words, "--at", "-0.25,0.1", "--at", "9,9")
    table = pd.read_csv(io.StringIO(output))
    assert status == 0
    assert [*table["slope"], *table["at1"]] == pytest.approx([2, 2, -0.05, -0.05])
    assert table["at2"].isna().all()
    assert "(9, 9) lies outside the domain" in messages


def test_a_presets_measures_stay_while_the_base_is_varied():
    table = sweep(Problem(preset="airy"), COARSE, x_left=[-1, -1.2])
    assert table["centre"].notna().all()


def test_kept_factors_report_the_time_that_they_took():
    table = sweep(Problem(preset="airy", d=0.52), COARSE, let={"k": [1, 2]}, all_columns=True)
    assert (table["seconds"] > 0).all()
    first, second = (solve(Problem(preset="airy", d=0.53, let={"k": k}), COARSE) for k in (1, 2))
    assert second.seconds == first.seconds


def test_unstable_cells_do_not_set_a_measures_scale():
    penalties = "1e-5:1e5:8:log"
    table = sweep(Problem(preset="source"), COARSE, gamma1=penalties, gamma23=penalties)
    wild = table.assign(centre=table["centre"].mask(table.index == 0, 1e3))
    wild.loc[0, "centre_error"] = 1e3
    scale = map_scale(wild, "centre")
    assert scale.low < table["centre"].median() < scale.high < scale.low + 20
