"""What a table means: the parts of a file, the rows that are left out, and the curve between the rest."""

import numpy as np
import pytest

from tricomi_core import InputError, Method, Problem, solve
from tricomi_core.cases import Case
from tricomi_core.cases.remarks import remarks_on
from tricomi_core.formulas import read_formula
from tricomi_core.formulas.printing import to_text
from tricomi_core.formulas.tables import Table
from tricomi_core.formulas.tokens import with_curve

X = np.linspace(-1, 1, 21).round(2)
ARCH = np.c_[X, (1 - X**2).round(2)]
CHORD = ((1 - np.cos(np.linspace(0, np.pi, 41))) / 2).round(6)
UPPER = np.c_[CHORD, (0.2 * np.sqrt(CHORD) * (1 - CHORD)).round(6)]
LOWER, BLUNT = UPPER * [1, -0.5], np.c_[0 * CHORD, CHORD / 512]
WEDGE = {"w": ([-1, 0, 1], [0, 0.5, 0])}


def lines(*blocks, sign=" "):
    texts = (
        block if isinstance(block, str) else "\n".join(sign.join(map(str, row)) for row in block)
        for block in blocks
    )
    return "\n".join(texts)


@pytest.fixture
def problem_with(tmp_path):
    def made(text, choice=""):
        (tmp_path / "run #1.dat").write_text(text)
        return Problem(tables={"w": f"{tmp_path}/run #1.dat{choice}"})

    return made


COLUMNS = lines('"PointID","x","y","Cp"', np.c_[np.arange(21), X, 2 * X, ARCH[:, 1]], sign=",")
ZONES = lines(
    'VARIABLES = "x", "cp", "m"', 'ZONE T="a", I= 21', np.c_[X, X, X], 'ZONE T="b", I=21', np.c_[ARCH, X]
)
LOOP = lines("A WING 10%", UPPER[::-1], LOWER[1:])
RUNS = lines("A WING", "41. 41.", "", UPPER, "", LOWER)


@pytest.mark.parametrize(
    ("text", "choice", "rows"),
    [
        *((COLUMNS, choice, ARCH) for choice in ("#x,Cp", "#cp", "#2,4", "#4")),
        (ZONES, "#zone2,cp", ARCH),
        (ZONES, "#x,cp#Zone2", ARCH),
        (lines(ARCH * [1, 2], "", ARCH), "#zone2", ARCH),
        (lines("x upper lower", np.c_[ARCH, X]), "#upper", ARCH),
        *(
            (text, "#upper", UPPER)
            for text in (LOOP, RUNS, lines(LOWER[::-1], UPPER), lines(UPPER, LOWER[::-1]))
        ),
        *((text, "#lower", LOWER) for text in (LOOP, RUNS, lines("Upper", UPPER, "Lower", LOWER))),
        (lines((UPPER + BLUNT)[::-1], (LOWER - BLUNT)[1:]), "#upper", UPPER + BLUNT),
        (lines([[1, 0]], (UPPER + BLUNT)[::-1], (LOWER - BLUNT)[1:], [[1, 0]]), "#lower", LOWER - BLUNT),
    ],
    ids=lambda value: value if isinstance(value, str) and value[0] == "#" else "",
)
def test_a_part_of_a_file_is_chosen(text, choice, rows, problem_with):
    problem = problem_with(text, choice)
    assert (problem.tables["w"], [*remarks_on(problem)]) == (Table(*rows.T), [])


@pytest.mark.parametrize(
    ("text", "choice", "words"),
    [
        (COLUMNS, "", r"4 columns \(PointID, x, y, Cp\).*one of #x,y, #x,Cp"),
        (COLUMNS, "#Mach", "'Mach' does not name two or three of them.*#x,Cp"),
        (ZONES, "#cp", "2 zones, the second from row 25.*#cp,zone1, #cp,zone2"),
        (ZONES, "#cp,zone3", "#cp,zone1, #cp,zone2"),
        *((text, "", "an outline with two sides.*#upper, #lower") for text in (LOOP, RUNS)),
        (lines(ARCH), "#upper", "not an outline"),
        (lines(ARCH[:, ::-1]), "", "repeats the point"),
    ],
    ids=range(8),
)
def test_a_refusal_lists_the_choices(text, choice, words, problem_with):
    with pytest.raises(InputError, match=words):
        problem_with(text, choice)


