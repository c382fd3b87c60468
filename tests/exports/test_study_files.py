"""A study's results as files for a paper."""

import json
import re
import subprocess

import pandas as pd
import pypdf
import pytest

from tricomi_core import InputError, Method, Problem, export, solve, sweep
from tricomi_core.phrases import in_latex

STUDY = "sweep", "--p", 2, "--vary", "h=1/2,1/4", "--rates", "--measure", "a_b=u(0, -0.5)"
AWKWARD = {
    "exact": "where(x > 2, 0, α x_c besselj(1/3, x + 2)) + 1e-9 sqrt(2 + y)",
    "roof": "0.4 (1 - x^2) (x <= 3 or x != 5)",
    "let": {"α": 2, "x_c": 1e-7},
    "measure": {"a_b_c": "along_line(K u_xx, 0, 0, 0.1, 0.1) + x_of(maximum_axis(u))", "far": "u(5, 5)"},
}


def test_one_sweep_writes_each_format_by_its_suffix(tmp_path, tricomi):
    files = {
        kind: tmp_path / f"a.{kind}" for kind in ("csv", "json", "md", "tex", "png", "svg", "pdf", "dat")
    }
    assert tricomi(*STUDY, *(word for file in files.values() for word in ("--out", file)))[:2] == (0, "")
    table = pd.read_csv(files["csv"])
    pd.testing.assert_frame_equal(pd.DataFrame(json.loads(files["json"].read_text())["rows"]), table)
    assert files["dat"].read_bytes() == files["csv"].read_bytes()
    assert files["png"].read_bytes().startswith(b"\x89PNG")
    assert "<svg" in files["svg"].read_text()

    fine, measured = table.iloc[1], solve(Problem(), Method(p=2, h=0.25)).measure("u(0, -0.5)")
    row = files["md"].read_text(encoding="utf-8").splitlines()[3].strip("| ").split(" | ")
    assert row[:4] == ["1/4", "410", f"{10 * fine['l2']:.2f}e−1", f"{fine['l2_rate']:.2f}"]
    assert row[-1] == measured.text
    tex = files["tex"].read_text(encoding="ascii")
    assert rf"$1/4$ & $410$ & ${10 * fine['l2']:.2f} \times 10^{{-1}}$" in tex
    assert re.search(r"\\caption.*\\toprule.*a\\_b.*\\midrule.*\\pm.*\\bottomrule", tex, re.DOTALL)

    [page] = pypdf.PdfReader(files["pdf"]).pages
    assert {font.get_object()["/Subtype"] for font in page["/Resources"]["/Font"].values()} == {"/Type0"}
    assert "tent roof" in page.extract_text()


def test_the_caption_is_optional_and_any_column_is_an_axis(tmp_path, tricomi):
    figure, tex = tmp_path / "a.pdf", tmp_path / "a.tex"
    flags = "--no-caption", "--against", "total_seconds", "--show", "h1,condition"
    assert tricomi(*STUDY, *flags, "--out", figure, "--out", tex)[0] == 0
    words = pypdf.PdfReader(figure).pages[0].extract_text()
    assert [each in words for each in ("Whole time", "Condition number", "tent")] == [True, True, False]
    assert "caption" not in tex.read_text()
    assert "Energy" not in tex.read_text()


@pytest.mark.parametrize(
    ("flags", "cause"),
    [
        (["--vary", "p=2,3", "--out", "a.xlsx"], "does not write .xlsx"),
        (["--vary", "p=2,3", "--out", "a.png", "--against", "time"], "against: 'time' is not known"),
        (["--vary", "p=2,3", "--out", "a.tex", "--show", "l3"], "show: 'l3' is not known"),
        (["--vary", "corners=plain,graded", "--out", "a.png"], "no number varies"),
        (["--vary", "b0=0:1:30", "--vary", "b1=0:1:30", "--vary", "c0=0:1:30", "--out", "a.png"], "30 maps"),
    ],
)
def test_what_cannot_be_written_is_refused_before_any_solve(flags, cause, tmp_path, monkeypatch, tricomi):
    monkeypatch.chdir(tmp_path)
    status, _, message = tricomi("sweep", *flags)
    assert (status, cause in message, "cases" in message) == (2, True, False)


def test_an_estimate_has_fewer_digits_and_a_failed_case_has_its_cause(tmp_path):
    table = sweep(Problem(source="1"), Method(p=2), h=[0.5, 1 / 64], memory_gb=0.4)
    export(table, tmp_path / "a.md")
    text = (tmp_path / "a.md").read_text(encoding="utf-8")
    assert re.search(r"\| 1/2 \| \d+ \| \d\.\de−\d \|.*\| 1/64 \| – \| – \|.*Left out.* GB", text, re.DOTALL)
    with pytest.raises(InputError, match="not what solve or sweep returns"):
        export(pd.DataFrame({"x": [1]}), tmp_path / "b.md")


def test_typed_text_cannot_become_a_command_of_latex():
    assert in_latex(r"\input{a} 5% $x_1$ & γ₁ ½") == (
        r"\textbackslash{}input\{a\} 5\% \$x\_1\$ \& ${\gamma}$${}_{1}$ (1/2)"
    )


@pytest.mark.release
@pytest.mark.filterwarnings("ignore::UserWarning")
def test_a_real_latex_compiles_the_tables_and_poppler_reads_the_figure(tmp_path):
    table = sweep(
        Problem(**AWKWARD), Method(p=2), h=[0.5, 0.25, 1 / 64], memory_gb=0.4, rates=True, multiplier=True
    )
    export(table, tmp_path / "whole.tex")
    export(table, tmp_path / "bare.tex", caption=False, show="l2")
    export(table, tmp_path / "figure.pdf")
    (tmp_path / "paper.tex").write_text(
        r"\documentclass{article}\usepackage{booktabs,graphicx}\pdfpagewidth=50cm\begin{document}"
        r"\input{whole}\input{bare}\includegraphics[width=\linewidth]{figure}\end{document}"
    )

    def run(*command):
        return subprocess.run(command, cwd=tmp_path, capture_output=True, text=True, check=True).stdout

    run("pdflatex", "-halt-on-error", "-interaction=batchmode", "paper")
    words = run("pdftotext", "paper.pdf", "-")
    assert all(each in words for each in ("Unknowns", "Mesh size h", "Left out", str(table["ndof"][1])))
    fonts = run("pdffonts", "figure.pdf").splitlines()[2:]
    assert fonts
    assert all(re.search(r"TrueType .* yes +yes", font) for font in fonts)
