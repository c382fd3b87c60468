"""The example notebook and every view, in a real kernel."""

import json

import nbclient
import nbformat
import pypdf
import pytest
from PIL import Image
from playwright.sync_api import expect

from benchmarks.harness import PATIENCE_MS, ROOT
from dashboards.state.options import VIEWS
from tricomi_core import Method, Problem, solve


@pytest.fixture(scope="module")
def executed(tmp_path_factory):
    """The example's cells, the output of each view, and the folder in which they ran."""
    folder = tmp_path_factory.mktemp("notebook")
    notebook = nbformat.read(ROOT / "docs" / "example.ipynb", 4)
    count = len(notebook.cells)
    views = (f"show({view!r}, method=Method(p=2, h=0.5))" for view in VIEWS)
    notebook.cells += map(nbformat.v4.new_code_cell, ["from dashboards import show", *views])
    with pytest.MonkeyPatch.context() as patch:
        patch.setenv("TRICOMI_CACHE_DIR", str(folder))
        nbclient.execute(notebook, cwd=str(folder), timeout=PATIENCE_MS // 1000)
    shown = {
        view: json.dumps(cell.outputs) for view, cell in zip(VIEWS, notebook.cells[count + 1 :], strict=True)
    }
    return notebook.cells[:count], shown, folder


@pytest.mark.release
def test_the_example_writes_its_files_and_warns_of_nothing(executed):
    cells, _, folder = executed
    assert [
        out.text for cell in cells for out in cell.get("outputs", []) if out.output_type == "stream"
    ] == []
    assert len(Image.open(folder / "map.png").getcolors(10**6)) > 100
    assert "K = y + y3, u = cos(k x)" in pypdf.PdfReader(folder / "solution.pdf").pages[0].extract_text()


def write_page(path, cells):
    parts = ["<meta charset=utf-8>"]
    for data in (output.get("data", {}) for cell in cells for output in cell.get("outputs", [])):
        script = data.get("application/javascript")
        parts.append(f"<script>{script}</script>" if script else data.get("text/html", ""))
    path.write_text("".join(parts), encoding="utf-8")


@pytest.mark.parametrize(
    "editor",
    [
        "os.environ['VSCODE_PID'] = '1'",
        pytest.param("sys.modules['google.colab'] = type(sys)('google.colab')", marks=pytest.mark.release),
    ],
    ids=["VS Code", "Colab"],
)
def test_an_editor_without_jupyter_bokeh_draws_plots_and_views(editor, browser, tmp_path):
    sources = [
        f"import os, sys\n{editor}\nfrom dashboards import plot, show\nfrom tricomi_core import *",
        "plot(solve(Problem(), Method(p=2, h=0.5)))",
        "import panel as pn\npn.extension(inline=True)",
        "show('solution', method=Method(p=2, h=0.5))",
    ]
    notebook = nbformat.v4.new_notebook(cells=[*map(nbformat.v4.new_code_cell, sources)])
    nbclient.execute(notebook, cwd=str(tmp_path), timeout=PATIENCE_MS // 1000)
    view = json.dumps(notebook.cells[-1].outputs)
    assert str(solve(Problem(), Method(p=2, h=0.5)).errors.l2) in view
    assert "pip install jupyter_bokeh" in view
    write_page(tmp_path / "cell.html", notebook.cells[1:2])
    with browser.new_context(offline=True) as context:
        page = context.new_page()
        scripts = []
        page.on("request", lambda sent: sent.resource_type == "script" and scripts.append(sent.url))
        page.goto((tmp_path / "cell.html").as_uri(), timeout=PATIENCE_MS)
        expect(page.locator(".bk-Figure")).to_have_count(1)
        assert [url for url in scripts if not url.startswith("blob:")] == []


@pytest.mark.release
def test_the_example_is_drawn_with_no_network(executed, browser):
    cells, _, folder = executed
    write_page(folder / "notebook.html", cells)
    with browser.new_context(offline=True) as context:
        page = context.new_page()
        page.goto((folder / "notebook.html").as_uri(), timeout=PATIENCE_MS)
        expect(page.locator(".bk-Figure")).to_have_count(5)
        expect(page.get_by_alt_text("The discrete solution and its error")).to_be_visible()


@pytest.mark.release
def test_every_view_displays(executed):
    _, shown, _ = executed
    for output in shown.values():
        assert "application/vnd.holoviews_exec.v0+json" in output
        assert "Traceback" not in output
    assert str(solve(Problem(), Method(p=2, h=0.5)).errors.l2) in shown["solution"]