@pytest.mark.parametrize(
    ("text", "note"),
    [
        (lines(ARCH.repeat(2, axis=0)), "exact repeats were left out: row 2 and 20 more"),
        (lines(ARCH[[0, 1, 2, 4, 3, *range(5, 21)]]), "out of order were sorted: row 5"),
        (lines(ARCH[[0, *range(2, 21), 1]]), "out of order were sorted: row 21"),
        (lines("0,1", ARCH, sign=","), "row 1, '0,1', was taken for a data frame's header"),
        (lines(ARCH, "End of data"), "the text from row 22 on was passed over"),
    ],
    ids=range(5),
)
def test_what_is_done_to_the_rows_is_said(text, note, problem_with):
    problem = Problem(source="w(x)", tables=problem_with(text).tables)
    assert problem.tables["w"] == Table(*ARCH.T)
    [warning] = solve(problem, Method(p=3, h=0.3)).warnings
    assert warning.startswith("table.w: ")
    assert note in warning


@pytest.mark.parametrize("rows", ["0,1;0.5,2.0;1.0,3.5", "0,950;1,1.200;2,1.450"])
def test_stored_rows_are_taken_at_their_word(rows):
    table = Case.of({"table.w": rows}).problem.tables["w"]
    assert np.c_[table.points, table.values].ravel().tolist() == [
        *map(float, rows.replace(";", ",").split(","))
    ]


@pytest.mark.parametrize(
    ("fields", "true"),
    [
        ({"roof": "linear(w, x)", "source": 1, "tables": WEDGE}, -0.286254),
        ({"dirichlet0": "linear(w, x)", "tables": {"w": "-1,0;-0.5,0;0,1;0.5,0;1,0"}}, 0.51042),
    ],
    ids=["wedge", "hat"],
)
def test_straight_lines_against_rational_least_squares(fields, true):
    solution = solve(Problem(**fields))
    assert (solution(0, 0), solution.warnings) == (pytest.approx(true, abs=5e-6), ())


def test_straight_lines_serve_as_k_too():
    tabulated = Problem(K="linear(w, y)", exact="x^3 + x y^2", tables={"w": ([-2, 0, 1], [-4, 0, 1])})
    assert solve(tabulated, Method(p=3, h=0.3)).errors.l2 < 1e-9


@pytest.mark.parametrize(
    ("rows", "is_loose"),
    [
        (WEDGE["w"], True),
        ((X[::4], np.exp(10 * X[::4])), True),
        ((X[::5], [0, 0, 1, 0, 0]), True),
        (([-1, 1], [0, 5]), False),
        (([-1, 0, 0.001, 1], [0, 0, 1, 1]), False),
        (ARCH[::5], False),
        ((X, np.sin(3 * X)), False),
        ((X, np.abs(X)), False),
    ],
)
def test_a_spline_through_too_few_rows_is_warned_of(rows, is_loose):
    spline, monotone = (
        [*map(str, remarks_on(Problem(source=call, tables={"w": rows})))]
        for call in ("w(x)", "monotone(w, x)")
    )
    assert (["write linear(w, x)" in remark for remark in spline], monotone) == ([True] * is_loose, [])


def test_a_dip_is_named_where_a_root_fails_and_the_advice_works():
    tables = {"w": (X[::4], np.exp(10 * (X[::4] - 1)))}
    with pytest.raises(InputError, match=r"dips below 0 .* write monotone\(w, x\)"):
        Problem(dirichlet="sqrt(w(x))", tables=tables)
    assert solve(Problem(dirichlet="sqrt(monotone(w, x))", tables=tables), Method(p=3, h=0.3)).status == "ok"


def test_a_wing_with_a_blunt_end_is_nearly_the_sharp_one():
    problems = (
        Problem(x_left=0, roof="w(x)", source=1, tables={"w": rows}) for rows in (UPPER, UPPER + BLUNT)
    )
    sharp, blunt = (solve(problem).measure("u(0.5, 0)") for problem in problems)
    assert blunt.value == pytest.approx(sharp.value, rel=0.02)
    assert blunt.error < (sharp.value - blunt.value) / 10


def test_a_call_is_written_anew_for_another_curve_and_the_rest_stays():
    names = (("w", Table(*WEDGE["w"])), ("linear2", 1.0))
    text = with_curve("2w(x) + xmonotone(w, w[y]) + linear2", "w", "linear", dict(names), False)
    assert text == "2linear(w, x) + x linear(w, linear[w, y]) + linear2"
    assert to_text(read_formula(text, "xy", names).tree) == "2*linear(w, x)+x*linear(w, linear(w, y))+linear2"
    assert with_curve(text, "w", "spline", dict(names), False) == "2w(x) + x w(w[y]) + linear2"


def test_a_stored_constant_named_like_a_curve_keeps_its_meaning():
    assert read_formula("linear(1 + x) + near(x)", "xy", (("linear", 2.0), ("near", 3.0)))(1) == 7
