import math

import pytest
from hypothesis import given
from hypothesis import strategies as st
from scipy.special import airy

from tricomi_core.formulas import Formula, FormulaError, read_formula
from tricomi_core.formulas.functions import FUNCTIONS
from tricomi_core.formulas.parser import parse
from tricomi_core.formulas.printing import to_text
from tricomi_core.formulas.spellings import BESSELS
from tricomi_core.formulas.tree import Call, Negation, Number, Operation, Symbol

x, y = 0.3, -0.7


@pytest.mark.parametrize(
    ("text", "value"),
    [
        ("x^2", x**2),
        ("x**2", x**2),
        ("2x", 2 * x),
        ("xy", x * y),
        ("3x^2y", 3 * x**2 * y),
        ("(1-x)^2(1+x)y^3", (1 - x) ** 2 * (1 + x) * y**3),
        ("2[x + {y}]", 2 * (x + y)),
        ("sin x * cos y", math.sin(x) * math.cos(y)),
        ("e^x(1+y)", math.exp(x) * (1 + y)),
        ("|x|y + |y|", x * y - y),
        ("|y|", -y),
        ("|x||y|", -x * y),
        ("||y| - 1|", 1 + y),
        ("2πx", 2 * math.pi * x),
        ("3x² − y³", 3 * x**2 - y**3),
        ("x⁻¹", 1 / x),
        ("x·y × 2 ÷ 4", x * y / 2),
        ("ln(x) + log(x)", 2 * math.log(x)),
        ("log10(100) + log2(8)", 5),
        ("Sin(X) COS(y)", math.sin(x) * math.cos(y)),
        ("sin 2x cos y", math.sin(2 * x) * math.cos(y)),
        ("sin²(x) + cos^2(x)", 1),
        ("sin(x)^2", math.sin(x) ** 2),
        ("xsinh(y)", x * math.sinh(y)),
        ("e^x", math.exp(x)),
        ("2e^-x", 2 * math.exp(-x)),
        ("1e-3", 0.001),
        ("1E−3x", 0.001 * x),
        (".5 + 2.", 2.5),
        ("np.sin(np.pi*x) + math.e", math.sin(math.pi * x) + math.e),
        ("arctan(x)", math.atan(x)),
        ("atan2x", math.atan(2 * x)),
        ("u = x", x),
        ("u(x, y) = x\u00a0+ y", x + y),
        ("K(y) = sign y", -1),
        ("√x", math.sqrt(x)),
        ("Ai(y) - 2bi(x)", airy(y)[0] - 2 * airy(x)[2]),
        ("-x^2", -(x**2)),
        ("2^3^2", 512),
        ("1 - 2 - 3", -4),
        ("8/4/2", 1),
        ("1/2*x", x / 2),
        ("((9**9)**9999)**9999", math.inf),
    ],
)
def test_formulas_as_people_type_them(text, value):
    assert read_formula(text)(x, y) == pytest.approx(value, rel=1e-14)


@pytest.mark.parametrize(
    ("text", "position", "cause"),
    [
        ("0,5", 1, "comma"),
        ("1/2x", 3, "ambiguous"),
        ("e^2x", 3, "exponent"),
        ("e^-2(x+y)", 4, "exponent"),
        ("e^xy", 3, "exponent"),
        ("sin pi*x", 0, "brackets"),
        ("sin x*y", 0, "brackets"),
        ("|2|x|-1|", 0, "which bars"),
        ("(1-x)2(1+x)", 5, "operator is missing"),
        ("sin x/2", 0, "brackets"),
        ("sin^-1(x)", 0, "ambiguous"),
        ("x2", 1, "operator is missing"),
        ("1 000", 2, "operator is missing"),
        ("x + (y", 4, "never closed"),
        ("(x]", 0, "never closed"),
        ("x)", 1, "closes nothing"),
        ("x +", 3, "missing"),
        ("", 0, "missing"),
        ("1 + sni(x)", 4, "did you mean sin"),
        ("x + z", 4, "variables are x and y"),
        ("2½", 1, "sum or a product"),
        (r"2\frac{1}{2}", 1, "sum or a product"),
        ("sin(0,5x)", 0, "comma"),
        ("max(x,0,5)", 7, "comma"),
        ("log(1,5+x)", 5, "comma"),
        ("arctan(y, x)", 0, "one argument"),
        ("pow(x)", 0, "two arguments"),
        ("besselj(x, 1)", 0, "order comes first"),
        ("airy(y)[4]", 7, "four parts"),
        ("x > 0 ? 1", 6, "other case is missing"),
        ("1 if x > 0", 2, "other case is missing"),
        ("x : 1", 2, "a colon follows"),
        ("(5!)", 2, "no factorials"),
        ("x or y", 2, "joins comparisons"),
        ("where(x > 0,5, 1, 0)", 0, "decimal points"),
        ("Piecewise((x > 0, x), (True, y))", 0, "a value and then its condition"),
        ("hyp2f1(x, 1, 2, y)", 0, "three constants"),
        ("x & y", 2, "joins comparisons"),
        ("zeta(x)", 0, "not a known function; the usual ones are"),
        (r"\int x", 0, "not a known command"),
        ("x; y", 1, "only end"),
        ("0<(0<x<1)<1", 9, "comparison inside"),
        ("x = 1", 2, "equals"),
        ("1e999", 0, "too large"),
        ("__import__('os')", 0, "no meaning"),
        ("x.real", 1, "no meaning"),
        ("x" * 1001, 1000, "longer than 1000"),
        ("(" * 400 + "x" + ")" * 400, 40, "nested"),
        ("-" * 900 + "x", 40, "nested"),
        ("x+" * 400 + "x", 0, "chains"),
    ],
)
def test_a_mistake_is_pointed_at(text, position, cause):
    with pytest.raises(FormulaError, match=cause) as caught:
        parse(text)
    assert caught.value.position == position


