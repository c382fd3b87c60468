import io
import shlex
import subprocess
import sys
import threading
from contextlib import closing
from dataclasses import replace

import pandas as pd
import psutil
import pytest

from tricomi_core import InputError, Method, Problem, solve, sweep
from tricomi_core.cases import Case
from tricomi_core.cases.axes import read_axis
from tricomi_core.results.errors import NORM_LABELS
from tricomi_core.runtime.pool import LocalPool
from tricomi_core.studies.running import Runner, own_runner
from tricomi_core.studies.study import Study
from tricomi_core.studies.table import csv_text, with_rates

COARSE = Case(Problem(), Method(p=2, h=0.25))


@pytest.mark.parametrize(
    ("name", "text", "values"),
    [
        ("p", "2,3, 4", (2, 3, 4)),
        ("p", "2:8:4", (2, 4, 6, 8)),
        ("h", "1/4:1/64:5:log", (1 / 4, 1 / 8, 1 / 16, 1 / 32, 1 / 64)),
        ("d", "0.1:0.5:5", (0.1, 0.2, 0.3, 0.4, 0.5)),
        ("b0", "-1:-1:1", (-1,)),
        ("Space", "standard,quasi-trefftz", ("standard", "quasi-trefftz")),
    ],
)
def test_values(name, text, values):
    assert read_axis(name, text).values == values


@pytest.mark.parametrize(
    ("vary", "cause"),
    [
        ({"p": "2:3"}, "not a range"),
        ({"p": "2:3:3"}, "whole number"),
        ({"p": []}, "no values"),
        ({"gamma2": "0:1:5:log"}, "cannot reach zero"),
        ({"gamma1": "1:2:1e12"}, "the limit is 100,000"),
        ({"gamma1": "1:2:400", "gamma2": "1:2:400"}, "160,000 cases"),
        ({"gamma2": [1], "gamma23": [2]}, "varied twice"),
        ({"K": ["y"]}, "cannot be varied"),
    ],
)
def test_a_bad_sweep_is_refused_before_it_starts(vary, cause):
    with pytest.raises(InputError, match=cause):
        sweep(*COARSE, **vary)


@pytest.mark.own_workers
def test_rows_come_in_the_order_asked_and_match_solve():
    before = psutil.Process().children()
    table = sweep(*COARSE, gamma1=[100, 1, 10], space=["standard", "quasi-trefftz"], d=[0.5, 1])
    assert psutil.Process().children() == before
    assert list(table.columns[:4]) == ["gamma1", "space", "d", "ndof"]
    assert list(table["gamma1"]) == [100] * 4 + [1] * 4 + [10] * 4
    for row in table.itertuples():
        direct = solve(Problem(d=row.d), Method(p=2, h=0.25, space=row.space, gamma1=row.gamma1))
        assert (row.ndof, row.energy) == (direct.ndof, pytest.approx(direct.errors.energy, rel=0.01))


def test_one_failed_case_does_not_end_a_study():
    table = sweep(Problem(), Method(space="standard", p=8), h=[1 / 64, 0.5])
    assert "GB of memory" in table["status"][0]
    assert table["status"][1] == "ok"


def test_a_study_without_an_exact_solution_says_that_it_estimates():
    table = sweep(Problem(source="1"), COARSE.method, p=[2])
    assert table["estimated"].all()
    assert table["l2"][0] == pytest.approx(solve(Problem(source="1"), COARSE.method).estimate.l2)


def test_a_map_fills_coarse_to_fine():
    lines = Study(COARSE, {"gamma1": "1:9:9", "gamma23": "1:9:9"}).lines
    assert [dict(line.fixed)["gamma2"] for line in lines] == [1, 9, 5, 3, 7, 2, 4, 6, 8]


