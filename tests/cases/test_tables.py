"""Tables: their files in everyday variants, and the problems that they pose."""

import json
import runpy
import shlex

import numpy as np
import pandas as pd
import pytest
from hypothesis import given
from hypothesis import strategies as st

from tricomi_core import InputError, Method, Problem, export, load_case, save_case, solve, sweep
from tricomi_core.cases import Case
from tricomi_core.cases.command import command_line
from tricomi_core.cases.readers import data_seams, domain
from tricomi_core.cases.table_reader import read_table
from tricomi_core.formulas import read_formula
from tricomi_core.formulas.tables import Table

TABLE = Table([-1, 0.5, 2], [0.25, -1500.5, 3e-4])
CSV = "x,g\n-1,0.25\n0.5,-1500.5\n2,0.0003\n"
SMALL = Method(p=3, h=0.3)


def sampled(text, start=-1, stop=1, rows=201):
    points = np.linspace(start, stop, rows)
    return points, read_formula(text)(points, points)


@pytest.mark.parametrize(
    "content",
    [
        *(CSV.replace("x,", "é,").encode(name) for name in ("utf-8-sig", "utf-16", "utf-16-be", "cp1252")),
        *(CSV.replace("\n", end) for end in ("\r\n", "\r", "\n\n", ",\n", "  # measured\n", "\n,\n")),
        *(CSV.replace(",", sign) for sign in (";", "\t", " ", "   ", ", ", " | ", "\t\t", "\u00a0")),
        *(CSV.replace(",", sign).replace(".", ",") for sign in (";", "\t", " ", "; ")),
        *(f"{top}\n{CSV}" for top in ("Run 3", "2026 wall data", "2026-03-01", "sep=,", "% a, b", "M,0.8")),
        *(CSV.replace("x,g", top) for top in ("x,g\n[m],[1]", "x,1-x^2", "Mach 0.8", "3")),
        '"x" "g"\n"1" -1 0.25\n"2" 0.5 -1500.5\n"3" 2 3e-4',
        pd.DataFrame(np.c_[TABLE.points, TABLE.values]).to_csv(),
        "[(-1, 0.25), (0.5, -1500.5), (2, 3e-4)]",
        "{{-1, 0.25}, {0.5, -1500.5}, {2, 3*^-4}}",
        '"x","g"\n"-1","0,25"\n"0,5","-1.500,5"\n"2","3,0E-04"',
        '-1,.25\n+0.5,"−1,500.5"\n2.,3D-4',
        "-1;0,25\n0,5;-1 500,5\n2;0,0003",
        ",x,g\n0,-1,0.25\n1,0.5,-1500.5\n2,2,0.0003",
        ";;\n;x;g\n;-1;0.25\n;0.5;-1500.5\n;2;0.0003",
        "| x | g |\n|---|---|\n| -1 | 0.25 |\n| 0.5 | -1500.5 |\n| 2 | 0.0003 |",
        "g,x\n0.25,-1\n-1500.5,0.5\n3e-4,2",
        "```\nRun 3\n－１ 0.25\n0.5 -1500.5\n2 3e-4\n```",
        "2 3e-4\n0.5 -1500.5\n-1 0.25",
        "[-1 0.25; 0.5 -1500.5; 2 3e-4]",
        "{-1, 0.25},\n{0.5, -1500.5},\n{2, 3*^-4}",
        ([-1, 0.5, 2], (0.25, -1500.5, 3e-4)),
        [(-1, 0.25), (0.5, -1500.5), (2, 3e-4)],
        pd.DataFrame({"x": TABLE.points, "g": TABLE.values}),
        pd.DataFrame([TABLE.points, TABLE.values]),
        pd.DataFrame([TABLE.points, TABLE.values], index=["x", "g"]).to_csv(),
        pd.DataFrame([TABLE.points, TABLE.values]).to_csv(index=False),
        pd.DataFrame([TABLE.points, TABLE.values]).to_csv(),
        np.array([TABLE.points, TABLE.values]).view(np.matrix),
        "[-1 0.5 2; 0.25 -1500.5 3e-4]",
        "x,-1,0.5,2\ng,0.25,-1500.5,3e-4",
        "# g x\n0.25 -1\n-1500.5 0.5\n3e-4 2",
        "% g [m], x [m]\n0.25,-1\n-1500.5,0.5\n3e-4,2",
        "#N 3\n#### Run 3\n-1 0.25\n#0 7\n0.5 -1500.5 #1\n2 3e-4",
        "-1.00   0.25\n 0.50-1500.5\n 2.00 0.3-003",
        "=======\nx g\n--- ---\n-1 0.25\n0.5 -1500.5\n2 3e-4\n-------",
        str([*zip(TABLE.points, TABLE.values, strict=True)]),
    ],
    ids=lambda content: ascii(content)[:50],
)
def test_a_file_as_people_save_it(content):
    assert read_table(content, "t") == TABLE