def test_latex_shows_what_was_understood():
    assert read_formula("-(1-x)^2/2 - (-y)").latex == r"\frac{-{\left(1 - x\right)}^{2}}{2} - \left(-y\right)"
    assert read_formula("x*2^y").latex == r"x \cdot {2}^{y}"
    assert read_formula("(-x)^2 |y|").latex == r"{\left(-x\right)}^{2}\,\left|y\right|"


def trees(numbers):
    return st.recursive(
        st.builds(Number, numbers)
        | st.just(Number(3, "k"))
        | st.builds(Symbol, st.sampled_from(["x", "y", "pi", "e"])),
        lambda children: (
            st.builds(Negation, children)
            | st.builds(Call, st.sampled_from(sorted(FUNCTIONS)), children)
            | st.builds(
                Operation,
                st.sampled_from([*"+-*/^<>", "<=", ">=", "min", "max", "atan2"]),
                children,
                children,
            )
            | st.builds(Operation, st.sampled_from(BESSELS), st.just(Number(0.5)), children)
        ),
        max_leaves=12,
    )


@given(trees(st.floats(0, 1e300).map(abs)))
def test_printing_and_parsing_round_trip(tree):
    assert parse(to_text(tree), "xy", {"k": 3}) == tree


@given(trees(st.just(0.0) | st.floats(1e-4, 1e15)))
def test_its_own_latex_is_read_back(tree):
    written = Formula(tree)
    read = Formula(parse(written.latex, "xy", {"k": 3}))
    assert read(x, y) == pytest.approx(written(x, y), rel=1e-9, nan_ok=True)


@pytest.mark.parametrize("text", ["x/2e-5", "2e20^2", "2^3e-5", "x - 3e-7 y", "y * 1e20", "-2e-9"])
def test_so_is_a_number_with_a_power_of_ten(text):
    """That rounds differently, which a random tree could magnify without bound."""
    assert read_formula(read_formula(text).latex)(x, y) == pytest.approx(read_formula(text)(x, y), rel=1e-14)


fragments = st.sampled_from(
    [
        *"xye12.()[]|+-*/^,= ²π√<&_;$½{}@J?:!~",
        *("sin", "Ai", "ln", "np.", "**", "1e9", ".^", "max", "airy", "besselj", "log"),
        *(" if ", " else ", " or ", "where(", "Piecewise(", "hyp2f1(", "gamma", "True", "=="),
        *(r"\frac", r"\sqrt", r"\left", r"\right"),
    ]
)


@given(st.text(max_size=40) | st.lists(fragments, max_size=14).map("".join))
def test_any_text_gives_a_formula_or_a_clear_error(text):
    try:
        formula = Formula(parse(text))
    except FormulaError as error:
        position, message = error.position, str(error)
    else:
        assert len(formula.taylor([x], [y], 3)) == 10
        assert formula.latex.count("{") == formula.latex.count("}")
        return
    assert 0 <= position <= len(text)
    assert f"at character {position + 1}" in message
    assert "\n" not in message
