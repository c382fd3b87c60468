from itertools import combinations

import numpy as np
import pandas as pd
from matplotlib.backends.backend_agg import FigureCanvasAgg

from tricomi_core import Method, Problem, solve
from tricomi_core.cases import Case
from tricomi_core.exports.captions import study_captions
from tricomi_core.exports.charts import curves
from tricomi_core.exports.field_figure import Picture, fields_figure
from tricomi_core.exports.study_figures import convergence_figure
from tricomi_core.studies.study import Study

SIZES = [1 / 4, 1 / 8, 1 / 16]


def table_of(errors, rounding=()):
    rows = [
        {"space": "standard", "p": p, "h": h, "ndof": 1, "l2": error(h), "only_rounding": (p, h) in rounding}
        for p, error in errors.items()
        for h in SIZES
    ]
    return pd.DataFrame(rows).assign(status="ok")


def test_the_rates_of_close_curves_are_all_there_and_do_not_collide():
    table = table_of({2: lambda h: h**2, 3: lambda h: 0.9 * h**2.1, 4: lambda h: 1e-3 * h**4})
    figure = convergence_figure(table, "h", ["l2"])
    FigureCanvasAgg(figure).draw()
    labels = figure.axes[0].texts
    assert sorted(label.get_text() for label in labels) == ["2.0", "2.0", "2.1", "2.1", "4.0", "4.0"]
    assert not any(a.get_window_extent().overlaps(b.get_window_extent()) for a, b in combinations(labels, 2))
    drawn = {line.get_label(): line.get_color() for line in figure.axes[0].lines}
    assert len({drawn[curve.label] for curve in curves(table, "h", "l2")}) == 3


def test_round_off_gets_no_rate():
    figure = convergence_figure(table_of({2: lambda h: h**3}, [(2, 1 / 16)]), "h", ["l2"])
    assert [label.get_text() for label in figure.axes[0].texts] == ["3.0"]


def test_a_figure_of_fields_takes_its_window_colours_and_overlays():
    solutions = [solve(Problem(exact="x y^2"), Method(p=p, h=0.5)) for p in (2, 3)]
    pictures = [Picture(s, "error", (-3, 5), name) for s, name in zip(solutions, "AB", strict=True)]
    figure = fields_figure(pictures, (0, 0.5, -0.25, 0.25), ["mesh", "axis"])
    axes = figure.axes[0]
    np.testing.assert_array_equal([*axes.axis(), *axes.images[0].get_clim()], [0, 0.5, -0.25, 0.25, -3, 5])
    assert {line.get_gid() for line in axes.lines} == {"mesh", "axis"}
    assert [label.get_text() for label in axes.texts] == ["elliptic", "hyperbolic", "sonic"]
    problem, *methods = figure.get_supxlabel().splitlines()
    assert problem == "K = y, u = x y^2, tent roof, d = 0.5"
    assert [line[:35] for line in methods] == [
        f"{n}: Embedded Trefftz, p = {p}, h = 0.5" for n, p in ("A2", "B3")
    ]
    assert "only round-off" in figure.axes[1].get_title()


def test_a_studys_caption_leaves_out_what_it_varies():
    study = Study(Case.of({"p": 3}), {"space": ["standard"], "gamma23": [1, 2], "d": [0.3, 0.4]})
    problem, method = study_captions(study)
    assert problem.endswith("tent roof")
    assert method == "Standard, p = 3, h = 0.1, γ₁ = 10"


def test_a_caption_gives_the_formula_of_a_size_that_follows_a_varied_constant():
    case = Case.of({"exact": "x", "x_left": "-a", "x_right": "b", "d": "a/2", "let": {"a": 2, "b": 3}})
    problem, _ = study_captions(Study(case, {"let.a": [2, 3]}))
    assert problem.endswith("base [-a, 3], tent roof, d = a/2")
