import json

import numpy as np
import pytest

from tricomi_core import InputError, Method, Problem, find, load_case, solve

COARSE = Method(p=3, h=0.25)
X, Y = np.tile([-0.4, -0.1, 0.2, 0.5], 3), np.repeat([0.15, -0.2, -0.5], 4)
W = -0.28625439  # u(0, 0) for f = 1, by rational least squares


def test_the_slit_has_a_discharge_of_nine_tenths_at_its_true_angle(tricomi):
    status, output, messages = tricomi(
        "find", "--preset", "slit", "--free", "let.angle=10:90", "--goal", "Cd=0.9", "--json"
    )
    result = json.loads(output)
    angle = result["found"]["let.angle"]
    assert (status, result["status"]) == (0, "ok")
    assert abs(angle["value"] - 55.827) <= angle["error"] < 0.05  # by an integral equation
    assert messages.count("finding: ") == result["solves"] <= 12


def test_a_free_constant_needs_no_value_and_the_case_that_is_found_can_be_saved(tmp_path, tricomi):
    flags = (
        "--source",
        "a",
        "--h",
        0.25,
        "--free",
        "a=0:10",
        "--goal",
        "u(0, 0)=-1",
        "--out",
        tmp_path / "a.toml",
    )
    status, output, _ = tricomi("find", *flags)
    assert (status, output[:12]) == (0, "let.a = 3.49")
    assert solve(*load_case(tmp_path / "a.toml"))(0, 0) == pytest.approx(-1, abs=1e-4)


def test_two_goals_fix_two_constants():
    problem = Problem(source="a^2", dirichlet="b", let={"a": 1, "b": 0}, measure={"centre": "u(0, 0)"})
    goal = {"centre": 4 * W + 0.5, "u(0.2, -0.5)": 4 * -0.47873731 + 0.5}
    answer = find(problem, COARSE, free={"let.a": (0, 5), "let.b": "-1:1"}, goal=goal)
    assert answer.status == "ok"
    for (value, error), true in zip(answer.found.values(), (2, 0.5), strict=True):
        assert abs(value - true) <= error < 0.02
    assert answer.solution.problem.let["a"] == answer.found["let.a"].value


def test_a_goal_in_a_dip_between_the_bounds_is_found():
    problem = Problem(exact="(a - 0.31)^2", let={"a": 2})
    answer = find(problem, COARSE, free={"a": (-3, 3)}, goal={"u(0, 0)": 0.0004})
    assert (answer.status, abs(answer.found["let.a"].value - 0.31)) == ("ok", pytest.approx(0.02, abs=1e-5))


def test_a_goal_out_of_reach_has_the_range_that_was_seen(tricomi):
    status, output, messages = tricomi(
        "find", "--source", "a", "--h", 0.25, "--free", "let.a=1:2", "--goal", "u(0,0)=1", "--json"
    )
    result = json.loads(output)
    assert (status, result["status"], result["found"]["let.a"]["error"]) == (1, "unreached", None)
    assert result["seen"]["u(0,0)"] == pytest.approx([2 * W, W], rel=1e-3)
    assert "from −0.573 to −0.286" in messages


@pytest.mark.parametrize("has_sigma", [True, pytest.param(False, marks=pytest.mark.release)])
def test_a_fitted_source_lies_within_its_errors_as_often_as_it_should(has_sigma):
    def problem(x0, y0):
        return Problem(source="20 exp(-12((x - x0)^2 + (y - y0)^2))", let={"x0": x0, "y0": y0})

    true, sigma, shares = solve(problem(0.15, -0.1), Method(p=5))(X, Y), np.full(12, 0.1), []
    for seed in range(20):
        readings = {"x": X, "y": Y, "u": true + sigma * np.random.default_rng(seed).standard_normal(12)}
        readings |= {"sigma": sigma} if has_sigma else {}
        answer = find(
            problem(0, 0), Method(h=0.2), free={"x0": (-0.5, 0.5), "y0": (-0.5, 0.3)}, data=readings
        )
        assert answer.status == "ok"
        shares += [
            (value - at) / error
            for (value, error), at in zip(answer.found.values(), (0.15, -0.1), strict=True)
        ]
    assert np.mean(np.abs(shares) <= 1) >= 0.95
    assert 0.2 < np.sqrt(np.mean(np.square(shares))) < 0.55  # 1/2.5, but for the solve's own error


def test_readings_that_their_sigma_does_not_explain_are_unreached(tmp_path):
    rows = (f"{at},{x},{y},{1 + 0.1 * (-1) ** at},0.001" for at, (x, y) in enumerate(zip(X, Y, strict=True)))
    (tmp_path / "u.csv").write_text("\n".join(["probe,x,y,u,sigma", *rows]))
    answer = find(Problem(dirichlet="a", let={"a": 0}), COARSE, free={"a": (-2, 2)}, data=tmp_path / "u.csv")
    assert (answer.status, "misses the readings by 0.10" in answer.warnings[0]) == ("unreached", True)