@pytest.mark.parametrize(
    ("content", "cause"),
    [
        ("x,g\n0,1\n1,\n2,3", "in row 3 the value is missing"),
        ("0,\n1,2\n2,3", "in row 1 the value is missing"),
        ("0,1\n\n1,#N/A\n2,3", "in row 3 the value is missing"),
        ("NaN 1\n1 2\n2 3", "in row 1 the point is missing"),
        ("0\t1\n\t2\n2\t3", "in row 2 the point is missing"),
        ("0,1O\n1,2\n2,3", "in row 1, '1O' is not a number"),
        ("x,g\n#DIV/0!,1\n1,2\n2,3", "in row 2, '#DIV/0!' is not a number"),
        ("x,g\nabout 0,1\n1,2\n2,3", "in row 2, 'about 0' is not a number"),
        *(
            (f"x;g\n{first}{error};2\n2;3\n3;4", f"in row {2 + bool(first)}, '{error}' is not a number")
            for error in ("#NV", "#N/D", "#####", "#WERT!", "#¡DIV/0!", "#Н/Д", "#SAKNAS!", "#YOK")
            for first in ("", "0;1\n")
        ),
        ("0 1\n#NV 2\n2 3", "in row 2, '#NV' is not a number"),
        ("0;1\n1;2\n#NV;#NV", "in row 3, '#NV' is not a number"),
        *(
            (f"0 1\n1 {word}\n2 3", f"in row 2, '{word}' is not")
            for word in ("1.#INF", "-1.#IND00", "1.#QNAN")
        ),
        ("-1.#IND 1\n1 2\n2 3", "in row 1, '-1.#IND' is not a number"),
        ("****** 1\n1 2\n2 3", r"in row 1, '\*+' is not a number"),
        ("0.10120.00\n0.20 96.00\n0.30 92.00", "in row 1, '0.10120.00' is not a number"),
        ("0;950\n1;1.200\n2;1.450", "in row 2, the point of '1.200' may mark decimals or thousands"),
        ("950;1.200;1.450\n1;2;3", "the point of '1.200' may mark|row 1 has 3 columns"),
        ("# u x\n0 1\n1 2\n2 4", "either column could be the points"),
        ("0,(1)\n1,2\n2,3", r"in row 1, '\(1\)' is not a number"),
        ("0,1,a\n1,2,b\n2,3,c", "row 1 has 3 columns"),
        ("0,1\n1,2\nTotal,3", "in row 3, 'Total' is not a number"),
        ("0,1\n1,2\n1,3", "row 3 repeats the point 1 of row 2"),
        ("0,1\n2,2\n1,3", "row 3 is out of order"),
        ("0,5,1,5\n1,5,2,5\n2,5,3,5", "row 1 has 4 columns"),
        ("0,1\n1,2,5\n2,3", "row 2 has 3 columns"),
        ("0;1,234\n1;2,500", "in row 1, the comma of '1,234' may mark decimals or thousands"),
        ("0;1,5\n1;2.5", "row 1 has '1,5' and row 2 has '2.5'"),
        ("1\n2\n3", "in row 1 the value is missing"),
        ("x,g\n0,1\n", "fewer than two rows"),
        ("# nothing\n", "no row of numbers"),
        (b"PK\x03\x04...", "save it as CSV"),
        ("1,2\n" * 900_000, "thin it to at most 10,000"),
        ("1,2;" * 900_000, "thin it to at most 10,000"),
        (np.zeros((2, 10**6)), "thin it"),
        (([0, 1, 2], [1, 2]), "equally long"),
        (([0, 1], [1j, 2]), "real numbers"),
        (([0, 1, 2], [1, np.inf, 0]), "in row 2 the value is too large"),
        ("u,x [m]\n0,1\n1,2\n2,4", "either column could be the points"),
        (np.ma.masked_equal([[0, 1, 2], [1, -999, 3]], -999), "in row 2 the value is missing"),
        (np.sin, "sample it as a table"),
    ],
    ids=lambda value: ascii(value)[:40],
)
def test_a_mistake_is_named_with_its_row(content, cause):
    with pytest.raises(InputError, match=f"^t: .*{cause}"):
        read_table(content, "t")


numbers = st.floats(-1e6, 1e6) | st.integers(-99, 99).map(float)
tables = st.lists(
    st.tuples(st.integers(-5000, 5000), numbers), min_size=3, max_size=12, unique_by=lambda r: r[0]
)


