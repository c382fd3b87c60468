from itertools import combinations, product

import numpy as np
import pandas as pd
import pytest
from matplotlib.text import Text

from tricomi_core import Method, Problem, solve
from tricomi_core.cases import Case
from tricomi_core.cases.fields import SPACES
from tricomi_core.exports.captions import study_captions
from tricomi_core.exports.charts import curves
from tricomi_core.exports.field_figure import Picture, fields_figure, solution_figure
from tricomi_core.exports.flow_figure import flow_figure
from tricomi_core.exports.layout import marker_boxes
from tricomi_core.exports.study_figures import study_figure
from tricomi_core.results.flow import flow_of, flow_probe
from tricomi_core.studies.study import Study

SIZES = [1 / 4, 1 / 8, 1 / 16]


def table_of(errors, rounding=(), sizes=SIZES):
    rows = [
        {
            "space": "standard",
            "p": p,
            "h": h,
            "ndof": h**-2,
            "l2": error(h),
            "only_rounding": (p, h) in rounding,
        }
        for p, error in errors.items()
        for h in sizes
    ]
    return pd.DataFrame(rows).assign(status="ok")


def overlaps(figure):
    """The texts and legends that lie over one another, over a marker, or beyond the figure."""
    figure.canvas.draw()
    texts, found = [*figure.texts, *figure.legends], []
    for axes in figure.axes:
        texts += [*axes.texts, axes.title, axes.xaxis.label, axes.yaxis.label]
        for axis in (axes.xaxis, axes.yaxis):
            low, high = sorted(axis.get_view_interval())
            ticks = (
                tick
                for tick in (*axis.get_major_ticks(), *axis.get_minor_ticks())
                if low <= tick.get_loc() <= high
            )
            texts += [label for tick in ticks for label in (tick.label1, tick.label2) if label.get_visible()]
        found += [text for text in axes.texts if text.get_window_extent().count_overlaps(marker_boxes(axes))]
        found += [legend for legend in figure.legends if legend.get_window_extent().overlaps(axes.bbox)]
        assert axes.get_legend() is None
    boxes = {
        text: text.get_window_extent() for text in texts if not isinstance(text, Text) or text.get_text()
    }
    found += [text for text, box in boxes.items() if figure.bbox.padded(1).count_contains(box.corners()) < 4]
    return found + [
        (one, other) for one, other in combinations(boxes, 2) if boxes[one].overlaps(boxes[other])
    ]


def test_the_rates_of_close_curves_are_all_there_and_do_not_collide():
    table = table_of({2: lambda h: h**2, 3: lambda h: 0.9 * h**2.1, 4: lambda h: 1e-3 * h**4})
    figure = study_figure(table, ["h"], ["l2"])
    assert sorted(label.get_text() for label in figure.axes[0].texts) == [
        "2.0",
        "2.0",
        "2.1",
        "2.1",
        "4.0",
        "4.0",
    ]
    assert overlaps(figure) == []
    drawn = {line.get_label(): line.get_color() for line in figure.axes[0].lines}
    assert len({drawn[curve.label] for curve in curves(table, "h", "l2")}) == 3


def test_round_off_gets_no_rate():
    figure = study_figure(table_of({2: lambda h: h**3}, [(2, 1 / 16)]), ["h"], ["l2"])
    assert [label.get_text() for label in figure.axes[0].texts] == ["3.0"]


