from math import inf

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
