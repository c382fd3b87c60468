from concurrent.futures import Future

from dashboards.state.visit import Visit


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


def test_the_browser_is_asked_again_while_anything_is_held_back():
    visit, sent = Visit(None, bool), []
    visit.saw(0)
    for name in "abc":
        visit.progress(name, lambda name=name: sent.append(name))
    for _ in range(2):
        assert visit.awaited > visit.pictures_seen
        visit.saw(visit.awaited)
    assert sent == [*"abc"]
