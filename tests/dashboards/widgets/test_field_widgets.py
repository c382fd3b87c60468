from concurrent.futures import Future
from math import inf

import pytest

from dashboards.widgets.field_widgets import constant_range, field_widget
from dashboards.widgets.named import measure_boxes
from tricomi_core import Problem


def test_in_a_crowd_only_the_end_of_a_drag_is_solved(visitor, service, monkeypatch):
    state, other = visitor("h=0.5").state, visitor("h=0.5").state
    monkeypatch.setattr(service, "visits", {state.visit, other.visit})
    slider = field_widget(state, "gamma1")
    for edit, (asked_at, dragging, expected) in enumerate([(0, True, 1), (inf, True, 1), (inf, False, 3)], 1):
        other.visit.asked_at = asked_at
        slider.wire.edit = [edit, str(edit), dragging, None]
        assert state.case.method.gamma1 == expected
    assert (slider.wire.skipped, slider.wire.answered) == (2, 3)


@pytest.mark.parametrize(
    "leave", [lambda state: state.open("p=2&h=0.5"), lambda state: state.change({"preset": "airy"})]
)
def test_a_formula_checked_after_its_problem_was_replaced_is_dropped(visitor, service, monkeypatch, leave):
    guest, check = visitor("exact=x y&p=2&h=0.5"), Future()
    state = guest.settle()
    box = field_widget(state, "exact")
    monkeypatch.setattr(service, "in_thread", lambda work: check)
    box.wire.edit = [1, "x y^3", False, None]
    leave(state)
    case = state.case
    check.set_result(None)
    assert guest.settle().case == case
    assert box.wire.withdrawn == 1


def typed(guest, box, text):
    box.wire.edit = [len(text) + (box.wire.edit or [0])[0] + 1, text, False, None]
    return guest.settle().case.problem


def pressed(guest, box, label):
    assert label in box.offers
    box._handle_msg(label)
    return guest.settle().case.problem


def test_whole_words_are_offered_first_and_also_where_they_were_read_as_products(visitor):
    guest, bump = visitor("p=2&h=0.5"), "exp(-20((x-xc)^2+(y-yc)^2))"
    box = field_widget(guest.state, "source")
    typed(guest, box, bump)
    assert box.offers == ["Make xc and yc constants", "Make c a constant"]
    assert pressed(guest, box, "Make c a constant").constants == {"c": 1}
    assert "xc was read as the product x·c" in guest.state.solution.warnings[0]
    assert pressed(guest, box, "Make xc and yc constants").constants == {"xc": 1, "yc": 1}
    assert (box.offers, "product" in " ".join(guest.state.solution.warnings)) == ([], False)


def test_an_exact_solution_only_sets_f_and_g_aside(visitor):
    guest = visitor("source=x^2&dirichlet0=1-x^2&p=2&h=0.5")
    before, leaps, box = guest.state.case.problem, guest.state.leaps, field_widget(guest.state, "exact")
    assert typed(guest, box, "x y").source is None
    assert guest.state.leaps == leaps + 1  # so Back undoes it
    typed(guest, box, "x + y")
    assert typed(guest, box, "") == before


def test_a_new_measure_needs_no_name_may_use_others_and_replaces_none_unasked(visitor):
    guest = visitor("exact=2&p=2&h=0.5&measure.tot=integral(u)")
    _, box = measure_boxes(guest.state)
    assert typed(guest, box, "maximum((y==0) u)").measure["m1"] == "maximum((y==0) u)"
    typed(guest, box, "mean = tot/integral(1)")
    assert (guest.state.solution.measured["mean"].value, box.offers) == (pytest.approx(2), [])
    assert typed(guest, box, "tot = integral(u^2)").measure["tot"] == "integral(u)"
    assert "tot is integral(u) already" in box.error
    assert pressed(guest, box, "Replace tot").measure["tot"] == "integral(u^2)"


@pytest.mark.parametrize(
    ("value", "ends"), [(0.005, (0, 0.01)), (-3e-7, (-1e-6, 0)), (0, (-1, 1)), (0.3, (-1, 1)), (8, (0, 20))]
)
def test_a_constants_slider_is_of_its_size(value, ends):
    assert constant_range(Problem(source="a", let={"a": value}), "a") == ends