def random_table(**axes):
    table = pd.DataFrame(product(*axes.values()), columns=[*axes])
    p, h, random = table.get("p", 3), table.get("h", 0.3), np.random.default_rng(len(table))
    errors = {name: h ** (p - 1) * random.uniform(1, 2, len(table)) for name in ("l2", "energy")}
    return table.assign(**errors, ndof=(p**2 / h**2 * 10) // 1, status="ok", only_rounding=False)


@pytest.mark.parametrize(
    ("axes", "norms", "vary"),
    [
        (["h"], 2, {"space": SPACES, "p": range(2, 9), "gamma4": [0, 1], "h": np.linspace(0.05, 0.5, 10)}),
        (["ndof"], 2, {"space": SPACES, "p": range(2, 9)}),
        (["p"], 1, {"space": SPACES, "p": range(2, 9), "gamma1": [1, 10, 100]}),
        (["ndof"], 1, {"p": [2, 3], "h": [0.3, 0.28, 0.25]}),
        (["let.a"], 1, {"let.a": np.linspace(100000.1, 100000.2, 5), "gamma1": np.geomspace(1, 1e9, 20)}),
        (
            ["gamma1", "gamma23"],
            1,
            {"space": SPACES, "gamma1": [2, 3, 7], "gamma23": np.geomspace(1e-9, 1e9, 7)},
        ),
        (["b0", "d"], 2, {"space": SPACES, "b0": np.linspace(-1.0005, -1, 4), "d": [0.2, 0.3]}),
    ],
)
def test_nothing_in_a_studys_figure_overlaps(axes, norms, vary):
    figure = study_figure(random_table(**vary), axes, ["l2", "energy"][:norms])
    assert overlaps(figure) == []
    assert all(len(each.get_xticks()) > 1 for each in figure.axes if each.get_xlabel())


def test_degrees_sizes_and_decay_say_what_they_are():
    table = table_of({p: lambda h, p=p: np.exp(-1.5 * p) for p in (2, 3, 4)}, sizes=[0.45]).drop(columns="h")
    figure = study_figure(table.assign(ndof=[10, 20, 30]), ["ndof"], ["l2"])
    assert [label.get_text() for label in figure.axes[0].texts] == ["p = 2", "p = 3", "p = 4"]
    assert [text.get_text() for text in figure.legends[0].texts] == ["Standard: exp(−1.5 p)"]
    assert [label.get_text() for label in study_figure(table, ["p"], ["l2"]).axes[0].texts] == ["1.5", "1.5"]
    figure = study_figure(table_of({2: abs}, sizes=[0.45, 0.25]), ["h"], ["l2"])
    assert [label.get_text() for label in figure.axes[0].get_xticklabels()] == ["1/4", "0.45"]


def test_cases_that_are_left_out_are_told_with_each_cause_even_without_a_caption():
    table = table_of({2: abs, 3: abs})
    table.loc[[0, 1], "status"] = ["roundoff", "It needs $7 and 8 GB of $memory."]
    table.loc[[2, 3], "l2"] = [0, np.nan]
    said = " ".join(study_figure(table, ["h"], ["l2"], caption=False).get_supxlabel().split())
    for words in ("(p = 2, h = 0.25): dominated by round-off", r"\$7 and 8 GB", "is zero", "is undefined"):
        assert words in said


def test_the_names_of_close_points_and_a_flows_legend_hide_nothing():
    points = {name: f"u({x}, -0.5)" for name, x in zip("abc", (0, 0.02, 0.05), strict=True)}
    solution = solve(Problem(preset="slit", measure=points), Method(p=2, h=0.5))
    assert overlaps(flow_figure(solution, flow_of(solution, "mach", flow_probe(solution)))) == []
    figure = solution_figure(solve(Problem(exact="x", measure=points), Method(p=2, h=0.5)))
    assert overlaps(figure) == []
    assert {*points, "elliptic", "hyperbolic", "sonic"} <= {
        label.get_text() for label in figure.axes[0].texts
    }


def test_a_figure_of_fields_takes_its_window_colours_and_overlays():
    solutions = [solve(Problem(exact="x y^2"), Method(p=p, h=0.5)) for p in (2, 3)]
    pictures = [Picture(s, "error", (-3, 5), name) for s, name in zip(solutions, "AB", strict=True)]
    figure = fields_figure(pictures, (0, 0.5, -0.25, 0.25), ["mesh", "axis"])
    axes = figure.axes[0]
    np.testing.assert_array_equal([*axes.axis(), *axes.images[0].get_clim()], [0, 0.5, -0.25, 0.25, -3, 5])
    assert {line.get_gid() for line in axes.lines} == {"mesh", "axis"}
    assert not axes.texts  # the regions' names lie outside this window
    problem, *methods = figure.get_supxlabel().splitlines()
    assert problem == r"$K = y$, $u = x\,{y}^{2}$, tent roof, $d = 0.5$"
    assert [line[:39] for line in methods] == [
        f"{n}: Embedded Trefftz, $p = {p}$, $h = 0.5$" for n, p in ("A2", "B3")
    ]
    assert "only round-off" in figure.axes[1].get_title()


def test_a_studys_caption_leaves_out_what_it_varies():
    study = Study(Case.of({"p": 3}), {"space": ["standard"], "gamma23": [1, 2], "d": [0.3, 0.4]})
    problem, method = study_captions(study.case, study.axes)
    assert problem.endswith("tent roof")
    assert method == "Standard, p = 3, h = 0.1, γ₁ = 10"


def test_a_caption_gives_the_formula_of_a_size_that_follows_a_varied_constant():
    case = Case.of({"exact": "x", "x_left": "-a", "x_right": "b", "d": "a/2", "let": {"a": 2, "b": 3}})
    problem, _ = study_captions(case, Study(case, {"let.a": [2, 3]}).axes)
    assert problem.endswith("base [-a, 3], tent roof, d = a/2")
