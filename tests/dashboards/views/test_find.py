import pytest

from dashboards.views import ViewStack

LINK = "p=2&h=0.5&exact=a^3&let.a=1&focus=find&find_free=a=0:3&find_wanted=u(0, 0)=8"


def searching(visitor, link=LINK):
    guest = visitor(link)
    card = ViewStack(guest.state).views["solution"].find
    guest.settle()
    card._start.clicks += 1
    return guest, card


def test_the_slider_goes_to_the_answer_which_fades_when_it_moves_on(visitor):
    guest, card = searching(visitor)
    state = guest.settle(lambda: not card.running)
    assert state.value("let.a") == pytest.approx(2, abs=1e-5)
    assert ("2.000" in card._result.object, card._output.is_current) == (True, True)
    state.change({"let.a": 1})
    guest.settle()
    assert "outdated" in card._result.css_classes


def test_stop_keeps_the_best_and_a_move_of_the_visitors_ends_the_search(visitor):
    link = "h=0.3&source=1&focus=find&find_free=d=0.2:2&find_wanted=u(0, 0)&find_kind=maximise"
    guest, card = searching(visitor, link)
    guest.settle(lambda: card._run.best)
    card._stop.clicks += 1
    guest.settle(lambda: not card.running)
    assert "was stopped" in card._result.object
    card._start.clicks += 1
    guest.state.change({"d": 0.77})
    assert (card.running, guest.settle().value("d")) == (False, 0.77)


def test_readings_are_a_table_of_the_problem_and_never_a_path(visitor, tmp_path):
    (tmp_path / "u.csv").write_text(rows := "x,y,u\n0,0,8\n0,-0.5,8")
    guest, card = searching(visitor, f"{LINK}&find_kind=data&find_wanted={tmp_path / 'u.csv'}")
    assert (card.running, "Add the readings" in card._status.object) == (False, True)
    guest.state.operate({"table.r": rows, "find_wanted": "r"})
    card._start.clicks += 1
    assert guest.settle(lambda: not card.running).value("let.a") == pytest.approx(2, abs=1e-5)