def test_a_cancelled_study_resumes_and_a_finished_one_needs_no_worker(cache_folder):
    study = Study(COARSE, {"gamma1": "1:100:5:log", "gamma23": "1:100:12:log"})
    cancelled, first = threading.Event(), {}
    with own_runner(1, None, True, 6) as runner:
        for batch in runner.run(study, cancelled):
            first.update(batch)
            if len(first) >= 15:
                cancelled.set()
        assert len(first) == 15
        cached, *computed = runner.run(study)
        assert (cached, sum(map(len, computed))) == (first, 45)
        whole = Runner(None, runner.cache).table(study)

        damaged = sorted(cache_folder.iterdir())
        damaged[0].write_text("{")
        damaged[1].write_text(damaged[1].read_text().replace('"ndof": ', '"ndof": 1'))
        assert len(next(runner.run(study))) == 50
        pd.testing.assert_frame_equal(
            runner.table(study).drop(columns="seconds"), whole.drop(columns="seconds")
        )


def test_the_command_repeats_the_study(tricomi):
    case = Case(Problem(exact="-x^4 + |y|^3"), Method(h=0.3, gamma23=2, b0=-1.9))
    vary = {"gamma2": "1:10:3:log", "p": [2, 3]}
    _, output, _ = tricomi(*shlex.split(Study(case, vary).command())[1:], "--no-cache")
    assert output == csv_text(sweep(*case, cache=False, **vary))


def test_a_script_needs_no_main_guard(tmp_path):
    script = tmp_path / "study.py"
    script.write_text("import tricomi_core as t\nprint(len(t.sweep(t.Problem(), t.Method(h=0.5), p=[2, 3])))")
    assert (
        subprocess.run([sys.executable, script], capture_output=True, text=True, check=True).stdout == "2\n"
    )


def test_rates_are_taken_within_each_series():
    table = pd.DataFrame({"p": [2, 2, 3, 3], "h": [0.1, 0.2, 0.2, 0.1], "ndof": [20, 5, 7, 28]})
    table = table.assign(**dict.fromkeys(NORM_LABELS, (1, 2, 8, 1)), status="ok", only_rounding=False)
    assert list(with_rates(table)["l2_rate"].fillna(0)) == pytest.approx([1, 0, 0, 3])


@pytest.mark.parametrize(
    ("fields", "rounded"),
    [({"preset": "polynomial"}, [False, False, True, True]), ({"exact": "0"}, [True] * 4)],
)
def test_round_off_is_told_from_an_error_and_has_no_rate(fields, rounded):
    table = sweep(Problem(**fields), Method(), p=[2, 3], h=[0.5, 0.3], all_columns=True, workers=1)
    assert list(table["only_rounding"]) == rounded
    assert with_rates(table)["l2_rate"].count() == rounded.count(False) // 2


def test_text_in_a_csv_cannot_become_a_spreadsheet_formula():
    table = pd.DataFrame({"b0": [-2.0] * 4, "status": ["=1+1", " +A1", "@SUM(A1)", "-2"]})
    read = pd.read_csv(io.StringIO(csv_text(table)))
    assert list(read["status"]) == ["'=1+1", "' +A1", "'@SUM(A1)", "'-2"]
    assert list(read["b0"]) == [-2] * 4


def test_a_short_queue_slows_a_study_and_a_lost_worker_is_made_up_for():
    study, rows = Study(COARSE, {"gamma1": "1:100:5:log", "gamma23": "1:100:12:log"}), {}
    with closing(LocalPool(2, most_queued=1)) as pool:
        for batch in Runner(lambda: pool, None).run(study):
            rows.update(batch)
            if len(rows) == 10:
                psutil.Process(pool.pids[0]).kill()
    assert [row["status"] for row in rows.values()] == ["ok"] * 60


def test_a_watched_map_starts_with_a_few_cells_from_all_over():
    study = Study(COARSE, {"gamma1": "1:22:22", "gamma23": "1:9:9"})
    with own_runner(1, None, False, 6) as runner:
        _, *batches = replace(runner, previews=True).run(study)
    first = {number: row["l2"] for batch in batches[:4] for number, row in batch.items()}
    later = {number: row["l2"] for batch in batches[4:] for number, row in batch.items()}
    assert {divmod(number, 9) for number in first} == {(i, j) for i in (0, 7, 14, 21) for j in (0, 2, 4, 8)}
    assert len(later) == study.count
    assert first == pytest.approx({number: later[number] for number in first}, rel=0.01)
