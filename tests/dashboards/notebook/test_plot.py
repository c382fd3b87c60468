from itertools import product

import holoviews as hv
import numpy as np
import pandas as pd
import pytest
from bokeh.models import HoverTool, LogColorMapper, LogScale, Plot
from PIL import Image

from dashboards import plot
from tricomi_core import InputError, Method, Problem, solve, sweep
from tricomi_core.exports.style import CURVE_COLOURS, palette
from tricomi_core.results.errors import ERROR_NAMES
from tricomi_core.results.sampling import QUANTITIES

SIZES, PENALTIES, SPACES = [1 / 2, 1 / 4, 1 / 8], [1e-2, 0.1, 1, 10, 100], ["standard", "quasi-trefftz"]


@pytest.fixture
def solution():
    return solve(Problem(exact="sin(x + 3y)", x_left=2, x_right=3), Method(p=3, h=0.4))


def table_of(**vary):
    """As from a sweep, with an error of h^p."""
    table = pd.DataFrame(product(*vary.values()), columns=list(vary))
    l2 = table.get("h", 0.5) ** table.get("p", 2)
    return table.assign(
        ndof=10 / table.get("h", 0.5) ** 2,
        l2=l2,
        l2_elliptic=0.6 * l2,
        l2_hyperbolic=0.8 * l2,
        energy=np.nan,
        status="ok",
    )


def assert_samples(image, solution):
    x, y, values = (image.dimension_values(axis) for axis in range(3))
    drawn, expected = np.isfinite(values), solution(x, y)
    assert drawn.sum() > 50_000
    np.testing.assert_allclose(values[drawn], expected[drawn], atol=1e-9)
    # A typed point that misses the boundary in its sixth digit has a value. Such a pixel has none.
    assert np.isfinite(expected[~drawn]).sum() < 20


def test_a_field_is_the_solution_at_its_pixels_and_again_after_a_zoom(solution):
    picture = plot(solution)
    assert_samples(picture[()], solution)
    picture.event(x_range=(2.51, 2.5), y_range=(-0.11, -0.1))
    assert picture[()].bounds.lbrt() == pytest.approx((2.499, -0.111, 2.511, -0.099))
    assert_samples(picture[()], solution)


@pytest.mark.parametrize("field", QUANTITIES)
def test_each_field_has_the_pages_title_and_colours(solution, field):
    options = plot(solution, field)[()].opts.get().kwargs
    assert (options["title"], options["cmap"]) == (QUANTITIES[field].label, palette(QUANTITIES[field].scale))


def test_a_title_says_when_an_error_is_an_estimate_or_round_off():
    def title(**fields):
        return (
            plot(solve(Problem(**fields), Method(p=3, h=0.5)), field="error")[()].opts.get().kwargs["title"]
        )

    assert (title(source="1"), title(exact="x y")) == ("Estimated error", "Error u − uₕ, only round-off")


def test_plots_compose_take_options_and_save(solution, tmp_path):
    curves, cells = plot(table_of(p=[2, 3], h=SIZES)), plot(table_of(gamma1=PENALTIES, b0=[-2, -1]))
    field = plot(solution).opts(cmap=["#000000", "#ffffff"], title="Mine") * hv.Points([(2.5, 0)])
    layout = field + curves.opts(width=333) + cells.opts(cmap="gray") * hv.VLine(1)
    figures = {
        figure.title.text or figure.width: figure for figure in hv.render(layout).select({"type": Plot})
    }
    assert figures["Mine"].renderers[0].glyph.color_mapper.palette == ["#000000", "#ffffff"]
    assert [type(scale) for scale in (figures[333].x_scale, figures[333].y_scale)] == [LogScale] * 2
    assert list(figures[420].select({"type": LogColorMapper}))
    hv.save(layout, tmp_path / "all.html")
    assert "Mesh size h" in (tmp_path / "all.html").read_text()
    hv.save(plot(solution)[()] + curves + cells, tmp_path / "all.png", backend="matplotlib")
    assert len(Image.open(tmp_path / "all.png").getcolors(10**6)) > 300