@given(
    tables,
    st.sampled_from([(",", "."), *((sign, mark) for sign in (";", "\t", " ", "|") for mark in ".,")]),
    st.sampled_from(["", "x{0}g\n", "A title\n\n# a comment\nx (m){0}g (m/s)\n"]),
    st.sampled_from(["utf-8", "utf-8-sig", "utf-16", "utf-32"]),
    st.sampled_from(["\n", "\r\n", "\r", "\n\n"]),
    st.booleans(),
)
def test_any_table_in_any_dialect_is_read_back(rows, dialect, top, encoding, end, falling):
    rows, (sign, mark) = sorted((point / 16, value) for point, value in rows), dialect
    lines = (
        sign.join(f"{cell:.17e}".replace(".", mark) for cell in row) for row in sorted(rows, reverse=falling)
    )
    table = read_table((top.format(sign) + end.join(lines)).encode(encoding), "t")
    assert table == Table(*np.transpose(rows)) == read_table(str(table), "t")
    assert table.expansion(table.points, 0)[0] == pytest.approx(table.values, abs=1e-4)


@given(st.binary(max_size=60) | st.text('0123456789.,;-e \t\n"#x|', max_size=40))
def test_anything_gives_a_table_or_one_sentence(content):
    try:
        table = read_table(content, "t")
    except InputError as error:
        message = str(error)
    else:
        assert (np.diff(table.points) > 0).all()
        assert np.isfinite(table.spline.c).all()
        return
    assert message.startswith("t: ")
    assert "\n" not in message


@pytest.mark.parametrize(
    ("name", "text", "span", "others"),
    [
        ("dirichlet0", "cos(pi x/2)", (-1, 1, 101), {}),
        ("dirichlet0", "1 - |x|", (1, -1, 41), {"roof": "ellipse"}),
        ("dirichlet1", "sin(3y)", (-1.5, 0, 5000), {}),
        ("source", "exp(x)", (-1, 1, 50), {}),
        ("roof", "cos(pi x/2)/2", (-1, 1, 101), {"source": "1"}),
        ("roof", "min(1 - x^2, 0.64)", (-1, 1, 101), {"source": "1"}),
        ("K", "y + y^3", (-2, 1, 31), {"source": "1"}),
        ("K", "tanh(2y)", (-2, 1, 200), {"source": "1"}),
        ("K", "min(y, 2y)", (-2, 1, 31), {"source": "1", "roof": "normal", "x_left": 0}),
    ],
)
def test_a_table_sampled_from_a_formula_gives_its_solution(name, text, span, others):
    call = "t(y)" if "y" in text else "t(x)"
    tabulated, typed = (
        Problem(**{name: call}, tables={"t": sampled(text, *span)}, **others),
        Problem(**{name: text}, **others),
    )
    points = [0.5, 0.3, 0.6], [0.1, -0.2, -0.3]
    method = SMALL if name[0] in "ds" else Method(p=6, h=0.2)  # another outline gives another mesh
    assert solve(tabulated, method)(*points) == pytest.approx(solve(typed, method)(*points), abs=2e-6)
    assert (len(data_seams(tabulated)), len(domain(tabulated).corners)) == (
        len(data_seams(typed)),
        len(domain(typed).corners),
    )


@pytest.mark.parametrize(
    ("points", "values"),
    [
        ([-1, 0, 0.001, 1], [0, 0, 1, 1]),
        ([-1, -0.5, -0.499, 0.5, 0.501, 1], [0, 0, 1, 1, 0, 0]),
        ([-1, -0.5, 0.5, 1], [0, 1, 1, 0]),
        ([-1, -0.99, 1], [0, 1, 1]),
    ],
)
def test_a_short_table_does_not_swing_beyond_its_values(points, values):
    [curve] = Table(points, values).expansion(np.linspace(-1, 1, 5000), 0)
    assert (curve.min(), curve.max()) == pytest.approx((0, 1), abs=1e-3)


@pytest.mark.parametrize(
    ("call", "rows", "text", "decimals", "K"),
    [
        ("y t(y)", 31, "1 + y^2", 15, "y + y^3"),
        ("t(y)", 50, "tanh(y)", 3, "tanh(y)"),
        ("t(y)", 60, "1 - e^(-2y)", 3, "1 - e^(-2y)"),
        ("t(y)", 200, "y|y|", 15, "y|y|"),
    ],
)
def test_k_from_a_table_as_people_have_it(call, rows, text, decimals, K):
    points, values = sampled(text, -2, 1, rows)
    tabulated = Problem(K=call, source=1, tables={"t": (points, values.round(decimals))})
    values = [solve(each, Method(p=5, h=0.25))(0, 0) for each in (tabulated, Problem(K=K, source=1))]
    assert values[0] == pytest.approx(values[1], rel=2e-3)


@pytest.mark.parametrize("rows", [1001, 5000])
def test_rounded_values_keep_the_estimate(rows):
    points, values = sampled("sin(pi x)", rows=rows)
    solution = solve(Problem(dirichlet0="t(x)", tables={"t": (points, values.round(4))}), Method(h=0.2))
    assert solution.warnings == ()
    assert solution(0, 0) == pytest.approx(
        solve(Problem(dirichlet0="sin(pi x)"), Method(h=0.2))(0, 0), abs=1e-4
    )


