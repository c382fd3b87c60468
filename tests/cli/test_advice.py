"""Advice that is followed to the letter must lead to the problem that was meant."""

import re

import pytest

from dashboards.state.wording import in_page_words
from tricomi_core import InputError, Method, Problem, solve
from tricomi_core.formulas import FormulaError


@pytest.mark.parametrize(
    "text", ["1+u", "2u", "x u^2", "xu", "sin(u)", "u_x", "uxx", "u_{yy}", "du/dx", "k u", "ku"]
)
def test_a_term_in_u_is_refused_and_not_offered_as_a_constant(text):
    with pytest.raises(FormulaError, match="into the field terms") as refusal:
        Problem(source=text, let={"k": 1})
    assert not refusal.value.unknown


@pytest.mark.parametrize("name", ["u0", "mu", "U", "up"])
def test_other_names_with_a_u_can_become_constants(name):
    with pytest.raises(FormulaError) as refusal:
        Problem(source=f"1 + {name}")
    assert refusal.value.unknown == name


def test_a_stored_constant_u_still_opens_and_is_warned_of(tricomi, tmp_path):
    (tmp_path / "case.toml").write_text('exact = "x + u"\nlet.u = 2\nh = 0.5')
    status, output, messages = tricomi("solve", tmp_path / "case.toml", "--at", "0,0")
    assert (status, "u_h(0, 0) = 2" in output, "not the solution" in messages) == (0, True, True)


@pytest.mark.parametrize(
    ("flag", "remedy"),
    [
        ("--neumann", "the roof takes a flux, by flux0"),
        ("--periodic", "not supported"),
        ("--dt", "no time"),
        ("--colour", "see tricomi solve --help"),
        ("--dirichlett", "the nearest is --dirichlet"),
        ("--gama1", "the nearest is --gamma1"),
    ],
)
def test_only_what_is_near_is_suggested(flag, remedy, tricomi):
    status, _, messages = tricomi("solve", flag, "0")
    assert (status, remedy in messages) == (2, True)


@pytest.mark.parametrize(("left", "right"), [(-1, 1), (1, 2), (-3, -1)])
def test_the_reflection_poses_the_problem_with_gamma1_free(left, right):
    u, method = "x^3 + x y^2 + x", Method(p=3, h=0.4)
    roof = f"(x - ({left}))(({right}) - x)(x + 4)/9"
    base = {"x_left": left, "x_right": right}
    meant = Problem(source="6x y + 2x", dirichlet0=u, dirichlet2=u, roof=roof, **base)
    [advice] = [warning for warning in solve(meant, method).warnings if "not free" in warning]
    fields, image = re.fullmatch(
        r"Γ1 is not free.*: give (.*), and no data on Γ2.*at \((.*), y\)\.", advice
    ).groups()
    mirrored = solve(Problem(**dict(field.split(" = ") for field in fields.split(", ")), **base), method)
    x, y = left + 0.3 * (right - left), -0.2
    at = image.replace("x", f"({x})")
    assert mirrored.measure(f"u({at}, {y})").value == pytest.approx(x**3 + x * y**2 + x, abs=1e-6)
    assert "--" not in advice
    assert "dirichlet" not in in_page_words(advice)


@pytest.mark.parametrize(
    "fields",
    [{"source": "k x"}, {"source": "frobnicate(x)"}, {"source": r"\oint x"}, {"let": {"sin": 1}}],
    ids=str,
)
def test_the_page_speaks_of_nothing_that_it_lacks(fields):
    with pytest.raises(InputError) as refusal:
        Problem(**fields)
    assert not re.search(r"\blet\b|manual", in_page_words(refusal.value))


@pytest.mark.parametrize("command", [["solve"], ["check"], ["sweep", "--vary", "p=2"]])
def test_every_command_says_that_a_word_was_read_as_a_product_and_its_advice_works(command, tricomi):
    def run(source, *flags):
        return tricomi(*command, "--h", 0.5, "--source", source, "--let", "R=2", *flags)[1:]

    (output, messages), (spaced, silent) = run("Re"), run("R e")
    assert "source: Re was read as the product R·e. If that is meant, write R e;" in messages
    assert (output.splitlines()[1:], "product" in silent) == (spaced.splitlines()[1:], False)
    assert "product" not in run("Re", "--let", "Re=100")[1]
    assert "measure.m: Ry was read" in run("1", "--measure", "m=integral(Ry)")[1]


@pytest.mark.parametrize(
    ("values", "note"),
    [
        ("1:0.5:3", "gives 1, 0.75, 0.5; for steps of 0.5 write 1:3:5."),
        ("1:4:2", None),
        ("1:0.5:3:log", None),
    ],
)
def test_a_range_that_could_be_matlabs_says_how_it_was_read(values, note, tricomi):
    messages = tricomi("sweep", "--preset", "airy", "--p", 2, "--h", 0.5, "--vary", f"let.k={values}")[2]
    assert note in messages if note else "is read as" not in messages
