"""What is shown belongs to the settings that are shown, or else it is faded."""

from dataclasses import replace

import numpy as np
import pytest

from dashboards.views import ViewStack
from dashboards.widgets.headline import messages

SMALL_MAP = "view=heatmap&p=2&h=0.5&map_x_values=1,10&map_y_values=0.1,1"


def is_faded(part):
    return "outdated" in part.css_classes


def opened(visitor, query):
    guest = visitor(query)
    views = ViewStack(guest.state)
    guest.settle(views.finish)
    return guest, views.views[guest.state.options.view]


@pytest.mark.parametrize("view", ["solution", "surface", "flow"])
def test_a_result_fades_while_its_case_is_refused(visitor, view):
    guest, shown = opened(visitor, f"preset=ringleb&p=2&h=0.5&view={view}")
    assert not any(map(is_faded, shown.output.parts))
    guest.state.change({"p": 8, "h": 1 / 64})
    assert all(map(is_faded, shown.output.parts))
    guest.state.change({"p": 2, "h": 0.5})
    guest.settle()
    assert not any(map(is_faded, shown.output.parts))


def test_a_refused_space_is_named_and_the_others_are_shown(visitor, service, monkeypatch):
    monkeypatch.setattr(service, "limits", replace(service.limits, memory_gb=0.4))
    guest, view = opened(visitor, "view=spaces&p=2&h=1/16")
    said = messages(guest.state)[0][0]
    guest.state.change({"p": 5})
    assert is_faded(view.figures)
    guest.settle()
    assert "Standard: p = 5 with h = 0.0625 needs" in said.object
    assert ["failed" in card.css_classes for card in view.cards.values()] == [True, False, False]
    assert (is_faded(view.figures), "Standard" in view.figures.object) == (False, False)
    guest.state.change({"p": 2})
    guest.settle()
    assert (said.object, "Standard" in view.figures.object) == ("", True)


def test_nothing_is_compared_without_a_pin(visitor):
    _, view = opened(visitor, "view=pinned&p=2&h=0.5")
    assert "Current" in view.figures.object
    assert "the same" not in view.figures.object + view.headline.object
    assert "Pinned" not in view.figures.object + view.headline.object


def test_a_refusal_to_measure_coercivity_goes_with_its_settings(visitor):
    guest, view = opened(visitor, "view=theory&p=2&h=0.5&b0=-2&b1=0.1&c0=1&c1=0.25")
    view.coercivity.measure.clicks += 1
    state = guest.settle(view.finish)
    assert state.visit.failures
    state.change({"b0": None})
    assert state.visit.failures == {}


def test_coercivity_fades_and_at_the_top_is_measured_again(visitor):
    guest, view = opened(visitor, "view=theory&p=2&h=0.5&focus=coercivity")
    first = dict(view.coercivity.measured)
    guest.state.change({"space": "standard"})
    guest.settle(view.finish)
    assert (is_faded(view.coercivity.curve), view.coercivity.measured == first) == (False, False)
    guest.state.options.focus = "none"
    guest.state.change({"p": 3})
    guest.settle()
    assert is_faded(view.coercivity.curve)


def test_a_faded_map_takes_no_click_and_rings_only_what_is_current(visitor):
    guest, view = opened(visitor, SMALL_MAP)
    [heatmap] = view.maps.values()
    assert np.allclose([*heatmap.marks["current"].source.data.values()], [[10], [0.1]])
    guest.state.change({"gamma3": 5})
    assert len(heatmap.marks["current"].source.data["x"]) == 0
    guest.state.change({"space": "standard"})
    case = guest.state.case
    view._load("embedded-trefftz", {"gamma1": 1, "gamma23": 1})
    assert guest.state.case == case
    guest.state.visit.leave()


def test_a_new_preset_forgets_the_zoom_and_the_constants_of_the_old(visitor):
    old = "zoom=0,1,0,1&left_range=0,1&map_x=let.k&map_x_values=1,2&frames_x=let.k"
    state = visitor(f"preset=airy&p=2&h=0.5&{old}").state
    state.change({"let.k": 3})
    assert state.options.map_x_values == "1,2"
    state.change({"preset": "source"})
    assert state.query == "preset=source&p=2&h=0.5"
    state.visit.leave()
