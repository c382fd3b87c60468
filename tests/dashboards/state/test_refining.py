"""The search for a tolerance, and tables, as one visitor's state has them."""

import numpy as np
import psutil

from dashboards.state.links import read_settings, settings_in
from tricomi_core import solve
from tricomi_core.cases.files import case_text, parse_study

PARABOLA = "d=1&dirichlet0=1-x^2&h=0.3&measure.c=u(0,0)"


def test_each_round_is_shown_and_the_last_is_the_cores(visitor):
    guest, seen = visitor(f"{PARABOLA}&tol=1e-4"), []
    guest.state.param.watch(lambda event: seen.append(event.new), "solution")
    state = guest.settle()
    assert [(len(each.rounds), each.refining, each.status) for each in seen] == [
        (1, True, "unreached"),
        (2, False, "ok"),
    ]
    assert state.solution.measured == solve(*state.case).measured
    assert (
        visitor(f"{PARABOLA}&tol=1e-4").state.solution.ndof == state.solution.ndof
    )  # at once, from the cache


def until_refining(guest):
    while not guest.state.solves.refining:
        guest.events.get(timeout=120)()
    return guest.state


def test_a_search_that_is_stopped_keeps_its_best_for_that_visitor_alone(visitor, service):
    guest = visitor(f"{PARABOLA}&tol=1e-8")
    until_refining(guest).stop()
    solution = guest.settle().solution
    assert (solution.status, solution.refining, len(solution.rounds)) == ("unreached", False, 1)
    assert "you stopped the search" in solution.warnings[0]
    assert solution.measured["c"].error > 0
    assert not service.has_solved(guest.state.case)


def test_a_stopped_search_survives_a_new_measure_and_its_case_gives_the_same_numbers(visitor):
    guest = visitor(f"{PARABOLA}&tol=1e-7")
    state = until_refining(guest)
    while len(state.solution.rounds) < 2:
        guest.events.get(timeout=120)()
    state.stop()
    stopped, seen = guest.settle().solution, []
    state.param.watch(lambda event: seen.append(event.new), "solution")
    state.change({"measure.side": "u(0.5, 0)"})
    guest.settle()
    assert [(each.rounds, each.refining) for each in seen] == [(stopped.rounds, False)]
    for case in (
        parse_study(case_text(state.case).encode(), "file")[0],
        read_settings(settings_in(state.query))[0].case,
    ):
        assert case == state.case
    again = solve(*state.case)
    assert (again.ndof, again.status, again.measured) == (stopped.ndof, "unreached", state.solution.measured)

    assert state.solves.stopped
    state.go_on()
    assert (state.solves.refining, state.case.method.max_rounds, len(state.solves.own._search.errors)) == (
        True,
        None,
        2,
    )
    state.stop()
    state.change({"p": 3})
    assert state.case.method.max_rounds is None
    state.visit.leave()


def test_a_lost_worker_ends_a_search_with_its_best(visitor, service):
    guest = visitor(f"{PARABOLA}&tol=2e-8")
    state = until_refining(guest)
    psutil.Process(service.interactive.pids[0]).kill()
    assert "a round failed (The worker process stopped" in guest.settle().solution.warnings[0]
    assert state.visit.failures == {}


def test_a_link_holds_a_short_table_and_the_server_remembers_a_long_one(visitor, service):
    guest = visitor("h=0.5&dirichlet0=wall(x)&table.wall=-1,0;0,1;1,0")
    state = guest.settle()
    assert (state.notices, read_settings(settings_in(state.query))[0].case) == ([], state.case)
    points = np.linspace(-1, 1, 5000)
    state.change({"table.wall": (points, 1 - points**2)})
    query, case = state.query, state.case
    assert len(query) < 200
    state.open("preset=airy&h=0.5")
    state.open(query)  # the browser's Back
    assert guest.settle().case == case
    assert visitor(query).settle().case == case  # a reload

    service.tables.clear()  # as by a restart
    state = visitor(query).settle()
    assert "too long for a link" in " ".join(state.notices)
    state.change({"table.wall": (points, 1 - points**2)})
    assert state.case == case


def test_stop_ends_the_searches_of_all_three_spaces_and_the_link_gives_their_numbers(visitor):
    def unknowns(state):
        return {title: state.outcome(title, case).ndof for title, case in state.compared_cases.items()}

    guest = visitor(f"{PARABOLA}&p=2&tol=3e-8&view=spaces")
    until_refining(guest).stop()
    state = guest.settle()
    assert (state.solves.refining, len(state.solves.stopped)) == (False, 3)
    assert state.options.spaces_rounds.count(":") == 2
    assert unknowns(visitor(state.query).settle()) == unknowns(state)
    state.go_on()
    assert (state.solves.refining, state.options.spaces_rounds, state.case.method.max_rounds) == (
        True,
        "",
        None,
    )
    state.visit.leave()


def test_stop_ends_the_search_of_a_pinned_case(visitor):
    guest = visitor("h=0.5&view=pinned&pin.source=1&pin.p=2&pin.h=0.4&pin.tol=1e-8")
    until_refining(guest).stop()
    state = guest.settle()
    assert "you stopped the search" in state.outcome("Pinned", state.pinned).warnings[0]
    assert (state.pinned.method.max_rounds, state.case.method.max_rounds) == (1, None)
