import html
import re

import pytest

from dashboards.state.links import read_settings, settings_in
from dashboards.widgets.help import help_on
from tricomi_core import solve

EXAMPLES = [html.unescape(query) for query in re.findall(r'href="\?([^"]*)"', help_on("typing"))]


def test_the_help_has_examples_of_each_kind_and_no_raw_latex():
    names = {name.partition(".")[0] for query in EXAMPLES for name in settings_in(query)}
    assert names >= {"exact", "source", "dirichlet", "K", "roof", "let", "measure", "table"}
    assert not set("\\$") & set(help_on("typing", "figures"))


@pytest.mark.parametrize("query", EXAMPLES)
def test_each_example_is_solved_and_its_measures_have_values(query):
    snapshot, complaints = read_settings(settings_in(query))
    assert complaints == []
    solution = solve(*snapshot.case.changed({"p": 3, "h": 0.25}))
    assert solution.status == "ok"
    assert not solution.readings.faults
