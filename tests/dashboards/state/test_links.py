from dashboards.state.links import Snapshot, query_of, read_settings, settings_in
from dashboards.state.options import DEFAULTS
from tricomi_core import Method, Problem
from tricomi_core.cases import Case


def read_query(query):
    return read_settings(settings_in(query))


def test_the_defaults_make_an_empty_link():
    assert query_of(Snapshot()) == ""


def test_a_link_restores_everything():
    options = {
        "view": "heatmap",
        "overlays": [],
        "present": True,
        "zoom": "0,1,-1,0",
        "cut_at": -1 / 3,
        "h_degrees": ["2", "8"],
    }
    case = Case(Problem(K="y + y³", source="0", dirichlet="x+y"), Method(h=1 / 7, b0=-2, gamma3=1e-5))
    snapshot = Snapshot(case, DEFAULTS | options, Case(Problem(), Method()), "rates", "2")
    assert read_query(query_of(snapshot)) == (snapshot, [])


def test_a_bad_value_in_a_link_is_named_and_the_rest_applies():
    snapshot, complaints = read_query(
        "p=99&h=1/8&gama1=2&view=nope&K=-y&preset=airy&zoom=1,0,0,1&cut=boundary&pin.h=nan"
    )
    assert snapshot.case == (Problem(preset="airy"), Method(h=0.125))
    assert snapshot.options == DEFAULTS | {"cut": "boundary"}
    assert sorted(text.split()[0] for text in complaints) == [
        "'gama1'",
        "K:",
        "p:",
        "pin.h:",
        "view:",
        "zoom:",
    ]