def test_under_matplotlib_a_field_is_a_plain_image_that_saves(solution, tmp_path, monkeypatch):
    plot(solution)
    monkeypatch.setattr(hv.Store, "current_backend", "matplotlib")
    hv.save(plot(solution, "error"), tmp_path / "error.svg")
    assert "Error u" in (tmp_path / "error.svg").read_text()


@pytest.mark.parametrize(
    ("vary", "panels", "axes", "labels"),
    [
        ({"p": [2, 3], "h": SIZES}, 1, ["h"], ["p = 2", "p = 3"]),
        ({"space": SPACES, "h": SIZES, "p": [2]}, 1, ["h"], ["Standard", "Quasi-Trefftz"]),
        ({"space": SPACES, "p": [2, 3], "h": SIZES}, 2, ["h"], ["p = 2", "p = 3"]),
        ({"p": [2, 3], "corners": ["plain", "graded"]}, 1, ["p"], ["plain corners", "graded corners"]),
        ({"let.k": [1, 2], "h": SIZES}, 1, ["h"], ["k = 1", "k = 2"]),
        ({"gamma1": PENALTIES}, 1, ["gamma1"], ["L² error"]),
        ({"gamma1": PENALTIES, "h": SIZES}, 1, ["gamma1", "h"], []),
        ({"p": [2, 3], "space": SPACES, "b0": [1, 2], "gamma1": PENALTIES}, 4, ["b0", "gamma1"], []),
    ],
    ids=lambda value: ",".join(value) if isinstance(value, dict) else "",
)
def test_what_was_varied_decides_between_curves_and_a_map(vary, panels, axes, labels):
    picture = plot(table_of(**vary), "l2")
    parts = list(picture) if isinstance(picture, hv.Layout) else [picture]
    first = parts[0].traverse(specs=[hv.Curve, hv.QuadMesh])
    assert (len(parts), [axis.name for axis in first[0].kdims]) == (panels, axes)
    assert [curve.label for curve in first if isinstance(curve, hv.Curve)] == labels


def test_curves_carry_their_rates_but_round_off_has_none():
    table = table_of(p=[2, 3], h=SIZES)
    table["only_rounding"] = (table["p"] == 3) & (table["h"] == 1 / 8)
    assert [text.text for text in plot(table).traverse(specs=[hv.Text])] == ["2.0", "2.0", "3.0"]
    split = plot(table[table["p"] == 2], norm="split").traverse(specs=[hv.Curve])
    assert {curve.label: curve["split"][-1] for curve in split} == {"hyperbolic": 0.2, "elliptic": 0.15}


@pytest.mark.parametrize("norm", ERROR_NAMES)
def test_every_error_column_can_be_drawn_and_an_estimate_says_so(norm):
    [curve] = plot(table_of(h=SIZES).assign(**{norm: SIZES}, estimated=True), norm).traverse(specs=[hv.Curve])
    label = curve.vdims[0].label
    assert label.startswith("Relative") == norm.endswith("_relative")
    assert label.endswith("(estimate)") == (norm not in {"jump", "residual"})


def test_a_real_map_from_a_file_has_each_cell_in_its_place_and_no_unsound_one(tmp_path):
    with pytest.warns(UserWarning, match="breaks A3"):
        table = sweep(Problem(), Method(p=2, h=0.5), workers=1, gamma1=[100, 1, 10], b0=[-1, -2])
    table.loc[0, "status"] = "roundoff"
    table.to_csv(tmp_path / "table.csv")
    mesh = plot(pd.read_csv(tmp_path / "table.csv"), "energy")
    np.testing.assert_allclose(mesh.data["gamma1"], 10 ** np.arange(-0.5, 3))
    expected = table["energy"].to_numpy().reshape(3, 2)[[1, 2, 0]][:, ::-1].T.copy()
    expected[1, 2] = np.nan
    np.testing.assert_allclose(mesh.data["energy"], expected)