def test_a_step_in_a_table_is_a_ramp_and_noise_has_no_kinks():
    step = Table(*sampled("(x > 0.305)"))
    assert step.kinks == pytest.approx([0.3, 0.31])
    assert np.ptp(step.expansion(np.linspace(-1, 1, 5000), 0)[0]) == pytest.approx(1)
    points, values = sampled("sin(3x)", rows=5000)
    assert Table(points, values + np.random.default_rng(0).normal(0, 0.01, 5000)).kinks == []
    assert Table(points, values.round(2)).kinks == []


@pytest.mark.parametrize(
    ("name", "call"), [("dirichlet0", "t(x)"), ("roof", "1 - t(x)^2"), ("K", "t(y)"), ("source", "t(y)")]
)
def test_nothing_is_extrapolated(name, call):
    with pytest.raises(
        InputError, match=rf"^{name}: .* table t has 201 rows from -0.9 to 1, and is not extrap"
    ):
        Problem(**{name: call}, tables={"t": sampled("x", -0.9)})


def test_where_says_what_holds_beyond_a_table():
    problem = Problem(dirichlet0="where(x > 0, t(x), 0)", tables={"t": sampled("x", 0)})
    assert solve(problem, SMALL)(0, 0) == pytest.approx(solve(Problem(dirichlet0="max(x, 0)"), SMALL)(0, 0))


@pytest.mark.parametrize(
    ("fields", "cause"),
    [
        ({"dirichlet0": np.sin}, "dirichlet0: it is a Python function.*tables="),
        ({"tables": {"sin": TABLE}}, "already has a meaning"),
        ({"tables": {"u": TABLE}}, "already has a meaning"),
        ({"tables": {"k": TABLE}, "let": {"k": 1}}, "a constant's name too"),
        ({"tables": {"t": TABLE}, "source": "t(x, y)"}, "takes one argument"),
        ({"tables": {"t": TABLE}, "source": "linear(x, t)"}, "takes a table's name and then its argument"),
        ({"tables": {"t": "nowhere.csv"}}, "cannot be read"),
        ({"tables": [TABLE]}, "not given by name"),
    ],
)
def test_a_misuse_is_named(fields, cause):
    with pytest.raises(InputError, match=cause):
        Problem(**fields)


def test_a_saved_case_and_its_script_stand_alone(tmp_path, tricomi):
    np.savetxt(file := tmp_path / "wall.csv", np.transpose(sampled("1 - x^2", rows=5000)), header="x g")
    flags = ["--p", 3, "--h", 0.3, "--at", "0,0", "--json"]
    output = tricomi(
        "solve", "--table", f"wall={file}", "--dirichlet0", "wall(x)", "--out", tmp_path / "c.toml", *flags
    )[1]
    problem = Problem(dirichlet0="wall(x)", tables={"wall": file})
    file.unlink()
    assert load_case(tmp_path / "c.toml") == (problem, SMALL)
    assert json.loads(output)["values"] == [pytest.approx(solve(Problem(dirichlet0="1 - x^2"), SMALL)(0, 0))]
    export(solve(problem, SMALL), tmp_path / "again.py")
    assert runpy.run_path(tmp_path / "again.py")["problem"] == problem
    assert command_line("solve", Case(problem, SMALL)).startswith("tricomi solve tricomi.toml --")


def test_a_short_table_stands_in_its_command_and_tells_sweeps_apart(tricomi, tmp_path):
    def problem(top):
        return Problem(
            dirichlet0="t(x)", tables={"t": ([-1, 0, 1], [0, top, 0])}, measure={"m": "u(0, 0) / t(0)^2"}
        )

    words = shlex.split(command_line("solve", Case(problem(1), SMALL)))[1:]
    value = json.loads(tricomi(*words, "--json")[1])["measured"]["m"]["value"]
    with pytest.warns(UserWarning, match="too few to fix a curve"):
        swept = [sweep(problem(top), SMALL, p=[3])["m"][0] for top in (1, 2)]
    assert swept == pytest.approx([value, value / 2])


def test_a_link_or_a_case_file_never_names_a_file(tmp_path):
    (tmp_path / "t.csv").write_text(CSV)
    for values in ({"table.t": str(tmp_path / "t.csv")}, {"tables": {"t": str(tmp_path / "t.csv")}}):
        with pytest.raises(InputError, match="give its rows"):
            Case.of(values)
    save_case(tmp_path / "c.toml", Problem(tables={"t": str(tmp_path / "t.csv")}))
    assert load_case(tmp_path / "c.toml")[0].tables == {"t": TABLE}
