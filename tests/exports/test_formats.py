import base64
import csv
import io
import json
import runpy
import subprocess
import sys
import tomllib
from dataclasses import replace
from html.parser import HTMLParser
from urllib.parse import unquote
from xml.etree import ElementTree

import matplotlib
import numpy as np
import pypdf
import pytest
from PIL import Image
from vtkmodules.util.numpy_support import vtk_to_numpy
from vtkmodules.vtkIOXML import vtkXMLUnstructuredGridReader

from tricomi_core import InputError, Method, Problem, export, solve
from tricomi_core.cases.readers import domain
from tricomi_core.findings import Finding, Kind


@pytest.fixture(
    params=[Problem(exact="sin(2x + y) − x²"), Problem(source="1", roof="ellipse")], ids=["exact", "unknown"]
)
def solution(request):
    return solve(request.param, Method(p=2, h=0.25, gamma1=1 / 3))


@pytest.fixture
def written(solution, tmp_path):
    def write(kind):
        export(solution, tmp_path / f"result.{kind}")
        return tmp_path / f"result.{kind}"

    return write


def test_figures(written):
    assert len(Image.open(written("png")).getcolors(10**6)) > 300
    assert ElementTree.parse(written("svg")).getroot().tag.endswith("svg")
    assert "Embedded Trefftz, p = 2" in pypdf.PdfReader(written("pdf")).pages[0].extract_text()


def test_the_users_matplotlib_settings_change_no_figure_and_are_left_as_they_were(tmp_path):
    solution = solve(Problem(), Method(p=2, h=0.5))
    export(solution, tmp_path / "plain.png")
    own = {"text.usetex": True, "font.size": 30, "savefig.bbox": "tight", "image.interpolation": "bicubic"}
    with matplotlib.rc_context(own):
        export(solution, tmp_path / "styled.png")
        assert {name: matplotlib.rcParams[name] for name in own} == own
    assert (tmp_path / "styled.png").read_bytes() == (tmp_path / "plain.png").read_bytes()


def test_sampled_fields(written, solution):
    rows = list(csv.DictReader(written("csv").read_text().splitlines()))
    x, y, u_h = (np.array([float(row[name]) for row in rows]) for name in ("x", "y", "u_h"))
    assert len(rows) > 10_000
    np.testing.assert_allclose(u_h, solution(x, y), rtol=1e-12, equal_nan=False)
    with np.load(written("npz"), allow_pickle=False) as grid:
        np.testing.assert_array_equal(grid["u_h"], solution(grid["x"], grid["y"]))
        assert list(grid) == [
            "x",
            "y",
            "u_h",
            *(["estimated_error"] if solution.estimate else ["u", "error"]),
            "u_x",
            "u_y",
        ]
        assert list(rows[0]) == list(grid)
        np.testing.assert_array_equal([grid["u_x"], grid["u_y"]], solution.gradient(grid["x"], grid["y"]))


