import json

import nbclient
import nbformat

from dashboards.state.options import VIEWS
from tricomi_core import Method, Problem, solve


def test_every_view_displays_in_a_real_kernel():
    start = "import panel as pn\npn.extension()\n"
    start += "from dashboards import show\nfrom tricomi_core import Method"
    sources = [start, *(f"show({view!r}, method=Method(p=2, h=0.5))" for view in VIEWS)]
    notebook = nbformat.v4.new_notebook(cells=[nbformat.v4.new_code_cell(source) for source in sources])
    nbclient.execute(notebook, timeout=180)
    outputs = dict(zip(VIEWS, (json.dumps(cell.outputs) for cell in notebook.cells[1:]), strict=True))
    for output in outputs.values():
        assert "application/vnd.holoviews_exec.v0+json" in output
        assert "Traceback" not in output
    assert str(solve(Problem(), Method(p=2, h=0.5)).errors.l2) in outputs["solution"]
