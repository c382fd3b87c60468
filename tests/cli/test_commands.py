import json
import os
import signal
import subprocess
import sys
import time
from pathlib import Path

import pandas as pd
import psutil
import pytest

from benchmarks.harness import ROOT
from dashboards.cli import main as serve
from tricomi_core import Method, Problem, __version__, load_case, solve
from tricomi_core.theory.coercivity import coercivity


def test_solve_prints_one_json_object(tricomi):
    status, output, messages = tricomi(
        "solve", "--h", "1/4", "--b1", "-1e-1", "--at", "-0.2,-0.5", "--at", "2,2", "--json"
    )
    result, expected = json.loads(output), solve(Problem(), Method(h=0.25, b1=-0.1))
    assert status == 0
    assert (result["ndof"], result["elements"]) == (expected.ndof, expected.elements)
    assert result["values"] == [expected(-0.2, -0.5), None]
    assert result["errors"] == vars(expected.errors)
    assert result["errors"]["energy"] is None
    assert "A2" in result["warnings"][0]
    assert result["warnings"][0] in messages


def test_flags_override_a_case_file(tricomi, tmp_path):
    case = tmp_path / "case.toml"
    case.write_text('exact = "x"\nh = 0.5\ngamma2 = 5\np = 5')
    _, output, _ = tricomi("solve", case, "--source", "-x", "--gamma23", 1, "--p", 2)
    assert f"{solve(Problem(source='-x'), Method(h=0.5, gamma23=1, p=2)).estimate.l2:.3e}" in output
    assert "estimates" in output


def test_check(tricomi):
    report = json.loads(tricomi("check", "--d", 1, "--h", 0.5, "--b0", -2, "--json")[1])
    assert (report["admissible"], report["conditions"]["A4"]["holds"], report["b1"]) == (False, False, 0.5)
    best = json.loads(
        tricomi("check", "--d", 1, "--h", 0.5, "--b0", -2, "--best", "--coercivity", "--json")[1]
    )
    assert (best["admissible"], round(best["delta"] / best["beta"], 3)) == (True, 0.277)
    assert best["coercivity"] == coercivity(Problem(d=1), Method(h=0.5))
    _, output, messages = tricomi("check", "--K", "y^3", "--h", 0.5, "--best")
    assert "A2 FAILS" in output
    assert "No affine multiplier is admissible" in messages


def test_sweep_writes_the_stated_columns(tricomi, tmp_path):
    status, output, _ = tricomi(
        "sweep", "--vary", "p=2,3", "--vary", "h=1/2,1/4", "--out", tmp_path / "table.csv"
    )
    header, *rows = (tmp_path / "table.csv").read_text().splitlines()
    assert (status, output, len(rows)) == (0, "", 4)
    assert header == "p,h,ndof,l2,l2_elliptic,l2_hyperbolic,h1,jump,energy,residual,status"


@pytest.mark.parametrize(
    ("arguments", "cause"),
    [
        ("", "required"),
        ("solve --p 12", "p: 12 is out of range"),
        ("solve --p", "expected one argument"),
        ("solve --at --", "expected one argument"),
        ("sweep --roof 1-x^2 --vary d=1,2", "sets its own height"),
        ("solve --gama1 1", "the nearest is --gamma1"),
        ("solve --exact 0,5x", "exact: at character 2"),
        ("solve --K -y", "replace y by −y"),
        ("solve --at 1", "at: '1' is not a point"),
        ("solve absent.toml", "absent.toml: it cannot be read"),
        ("solve --out a.docx", "no known suffix"),
        ("solve --out absent/a.png", "does not exist"),
        ("solve --p 8 --h 1/64", "GB of memory"),
        ("solve --memory-gb nan", "not a positive number"),
        ("sweep --vary p", "has no values"),
        ("sweep --vary p=2 --vary p=3", "given twice"),
        ("sweep --vary p=2 --workers 0", "workers: 0 is out of range"),
        ("sweep --vary p=2 --out .", "is a folder"),
        ("sweep --vary p=2 --out t.vtu", "does not write .vtu"),
        ("sweep --vary d=0.2:0.1:0.5", "START:STOP:COUNT, and has no step"),
        ("solve --table w=a;b.csv", "a;b.csv: it cannot be read"),
    ],
)
def test_bad_input_exits_with_2_and_one_line(tricomi, arguments, cause):
    status, output, messages = tricomi(*arguments.split())
    assert (status, output, messages.count("\n")) == (2, "", 1)
    assert cause in messages


@pytest.mark.parametrize("earlier", [False, True])
def test_ctrl_c_keeps_what_is_done_and_leaves_no_process(earlier, tmp_path, cache_folder):
    out = tmp_path / "map.csv"
    if earlier:
        out.write_text("an earlier, whole table")
        out.with_suffix(".partial.csv").write_text("an earlier part")
    vary = ["--vary", "gamma1=1:1e3:30:log", "--vary", "gamma23=1:1e3:1000:log", "--out", out]
    command = [sys.executable, "-m", "tricomi_core.cli", "sweep", "--workers", "2", *vary]
    # A shell's background job inherits an ignored SIGINT.
    process = subprocess.Popen(
        command,
        stderr=subprocess.PIPE,
        text=True,
        preexec_fn=lambda: signal.signal(signal.SIGINT, signal.SIG_DFL),
    )
    while len(list(cache_folder.glob("*.json"))) < 3:
        assert process.poll() is None
        time.sleep(0.05)
    workers = psutil.Process(process.pid).children()
    process.send_signal(signal.SIGINT)
    messages = process.communicate(timeout=60)[1]
    assert (process.returncode, len(workers)) == (130, 2)
    assert "Traceback" not in messages
    assert "case/s" in messages
    assert not any(worker.is_running() for worker in workers)
    assert 60 <= len(pd.read_csv(tmp_path / "map.partial2.csv" if earlier else out)) < 30_000
    assert (out.read_text() == "an earlier, whole table") == earlier
    assert not earlier or out.with_suffix(".partial.csv").read_text() == "an earlier part"