def test_vtu_keeps_the_discontinuities(written, solution):
    reader = vtkXMLUnstructuredGridReader()
    reader.SetFileName(str(written("vtu")))
    reader.Update()
    grid = reader.GetOutput()
    points, values = (
        vtk_to_numpy(grid.GetPoints().GetData())[:, :2],
        vtk_to_numpy(grid.GetPointData().GetArray("u_h")),
    )
    assert grid.GetNumberOfCells() == 4 * solution.elements
    # Each point lies on the edge of its own element, so step a little way in.
    own = np.repeat(solution.polynomial.mesh.centres, len(points) // solution.elements, axis=0)
    np.testing.assert_allclose(values, solution(*(points + 1e-5 * (own - points)).T), atol=1e-4)
    gradient = vtk_to_numpy(grid.GetPointData().GetArray("gradient"))
    expected = solution.gradient(*(points + 1e-5 * (own - points)).T)
    np.testing.assert_allclose(gradient.T, [*expected, 0 * values], atol=1e-3)
    vertex = min(solution.polynomial.mesh.vertices, key=np.linalg.norm)
    at_vertex = values[np.abs(points - vertex).sum(axis=1) < 1e-9]
    assert len(at_vertex) >= 4
    assert np.ptp(at_vertex) > 1e-7
    area = sum(grid.GetCell(cell).ComputeArea() for cell in range(grid.GetNumberOfCells()))
    assert area == pytest.approx(domain(solution.problem).area, rel=3e-3)


def test_the_case_file_and_the_snippet_give_the_same_numbers(written, solution, tricomi):
    assert tomllib.loads(written("toml").read_text())["gamma1"] == 1 / 3
    again = json.loads(tricomi("solve", written("toml"), "--json")[1])
    assert again["errors"] == json.loads(written("json").read_text())["errors"] == vars(solution.errors)
    printed = subprocess.run(
        [sys.executable, written("py")], capture_output=True, text=True, check=True
    ).stdout
    assert printed == f"{solution.estimate or solution.errors}\n"


class Report(HTMLParser):
    def __init__(self, path):
        super().__init__()
        self.tags, self.links, self.text = set(), [], ""
        self.feed(path.read_text())

    def handle_starttag(self, tag, attributes):
        self.tags.add(tag)
        self.links += [value for name, value in attributes if name in {"src", "href"}]

    def handle_data(self, data):
        self.text += data


def test_the_report_is_self_contained(written, solution):
    report = Report(written("html"))
    (picture,) = report.links
    assert (
        Image.open(io.BytesIO(base64.b64decode(picture.removeprefix("data:image/png;base64,")))).width > 1000
    )
    assert f"{(solution.estimate or solution.errors).l2_hyperbolic:.3e}" in report.text
    assert ("estimated from a finer solve" in report.text) == (solution.estimate is not None)


def test_markup_in_a_report_is_text(solution, tmp_path):
    export(
        replace(
            solution, remarks=(Finding(Kind.TABLE_NOTE, field="table.w", note="<script>alert(1)</script>"),)
        ),
        tmp_path / "report.html",
    )
    report = Report(tmp_path / "report.html")
    assert "script" not in report.tags
    assert "<script>alert(1)</script>" in report.text


def test_reports_captions_and_scripts_give_the_measures(tmp_path):
    solution = solve(Problem(preset="source", measure={"low": "integral((y<0) u)"}), Method(p=3, h=0.3))
    for kind in ("html", "svg", "py"):
        export(solution, tmp_path / f"result.{kind}")
    shown = str(solution.measured["centre"]).replace("-", "−")
    assert rf"{{centre}} = u\left(0, 0\right)$ = {shown}" in (tmp_path / "result.svg").read_text()
    assert f"centreu(0, 0){shown}" in Report(tmp_path / "result.html").text
    assert "integral((y<0) u)" in Report(tmp_path / "result.html").text
    assert runpy.run_path(str(tmp_path / "result.py"))["solution"].measured == solution.measured


def test_a_report_holds_a_long_table_as_a_file_and_does_not_print_it(tmp_path, monkeypatch):
    x = [at / 400 - 1 for at in range(801)]
    solution = solve(
        Problem(dirichlet0="w(x)", tables={"w": (x, [1 - at**2 for at in x])}), Method(p=2, h=0.5)
    )
    export(solution, tmp_path / "report.html")
    report = Report(tmp_path / "report.html")
    assert "-0.9975" not in report.text
    (tmp_path / "tricomi.toml").write_text(unquote(report.links[-1].partition(",")[2]))
    (tmp_path / "again.py").write_text(report.text[report.text.index("from tricomi") :].partition("Both")[0])
    monkeypatch.chdir(tmp_path)
    assert runpy.run_path("again.py")["solution"].case == solution.case


def test_an_unknown_suffix_is_named(written):
    with pytest.raises(InputError, match="no known suffix"):
        written("docx")
