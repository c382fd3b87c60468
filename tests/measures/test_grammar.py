import pytest

from tricomi_core import InputError, Method, Problem, load_case, save_case, solve, sweep
from tricomi_core.cases import Case
from tricomi_core.formulas.measure_parser import read_measure
from tricomi_core.formulas.printing import to_text
from tricomi_core.resources import PRESETS


@pytest.mark.parametrize(
    ("typed", "read"),
    [
        ("2u(0,-1/2)", "2*u(0, -1/2)"),
        ("U_X[0, a]", "u_x(0, a)"),
        (r"\frac{u_{y}(0, 0)}{u_h(a, 0)}", "u_y(0, 0)/u(a, 0)"),
        ("integral(u(1 - x))", "integral(u*(1-x))"),
        ("integral((u - u(0, 0))^2)", "integral((u-u(0, 0))^2)"),
        ("max(u) - minimum(1, a)", "maximum(u)-min(1, a)"),
        ("maximum(max(u, 0))", "maximum(max(u, 0))"),
        ("along0(y u_x n_x + n n_y)", "along0(y*u_x*n_x+n*n_y)"),
        ("along_axis(unitstep(x) u0)", "along_axis((x>=0)*u0)"),
    ],
)
def test_how_a_measure_is_read(typed, read):
    constants = (("a", 1.0), ("n", 2.0), ("u0", 3.0))
    tree = read_measure(typed, constants).tree
    assert to_text(tree) == read
    assert read_measure(read, constants).tree == tree


@pytest.mark.parametrize(
    ("measure", "cause"),
    [
        ({"a": "u"}, "give u a point"),
        ({"a": "u(0.5)"}, "give u a point"),
        ({"a": "x + u(0, 0)"}, "x may stand only within"),
        ({"a": "integral(u(x, 0))"}, "x may stand only within"),
        ({"a": "integral(n_x)"}, "along a piece"),
        ({"a": "u(0,5, 0,1)"}, "takes a point"),
        ({"a": "integral(u, x)"}, "takes one formula"),
        ({"a": "integral(ux)"}, "the derivatives are u_x, u_y, u_xx"),
        ({"a": "u_xxx(0, 0)"}, "u_xy and u_yy"),
        ({"a": "+".join(["u(0, 0)"] * 25)}, "more than 24"),
        ({"a": "__import__('os')"}, "at character 1"),
        ({"l2": "1"}, "a column of a sweep already"),
        ({"gamma1": "1"}, "a column of a sweep already"),
        ({"a": "1", "a_error": "2"}, "the error of a already"),
        ({"=cmd": "1"}, "not a name"),
        ("u(0, 0)", "has no name"),
        ("maximum((y==0) u)", "has no name"),
        ({"a": "a + 1"}, "a would depend on itself"),
        ({"a": "b", "b": "2c", "c": "a"}, "would depend on itself"),
        ({f"a{n}": f"a{n + 1} + a{n + 1}" for n in range(23)} | {"a23": "1"}, "too long"),
        (["a=1", "a=2"], "given twice"),
        ({f"a{n}": "1" for n in range(25)}, "at most 24"),
    ],
)
def test_a_bad_measure_is_refused_with_its_cause(measure, cause):
    with pytest.raises(InputError, match=f"^measure.*{cause}"):
        Problem(measure=measure)


def test_no_column_of_a_sweep_can_be_a_measures_name():
    for name in sweep(Problem(source="1"), Method(h=0.5), p=[2], all_columns=True):
        with pytest.raises(InputError):
            Problem(measure={name: "1"})


def test_a_stored_constant_keeps_its_meaning():
    problem = Problem(preset="airy", exact="mach x + density + u y", let={"mach": 2, "density": 3, "u": 4})
    solution = solve(problem, Method(h=0.5))
    assert (solution(0.5, 0.1), solution.measured["centre"].value) == pytest.approx((4.4, 3))
    assert solution.measure("mach u(0, 0)").value == pytest.approx(6)
    with pytest.raises(InputError, match="u is a constant's name too"):
        solution.measure("integral(u)")


@pytest.mark.parametrize("preset", [name for name in PRESETS if name != "paper"])
def test_each_preset_has_measures_with_a_meaning(preset):
    measured = solve(Problem(preset=preset), Method(p=3, h=0.3)).measured
    finer = solve(Problem(preset=preset), Method(p=5, h=0.2)).measured
    assert measured
    for name, (value, error) in measured.items():
        assert abs(value - finer[name].value) <= error + finer[name].error, name
        assert finer[name].error < 0.05, name


def test_a_presets_measures_can_be_joined_replaced_and_taken_away(tmp_path):
    problem = Problem(preset="source", measure={"flux": "", "centre": "u(x0, y0)", "top": "maximum(u)"})
    assert problem.measure.active == {"centre": "u(x0, y0)", "top": "maximum(u)"}
    assert problem != Problem(preset="source")
    save_case(tmp_path / "case.toml", problem)
    for again in (
        load_case(tmp_path / "case.toml")[0],
        Case.of(Case(problem, Method()).differences()).problem,
    ):
        assert (again, again.measure) == (problem, problem.measure)
    assert Case(problem, Method()).changed({"preset": "airy"}).problem.measure == {"centre": "u(0, 0)"}


def test_a_presets_measures_lapse_with_its_base_and_make_no_difference():
    case = Case.of({"preset": "airy"})
    assert case.differences() == {"preset": "airy"}
    assert case.changed({"x_left": 0.5}).problem.measure == {}
    typed = Problem(exact="cos(8x) Ai(4y)")
    assert typed == case.problem
    assert [[*solve(each, Method(h=0.5)).measured] for each in (case.problem, typed)] == [["centre"], []]


def test_a_measure_may_use_others_in_any_order(tmp_path):
    measure = {
        "mean": "tot/area",
        "tot": "integral(u)",
        "area": "integral(1)",
        "spread": "integral((u - mean)^2)",
    }
    problem, method = Problem(source="1", measure=measure), Method(p=3, h=0.3)
    solution = solve(problem, method)
    assert (
        solution.measured["mean"] == solution.measure("integral(u)/integral(1)") == solution.measure("mean")
    )
    assert solution.measured["spread"] == solution.measure("integral((u - integral(u)/integral(1))^2)")
    assert sweep(problem, method, p=[3])["mean"][0] == pytest.approx(solution.measured["mean"].value)
    save_case(tmp_path / "case.toml", problem)
    assert load_case(tmp_path / "case.toml")[0] == problem
    with pytest.raises(InputError, match=r"measure.mean: .*'tot' is not a known name"):
        Case(problem, method).changed({"measure.tot": ""})


def test_a_released_measure_means_the_same_whatever_the_names_of_others():
    measure = {"k": "1", "x": "2", "e": "3", "ka": "4", "max_rounds": "5", "m": "integral(x) + k + e + ka"}
    solution = solve(Problem(exact="x", let={"k": 10, "a": 100}, measure=measure), Method(p=2, h=0.5))
    assert solution.measured["m"].value == pytest.approx(1010 + 2.718281828)
