import html
import re

import pytest

from benchmarks.harness import ROOT
from dashboards.state.links import read_settings, settings_in
from dashboards.widgets.gallery import SHELVES
from dashboards.widgets.help import help_on
from tricomi_core import solve

EXAMPLES = [html.unescape(query) for query in re.findall(r'href="\?([^"]*)"', help_on("typing"))]


def test_the_help_has_examples_of_each_kind_and_no_raw_latex():
    names = {name.partition(".")[0] for query in EXAMPLES for name in settings_in(query)}
    assert names >= {"exact", "source", "dirichlet", "K", "roof", "let", "measure", "table"}
    assert not set("\\$") & set(help_on("start", "words", "figures", "typing", "keys"))


@pytest.mark.parametrize("query", EXAMPLES)
def test_each_example_is_solved_and_its_measures_have_values(query):
    snapshot, complaints = read_settings(settings_in(query))
    assert complaints == []
    solution = solve(*snapshot.case.changed({"p": 3, "h": 0.25}))
    assert solution.status == "ok"
    assert not solution.readings.faults


def test_the_gallery_has_the_manuals_examples_with_their_links():
    pages = (page for page in (ROOT / "docs/examples").glob("*.md") if page.stem != "README")
    links = {page.stem: re.search(r"5006/\?(\S+)\)", page.read_text("utf-8"))[1] for page in pages}
    assert {name: each["link"] for name, each in SHELVES["Examples"].items()} == links


def test_the_links_of_the_first_help_are_understood():
    links = re.findall(r'href="\?([^"]*)"', help_on("start"))
    assert len(links) > 1
    assert [read_settings(settings_in(html.unescape(link)))[1] for link in links] == [[]] * len(links)
