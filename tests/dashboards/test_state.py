from concurrent.futures import Future
from math import inf

import pytest
from bokeh.server.util import check_allowlist

from dashboards.cli import main
from dashboards.server.addresses import origins
from dashboards.state.links import Snapshot, query_of, read_query
from dashboards.state.options import DEFAULTS
from dashboards.state.wording import in_page_words
from dashboards.widgets.field_widgets import field_widget
from tricomi_core import InputError, Method, Problem, solve
from tricomi_core.cases import Case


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


def test_an_unknown_lesson_or_step_is_named(visitor):
    assert "lesson: 'nope' is not known" in visitor("lesson=nope&p=2").state.notices[0]
    state = visitor("lesson=rates&step=9&p=2").state
    assert (state.step, state.case.method.p, len(state.notices)) == (1, 2, 1)


def test_quick_changes_end_on_the_latest(visitor):
    guest = visitor("h=0.3")
    for b0 in (-1, -2, -3, -1, -2):
        guest.state.change({"b0": b0})
    assert guest.settle().solution.errors == solve(Problem(), Method(h=0.3, b0=-2)).errors


def test_a_result_that_arrives_after_a_newer_request_is_dropped(visitor):
    guest, shown, old, new = visitor(), [], Future(), Future()
    guest.state.visit.request("test", old, shown.append)
    old.set_result("old")
    guest.state.visit.request("test", new, shown.append)
    new.set_result("new")
    guest.settle()
    assert shown == ["new"]


def test_pictures_wait_for_the_browser_and_only_the_latest_goes(visitor):
    guest, drawn = visitor("h=0.5"), []
    visit = guest.settle().visit
    visit.saw(0)
    visit.draw("test", lambda: 1, drawn.append)
    guest.settle()
    for number in (2, 3):
        visit.draw("test", lambda number=number: number, drawn.append)
    assert (drawn, visit.busy) == ([1], True)
    visit.saw(1)
    guest.settle()
    assert drawn == [1, 3]


def test_in_a_crowd_only_the_end_of_a_drag_is_solved(visitor, service, monkeypatch):
    state, other = visitor("h=0.5").state, visitor("h=0.5").state
    monkeypatch.setattr(service, "visits", {state.visit, other.visit})
    slider = field_widget(state, "gamma1")
    for edit, (asked_at, dragging, expected) in enumerate([(0, True, 1), (inf, True, 1), (inf, False, 3)], 1):
        other.visit.asked_at = asked_at
        slider._handle_msg({"text": edit, "edit": edit, "dragging": dragging})
        assert state.case.method.gamma1 == expected
    assert (slider.skipped, slider.answered) == (2, 3)


@pytest.mark.parametrize(
    ("message", "shown"),
    [
        ("b0: 'b0 Γ1' is not a number", "b₀: 'b0 Γ1' is not a number"),
        ("gamma23: it contradicts gamma2", "γ₂ = γ₃: it contradicts γ₂"),
        ("dirichlet: give data on Γ0 and Γ1", "Boundary data g(x, y): give data on Γ₀ and Γ₁"),
        ("left_range: the paper's b1 isn't", "Left colour range: the paper's b₁ isn't"),
        ("Note: h is p", "Note: h is p"),
    ],
)
def test_the_page_calls_fields_by_their_labels(message, shown):
    assert in_page_words(message) == shown


def test_visitors_share_results_but_not_state(visitor):
    first = visitor("h=0.33").settle()
    second = visitor("h=0.33").state
    assert second.solution is first.solution
    first.change({"p": 2})
    first.options.overlays.append("mesh")
    assert second.query == "h=0.33"
    assert visitor().state.options.overlays == ["boundary", "axis"]


def test_bad_input_and_a_refused_case_lose_nothing(visitor):
    guest = visitor("h=0.3&p=8")
    state, good = guest.settle(), guest.state.solution
    with pytest.raises(InputError):
        state.change({"exact": "sin("})
    assert state.current is good
    state.change({"h": "1/64"})
    assert "lower p or raise h" in state.visit.failures["solve"]
    assert (state.solution, state.current, state.visit.busy) == (good, None, False)
    state.change({"h": 0.3})
    assert (state.current, state.visit.failures) == (good, {})


def test_moving_one_constant_keeps_the_others_as_shown(visitor):
    state = visitor("d=1&h=0.5").state
    shown = state.multiplier
    state.change({"c1": 0.2})
    assert state.multiplier == shown | {"c1": 0.2}


@pytest.mark.parametrize(
    ("origin", "admitted", "refused"),
    [
        ("A.Example", ["a.example", "a.example:5006"], ["a.example:8443", "b.example", "x.a.example"]),
        ("a.example:443", ["a.example", "a.example:443"], ["a.example:5006"]),
        ("https://a.example/", ["a.example"], ["b.example:5006"]),
        ("a.example:8443", ["a.example:8443"], ["a.example"]),
        ("[2001:db8::1]", ["[2001:db8::1]:5006"], ["[2001:db8::2]:5006"]),
    ],
)
def test_which_pages_bokeh_then_admits(origin, admitted, refused):
    allowed = origins("::1", 5006, [origin])
    hosts = ["[::1]:5006", "localhost:5006", *admitted, *refused]
    assert [host for host in hosts if not check_allowlist(host, allowed)] == refused


def test_a_lesson_and_a_step_alone_open_that_step(visitor):
    state = visitor("lesson=multiplier&step=4").state
    assert (state.step, state.case) == (4, state.lessons["multiplier"].steps[3].snapshot.case)
    state.reset()
    assert visitor(state.query).state.snapshot == state.snapshot


def test_closing_a_lesson_gives_back_what_was_typed(visitor):
    state = visitor("exact=x^2&h=0.5&view=spaces").state
    typed = state.query
    state.go_to("trefftz")
    state.go_to("multiplier", 2)
    state.go_to(None)
    assert state.query == typed


@pytest.mark.parametrize(
    ("arguments", "cause"),
    [
        ("--port 0", "port: 0"),
        ("--origin a:b", "not a host"),
        ("--password=", "it is empty"),
        ("--lessons absent", "no .toml file"),
        ("--max-seconds -1", "positive"),
    ],
)
def test_bad_flags_are_named(arguments, cause, capsys):
    assert main(arguments.split()) == 2
    assert cause in capsys.readouterr().err
