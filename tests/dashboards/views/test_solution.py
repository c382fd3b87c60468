import gzip

import numpy as np

from dashboards.plots.readings import value_text
from dashboards.views import ViewStack
from dashboards.widgets.differences import figure_rows
from tricomi_core import Method, Problem, solve


def test_the_picture_comes_first_with_no_old_figure_beside_it(visitor):
    guest = visitor("preset=source&p=2&h=0.4")
    view = ViewStack(guest.state).views["solution"]
    state, seen = guest.settle(), []
    state.param.watch(lambda event: seen.append(event.new), "solution")
    state.change({"d": 0.637})
    while not seen:
        guest.events.get(timeout=120)()
    [early] = seen
    frames, cut = drawing = state.sketch.drawn(early, state.visit.service.cache)
    view._draw(early, drawing)
    assert [any(gzip.decompress(frame.packed)) for frame in frames] == [True, False]
    assert np.isnan(cut.reference).all()
    assert "10⁻" not in view.head.object + view.split.object
    assert "±" not in view.head.object
    assert state.visit.busy

    final, direct = guest.settle().solution, solve(*state.case)
    assert (early(0, 0), final.estimate, final.measured) == (direct(0, 0), direct.estimate, direct.measured)
    assert final.elapsed > early.elapsed > final.seconds
    assert f'value="{final.elapsed}"' in view.head.object

    # New data need no new forms, so their picture comes with its figures.
    state.change({"let.x0": 0.123})
    guest.settle()
    assert [solution.pending for solution in seen] == [True, False, False]


def test_a_new_measure_is_taken_of_the_solution_that_the_server_has(visitor):
    guest = visitor("source=x&p=2&h=0.4")
    state = guest.settle()
    first = state.solution
    state.change({"measure.top": "maximum(u)"})
    assert (guest.settle().solution.seconds, state.solution.measured) == (
        first.seconds,
        {"top": first.measure("maximum(u)")},
    )


def test_hover_gives_only_the_digits_that_are_right():
    solution = solve(Problem(source="exp(-200((x-0.2)^2+(y+0.4)^2))"))
    assert value_text(solution, "solution", 0, 0).startswith("−4e−5 ± ")
    assert value_text(solution, "exact", 0, 0).startswith("−3e−5 ± ")
    assert " ± " in value_text(solution, "gradient", 0.3, -0.2)
    assert value_text(solution, "solution", 5, 5) == "outside the domain"


def test_measures_that_share_only_their_name_are_not_compared():
    pinned, current = (
        solve(Problem(exact=exact, measure={"a": text, "b": "u(0.5, 0)"}), Method(h=0.5))
        for exact, text in (("x", "u(0, 0)"), ("3x", "u_x(0, 0)"))
    )
    rows = {row.label: row.difference for row in figure_rows({"Pinned": pinned, "Current": current})}
    assert (rows["a = u(0, 0)"], rows["a = u_x(0, 0)"], rows["b = u(0.5, 0)"][:5]) == ("", "", "1.000")