@pytest.mark.parametrize(
    ("table", "norm", "cause"),
    [
        (table_of(h=SIZES), "l3", "norm: 'l3' is not known; choose from ndof, l2,"),
        (table_of(h=SIZES), "energy", "zero or undefined in every case"),
        (table_of(space=SPACES), "l2", "no number varies"),
        (table_of(h=SIZES * 2), "l2", "in this table twice"),
        (pd.concat([table_of(h=SIZES), table_of(p=[2, 3])]), "l2", "lacks a field"),
        (table_of(d=range(25), b0=range(26), b1=range(26)), "l2", "25 maps"),
        (pd.DataFrame({"a": [1]}), "l2", "no status column"),
        ("x^2", "l2", "give a result of solve"),
    ],
    ids=lambda value: value if isinstance(value, str) else "",
)
def test_what_cannot_be_drawn_is_explained(table, norm, cause):
    with pytest.raises(InputError, match=cause):
        plot(table, norm)


def test_an_unknown_field_is_named(solution):
    with pytest.raises(InputError, match="field: 'l2' is not known; choose from solution,"):
        plot(solution, "l2")


def test_a_measure_is_a_curve_with_a_band_or_a_map_on_colours_that_suit_its_signs(tmp_path):
    problem = Problem(source="a + b x", let={"a": 1, "b": 1}, measure={"at": "u(0, 0)", "size": "u(0, 0)^2"})
    sweep(problem, Method(p=2, h=0.4), let={"a": [-1, 0, 2], "b": [0, 1]}).to_csv(
        tmp_path / "t.csv", index=False
    )
    table = pd.read_csv(tmp_path / "t.csv")
    rows = table[table["let.b"] == 1]
    curve = plot(rows, "at")
    [band] = [layer for layer in curve if isinstance(layer, hv.Area)]
    assert band.dimension_values(2) - band.dimension_values(1) == pytest.approx(2 * rows["at_error"])
    assert not curve.opts.get("plot").kwargs["logy"]
    maps = [plot(table, name) for name in ("at", "size", "at_error")]
    for picture, colours in zip(maps, ("signed", "linear", "study"), strict=True):
        options = picture.opts.get().kwargs
        assert (options["cmap"], options["logz"]) == (palette(colours), colours == "study")
    assert sum(maps[0].opts.get().kwargs["clim"]) == 0
    for picture in (curve, maps[0]):
        [hover] = hv.render(picture, backend="bokeh").select({"type": HoverTool})
        assert " ± " in hover.renderers[0].data_source.data[hover.tooltips[-1][1].strip("@{}")][0]
        hv.save(picture, tmp_path / "a.png", backend="matplotlib")


def test_overlaid_sweeps_keep_their_axes_and_are_told_apart():
    first, second = (plot(sweep(Problem(), Method(p=p), h=[0.5, 0.4, 0.3])) for p in (2, 3))
    names = ["L² error, p = 2", "L² error, p = 3"]
    [axes] = hv.render(first * second, backend="matplotlib").axes
    assert (axes.get_xscale(), axes.get_yscale()) == ("log", "log")
    assert [text.get_text() for text in axes.get_legend().get_texts()] == names
    assert [line.get_color() for line in axes.get_lines()] == list(CURVE_COLOURS[:2])
    figure = hv.render(first * second, backend="bokeh")
    assert [type(scale).__name__ for scale in (figure.x_scale, figure.y_scale)] == ["LogScale"] * 2
    assert [item.label.value for item in figure.legend[0].items] == names
    drawn = [each.glyph.line_color for each in figure.renderers if hasattr(each.glyph, "line_color")]
    assert drawn == [colour for colour in CURVE_COLOURS[:2] for _ in ("line", "points")]