@pytest.mark.parametrize("kind", ["data", "goal", "minimise"])
def test_a_combination_that_is_not_fixed_is_named(kind):
    problem = Problem(source="exp(a + 2b)", dirichlet="c", let={"a": 0, "b": 0.1, "c": 0})
    true = solve(Problem(source="2", dirichlet="0.3"), COARSE)
    wanted = {
        "data": {"x": X, "y": Y, "u": true(X, Y)},
        "goal": {"u(0, 0)": true(0, 0), "u(0, -1)": true(0, -1)},
        "minimise": f"(u(0, 0) - ({true(0, 0)}))^2 + (u(0.2, -0.5) - ({true(0.2, -0.5)}))^2",
    }
    answer = find(problem, COARSE, free={"a": (-1, 1), "b": (-0.5, 1), "c": (-1, 1)}, **{kind: wanted[kind]})
    assert answer.status == "undetermined"
    assert "for each 1 that a rises, b falls by 0.5" in answer.warnings[0]
    assert (answer.found["let.a"].error, answer.found["let.b"].error) == (None, None)
    assert answer.found["let.c"].value == pytest.approx(0.3, abs=0.01)


def test_an_optimum_inside_and_one_on_a_bound():
    problem = Problem(source="1", let={"a": 0.7, "b": 0.3}, measure={"m": "u(a, 0) + b"})
    answer = find(problem, free={"a": (-0.8, 0.8), "b": (0, 1)}, minimise="m")
    (place, error), (low, _) = answer.found.values()
    assert (answer.status, low) == ("ok", pytest.approx(0, abs=1e-6))
    assert abs(place - 0.20290863) <= error < 0.01
    assert answer.warnings == ("b lies on one of its bounds, and wider ones may do better.",)
    assert find(problem, COARSE, free={"b": (0, 1)}, maximise="m").found["let.b"].value == pytest.approx(1)


def test_a_penalty_can_be_chosen_for_the_least_error():
    best = find(Problem(), COARSE, free={"gamma23": (1e-3, 100)}, minimise="l2")
    gamma = best.found["gamma23"].value
    others = [
        solve(Problem(), Method(p=3, h=0.25, gamma23=each)).errors.l2
        for each in (0.1, 0.9 * gamma, 1.1 * gamma)
    ]
    assert best.solution.errors.l2 < min(others)


def test_an_interruption_keeps_the_best():
    def interrupt(line):
        if line.startswith("2 solves"):
            raise KeyboardInterrupt

    problem = Problem(source="a", let={"a": 1})
    answer = find(problem, COARSE, free={"a": (0.5, 9)}, goal={"u(0, 0)": -0.2}, progress=interrupt)
    assert (answer.status, answer.solves, tuple(answer.found["let.a"])) == ("unreached", 2, (0.5, None))
    assert "was stopped" in answer.warnings[0]
    assert answer.solution(0, 0) == pytest.approx(W / 2, rel=1e-3)


@pytest.mark.parametrize(
    ("question", "cause"),
    [
        ({"free": {}, "minimise": "l2"}, "one to 4 fields"),
        ({"free": {"a": (0, 1)}}, "say what is wanted"),
        ({"free": {"a": (0, 1)}, "minimise": "l2", "maximise": "l2"}, "say what is wanted"),
        ({"free": {"p": (2, 8)}, "minimise": "l2"}, "sweep over it"),
        ({"free": {"mode": (1, 3)}, "minimise": "L2"}, "sweep over it"),
        ({"free": {"a": "1:0"}, "minimise": "l2"}, "not LOW:HIGH"),
        ({"free": {"b": "0:1"}, "minimise": "l2"}, "no formula uses"),
        ({"free": {"a": "0:1"}, "goal": {"Cd": 1}}, "'Cd' is no measure"),
        ({"free": {"a": "0:1"}, "goal": {"u(0, 0)": "much"}}, "is not a number"),
        ({"free": {"a": "0:1"}, "goal": {"u(3, 3)": 1}}, "outside the domain"),
        ({"free": {"a": "0:1"}, "data": {"x": [3], "y": [0], "u": [1]}}, r"\(3, 0\) lies outside"),
        ({"free": {"a": "0:1"}, "data": {"x": [0, 1], "u": [1, 1]}}, "header x,y,u"),
    ],
)
def test_a_bad_question_is_refused_with_its_cause(question, cause):
    with pytest.raises(InputError, match=cause):
        find(Problem(source="a", let={"a": 1}), COARSE, **question)
