import pytest

from dashboards.views import ViewStack
from tricomi_core import Method, solve
from tricomi_core.cases.files import parse_study

SMALL_MAP = "view=heatmap&p=2&h=0.5&map_x_values=1,10&map_y_values=0.1,1"


def test_a_short_study_follows_the_controls_and_ends_on_the_last_setting(visitor):
    guest = visitor(SMALL_MAP)
    view = ViewStack(guest.state).views["heatmap"]
    for gamma4 in (1, 2, 3):
        guest.state.change({"gamma4": gamma4})
        assert "have moved" not in view.status.object
    state = guest.settle(lambda: view.run.study.case == guest.state.case and not view.run.running)
    expected = solve(state.case.problem, Method(p=2, h=0.5, gamma1=1, gamma4=3))
    assert view.run.table["l2"][0] == pytest.approx(expected.errors.l2)


def test_a_long_study_asks_and_a_hidden_one_rests(visitor):
    guest = visitor(SMALL_MAP)
    view = ViewStack(guest.state).views["heatmap"]
    guest.settle(lambda: not view.run.running)
    first = view.run
    guest.state.options.param.update(map_x_values="1:10:3000", map_all_spaces=True, map_y_values="1")
    assert "have moved" in view.status.object
    guest.state.options.param.update(view="solution", map_x_values="1,10", map_all_spaces=False)
    guest.state.change({"p": 3})
    guest.settle()
    assert view.run is first


def test_a_studys_table_has_no_raw_words(visitor):
    guest = visitor(
        "view=heatmap&p=3&h=0.25&space=standard&map_x=b0&map_x_values=-2,0&map_y=none&b1=0&c0=0&c1=0"
    )
    guest.state.options.map_all_spaces = True
    view = ViewStack(guest.state).views["heatmap"]
    guest.settle(view.finish)
    view.show_table.value = True
    assert all(
        words in view.rows.object for words in ("Embedded Trefftz", "the system is singular", "L² error")
    )
    assert "-trefftz" not in view.rows.object


@pytest.mark.parametrize(
    "link",
    [
        SMALL_MAP + "&map_all_spaces=1",
        "view=heatmap&p=2&h=0.5&exact=k x&let.k=1&map_x=let.k&map_x_values=1:3:3&map_y=none&space=standard",
        "view=h-convergence&h_values=1/2,1/3&h_degrees=2&h_spaces=standard&h_least_squares=1&gamma4=3",
        "view=p-convergence&h=0.5",
    ],
)
def test_each_study_is_saved_as_a_file_that_opens_it_again(visitor, link):
    saver, opener = visitor(link), visitor("p=2&h=0.5")
    saved = ViewStack(saver.state).views[saver.state.options.view]
    saver.settle(saved.finish)
    stack = ViewStack(opener.state)
    opener.state.load(*parse_study(saved._table("toml")(), "file"))
    opened = stack.views[saver.state.options.view]
    opener.settle(opened.finish)
    assert opened._table("csv")() == saved._table("csv")()


def test_a_study_that_the_page_cannot_show_opens_as_its_case_and_says_so(visitor):
    state = visitor("p=2&h=0.5").state
    state.load(*parse_study(b"h = 0.4\np = 2\nvary = { b0 = [1, 2], b1 = [1, 2], c0 = [1, 2] }", "file"))
    assert (state.value("h"), state.options.view) == (0.4, "solution")
    assert "tricomi sweep" in state.notices[0]