@pytest.mark.parametrize(
    ("command", "error"),
    [(["-m", "tricomi_core.cli", "solve"], "OSError"), ([ROOT / "app.py"], "ImportError")],
    ids=["solve", "app"],
)
def test_a_broken_installation_gives_one_line(command, error, tmp_path):
    (tmp_path / "ngsolve.py").write_text(f"raise {error}('libquadmath.so.0 is missing')")
    environment = {**os.environ, "PYTHONPATH": str(tmp_path)}
    done = subprocess.run(
        [sys.executable, *command], env=environment, capture_output=True, text=True, check=False
    )
    assert (done.returncode, done.stderr.count("\n")) == (1, 1)
    assert "installation is broken (libquadmath.so.0 is missing)" in done.stderr


@pytest.mark.own_workers
def test_workers_that_cannot_start_end_a_sweep_with_one_message(tricomi, tmp_path, monkeypatch):
    (tmp_path / "threadpoolctl.py").write_text("raise OSError('a library is missing')")
    monkeypatch.syspath_prepend(tmp_path)
    status, output, messages = tricomi("sweep", "--vary", "d=0.3:0.5:50", "--workers", 1)
    assert (status, output, messages.count("a library is missing")) == (1, "", 1)


def test_a_sweep_warns_where_the_theory_ends(tricomi):
    messages = tricomi("sweep", "--h", 0.5, "--p", 2, "--K", "y^3", "--vary", "b0=-2,2")[2]
    assert "outside the theory" in messages
    assert "In some cases the multiplier breaks A2, A3" in messages


def test_measures_keep_every_digit_in_json_and_only_the_sound_ones_in_words(tricomi):
    words = [
        "solve",
        "--source",
        "1",
        "--measure",
        "centre=u(0, 0)",
        "--measure",
        "far=u(9, 9)",
        "--at",
        "0,0",
    ]
    result = json.loads(tricomi(*words, "--json")[1])
    assert result["measured"]["centre"]["value"] == result["values"][0]
    assert 0 < result["measured"]["centre"]["error"] < 1e-5
    assert result["measured"]["far"] == {"value": None, "error": None}
    status, output, messages = tricomi(*words)
    shown = str(solve(Problem(source="1")).measure("u(0, 0)"))
    assert status == 0
    assert f"centre = u(0, 0) = {shown}\n" in output
    assert output.endswith(
        f"  u_h(0, 0) = {result['values'][0]:.12g}\n    with its estimated error: {shown}\n"
    )
    assert "measure.far: (9, 9) lies outside the domain" in messages


@pytest.mark.parametrize("command", [["solve"], ["sweep", "--vary", "p=2"]])
def test_out_never_overwrites_what_the_command_reads(command, tricomi, tmp_path):
    (table := tmp_path / "a;b.csv").write_text(rows := "x,g,h\n-1,0,0\n1,1,0")
    (case := tmp_path / "case.toml").write_text(text := "h = 0.5  # coarse")
    (link := tmp_path / "link.csv").symlink_to(table)
    flags = [*command, case, "--table", f"w={table}#g", "--source", "w(x)", "--out"]
    for out in (table, link, case):
        status, _, messages = tricomi(*flags, out)
        assert (status, "that this command reads" in messages) == (2, True)
    assert (table.read_text(), case.read_text()) == (rows, text)
    assert tricomi(*flags, tmp_path / "other.csv")[0] == 0


def test_a_case_without_comments_can_be_saved_over_itself(tricomi, tmp_path):
    (case := tmp_path / "case.toml").write_text("h = 0.5")
    assert tricomi("solve", case, "--p", 2, "--out", case)[0] == 0
    assert load_case(case)[1] == Method(h=0.5, p=2)


@pytest.mark.parametrize("flags", [["solve", "--h", "0.5"], ["--help"]])
def test_a_full_disk_on_standard_output_gives_one_line(flags):
    with Path("/dev/full").open("w") as full:
        command = [sys.executable, "-m", "tricomi_core.cli", *flags]
        environment = {**os.environ, "PYTHONUNBUFFERED": ""}
        done = subprocess.run(
            command, stdout=full, stderr=subprocess.PIPE, env=environment, text=True, check=False
        )
    assert (done.returncode, done.stderr.count("\n")) == (1, 1)
    assert "No space left on device" in done.stderr


def test_the_version_is_told_and_stands_in_json_and_reports(tricomi, tmp_path, capsys):
    for run in (tricomi, lambda flag: serve([flag])):
        with pytest.raises(SystemExit, match="0"):
            run("--version")
        assert capsys.readouterr().out == f"Tricomi Explorer {__version__}\n"
    for command in (["solve", "--out", tmp_path / "r.html"], ["check"]):
        assert json.loads(tricomi(*command, "--h", 0.5, "--json")[1])["version"] == __version__
    assert f"Tricomi Explorer {__version__}," in (tmp_path / "r.html").read_text(encoding="utf-8")
    assert f"\nversion: {__version__}\n" in (ROOT / "CITATION.cff").read_text(encoding="utf-8")
