"""Study files, rates, and the columns that are added on request."""

import io

import numpy as np
import pandas as pd
import pytest

from tricomi_core import InputError, Method, Problem, check, export, load_case, solve, sweep


def table_of(output):
    return pd.read_csv(io.StringIO(output))


def test_a_study_file_is_repeated_and_its_case_stands_alone(tmp_path, tricomi):
    file, copy = tmp_path / "study.toml", tmp_path / "copy.toml"
    file.write_text('exact = "sin(k x)"\np = 2\nvary.h = "1/2,1/4"\n[vary.let]\nk = [1, 2]')
    status, output, _ = tricomi("sweep", file)
    assert (status, table_of(output)[["h", "let.k"]].to_numpy().tolist()) == (
        0,
        [[0.5, 1], [0.5, 2], [0.25, 1], [0.25, 2]],
    )
    assert load_case(file) == (Problem(exact="sin(k x)", let={"k": 1}), Method(p=2))
    export(sweep(file), copy)
    assert tricomi("sweep", copy)[1] == output
    assert list(table_of(tricomi("sweep", file, "--h", 0.5, "--vary", "let.k=3")[1]).iloc[0, :2]) == [3, 150]
    status, _, message = tricomi("solve", file, "--out", file)
    assert (status, "with axes" in message) == (2, True)


@pytest.mark.parametrize(
    ("text", "cause"),
    [
        ('vary = "h"', "names no field"),
        ('vary.hh = "1,2"', "not a known field"),
        ('vary.K = "y,2y"', "cannot be varied"),
        ("vary.p = [2, 12]", "12 is out of range"),
        ('vary.p = 2\n"vary.P" = 3', "varied twice"),
        ("p = 2", "nothing is varied"),
    ],
)
def test_a_mistake_in_an_axis_is_named(text, cause, tmp_path, tricomi):
    (tmp_path / "study.toml").write_text(text)
    status, _, message = tricomi("sweep", tmp_path / "study.toml")
    assert (status, cause in message) == (2, True)


def test_the_papers_rates_go_by_the_real_mesh_size(tricomi):
    table = table_of(tricomi("sweep", "--rates", "--vary", "p=2,3,4", "--vary", "h=1/4,1/8,1/16")[1])
    assert list(table.columns[3:6]) == ["l2", "l2_rate", "l2_elliptic"]
    assert table[table["h"] == 1 / 4]["energy_rate"].isna().all()
    assert list(table[table["h"] == 1 / 16]["energy_rate"]) == pytest.approx([1, 2, 3], abs=0.25)
    coarse, fine = (solve(Problem(), Method(p=2, h=h)) for h in (1 / 4, 1 / 8))
    expected = np.log(coarse.errors.l2 / fine.errors.l2) / np.log(np.sqrt(fine.elements / coarse.elements))
    assert table["l2_rate"][1] == pytest.approx(expected)


def test_along_p_the_rate_is_exponential_and_with_neither_there_is_none():
    table = sweep(Problem(), Method(h=0.5), p=[4, 2], rates=True)
    assert table["l2"][0] == pytest.approx(table["l2"][1] * np.exp(-2 * table["l2_rate"][0]))
    with pytest.raises(InputError, match="along h or p"):
        sweep(Problem(), gamma1=[1, 2], rates=True)


def test_the_condition_number_is_that_of_the_system(space):
    method = Method(space=space, p=2, h=0.5)
    [found] = sweep(Problem(), method, gamma1=[10], condition=True)["condition"]
    assert found == pytest.approx(
        np.linalg.cond(solve(Problem(), method).system().matrix.toarray()), rel=1e-2
    )


def test_the_theorys_columns_agree_with_check_and_inadmissible_rows_are_told():
    with pytest.warns(UserWarning, match="multiplier breaks|needs δ > 0") as told:
        table = sweep(
            Problem(), Method(p=2, h=0.5), b1=[0.5, 0.1], multiplier=True, coercivity=True, time=True
        )
    assert len(told) == 2
    report = check(Problem(), Method(p=2, h=0.5), coercivity=True)
    for name in ("admissible", "delta", "gamma_star", "coercivity"):
        assert table[name][0] == pytest.approx(report[name])
    assert not table["admissible"][1]
    assert table[["gamma_star", "coercivity"]].iloc[1].isna().all()
    assert (table["total_seconds"] > 0).all()
    assert not check(Problem(d=1), Method(h=0.5, b1=0.1))["admissible"]
    assert check(Problem(d=1), Method(h=0.5, b1=0.1), best=True)["admissible"]


def test_a_measure_keeps_a_name_that_has_become_a_columns():
    problem, method = Problem(exact="x + 2", measure={"delta": "u(0, 0)"}), Method(p=2, h=0.5)
    assert sweep(problem, method, p=[2])["delta"][0] == pytest.approx(2)
    with pytest.raises(InputError, match="delta: its column is a measure's"):
        sweep(problem, method, p=[2], multiplier=True)
