from concurrent.futures import Future
from math import inf

import pytest

from dashboards.widgets.field_widgets import field_widget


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
