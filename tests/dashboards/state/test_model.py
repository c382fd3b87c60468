import pytest

from tricomi_core import InputError, Method, Problem, solve


def test_an_unknown_lesson_or_step_is_named(visitor):
    assert "lesson: 'nope' is not known" in visitor("lesson=nope&p=2").state.notices[0]
    state = visitor("lesson=rates&step=9&p=2").state
    assert (state.step, state.case.method.p, len(state.notices)) == (1, 2, 1)


def test_quick_changes_end_on_the_latest(visitor):
    guest = visitor("h=0.3")
    for b0 in (-1, -2, -3, -1, -2):
        guest.state.change({"b0": b0})
    assert guest.settle().solution.errors == solve(Problem(), Method(h=0.3, b0=-2)).errors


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
    assert "lower p or raise h" in str(state.visit.failures["solve"])
    assert (state.solution, state.current, state.visit.busy) == (good, None, False)
    state.change({"h": 0.3})
    assert (state.current, state.visit.failures) == (good, {})


def test_moving_one_constant_keeps_the_others_as_shown(visitor):
    state = visitor("d=1&h=0.5").state
    shown = state.multiplier
    state.change({"c1": 0.2})
    assert state.multiplier == shown | {"c1": 0.2}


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


def test_a_shared_constant_moves_the_pinned_case_until_that_is_pinned_anew(visitor):
    state = visitor("lesson=transonic&step=3").state
    state.change({"let.w": 0.5})
    assert state.pinned.problem.x_right - state.pinned.problem.x_left == 0.5
    assert visitor(state.query).state.pinned == state.pinned
    state.pin(state.case)
    state.change({"let.w": 0.25})
    assert state.pinned.problem.constants == {"w": 0.5}
