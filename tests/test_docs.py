import re
import runpy
import shlex
import subprocess
import sys

import pytest
from PIL import Image

from benchmarks.harness import ROOT
from dashboards.serving import dashboard_parser
from dashboards.state.lessons import load_lessons
from dashboards.state.links import read_settings, settings_in
from dashboards.state.options import DEFAULTS
from tricomi_core.cases.fields import FIELDS
from tricomi_core.cases.files import parse_study
from tricomi_core.cli.arguments import tricomi_parser
from tricomi_core.resources import PRESETS

PAGES = [ROOT / "README.md", *sorted((ROOT / "docs").rglob("*.md"))]
FULL_SIZE = {"README.md", "docs/notebooks.md"}


def blocks(page, language):
    return re.findall(rf"```{language}\n(.*?)```", page.read_text(encoding="utf-8"), re.DOTALL)


def named(page):
    return page.relative_to(ROOT).as_posix()


@pytest.mark.parametrize(
    "page",
    [pytest.param(page, marks=[pytest.mark.release] * (named(page) in FULL_SIZE)) for page in PAGES],
    ids=named,
)
def test_the_examples_run(page, tmp_path, monkeypatch, capsys, tricomi):
    monkeypatch.chdir(tmp_path)
    is_tutorial, names = page.stem == "tutorial", {}
    for script in blocks(page, "python"):
        (tmp_path / "example.py").write_text(script, encoding="utf-8")
        if "show(" in script:  # its workers last as long as the process
            subprocess.run([sys.executable, "example.py"], check=True)
        else:
            names = runpy.run_path("example.py", names if is_tutorial else {})
    if is_tutorial:  # its steps build on each other, and it shows what they print
        assert capsys.readouterr().out == "".join(blocks(page, "text"))
        assert (tmp_path / "source.html").read_text(encoding="utf-8").count('class="frame"') == 13
    if page.parent.name == "examples" and page.stem != "README":
        assert capsys.readouterr().out == "".join(blocks(page, "text"))
        made, kept = (Image.open(folder / f"{page.stem}.png") for folder in (tmp_path, page.parent))
        assert made.width / made.height == pytest.approx(kept.width / kept.height, rel=0.05)
        [query] = re.findall(r"\(http://localhost:5006/\?(.*)\)", page.read_text(encoding="utf-8"))
        assert read_settings(settings_in(query))[1] == []
    for text in blocks(page, "toml"):
        if "[[step]]" in text:
            (tmp_path / "example.toml").write_text(text)
            assert load_lessons(tmp_path)["example"].steps
        else:
            assert parse_study(text.encode(), page.name)[0].differences()
    for line in "".join(blocks(page, "sh")).splitlines():
        program, *words = shlex.split(line, comments=True)
        # Servers, clusters and the full reproduction have tests of their own; here only their flags are read.
        if program == "tricomi-dashboard":
            dashboard_parser().read(words)
        elif program == "tricomi" and {"--scheduler", "reproduce"} & set(words):
            tricomi_parser().read(words)
        elif program == "tricomi":
            assert tricomi(*words)[0] == 0, line


@pytest.mark.parametrize("page", PAGES, ids=named)
def test_the_links_lead_somewhere(page):
    for target, anchor in re.findall(r"\]\((?!https?:)([^)#]*)#?([^)]*)\)", page.read_text(encoding="utf-8")):
        path = page.parent / target if target else page
        assert path.exists(), target
        if anchor:
            assert f"#-{anchor}\n" in path.read_text(encoding="utf-8").lower().replace(" ", "-"), anchor


def test_every_public_name_is_documented():
    text = (ROOT / "docs" / "interface.md").read_text(encoding="utf-8")
    assert [name for name in (*FIELDS, *DEFAULTS, *PRESETS) if f"`{name}`" not in text] == []
