from pathlib import Path

import pytest

from tricomi_core import InputError, Method, Problem, load_case, save_case
from tricomi_core.cases.files import parse_study

CLEAN = '# Café\nK = "y + y³"\nexact = "x²·y"\nspace = "standard"\np = 3\nh = 0.125\n'
EXPECTED = (Problem(K="y + y³", exact="x²·y"), Method(space="standard", p=3, h=0.125))


@pytest.mark.parametrize(
    "content",
    [
        *(
            CLEAN.encode(name)
            for name in ("utf-8", "utf-8-sig", "utf-16", "utf-16-le", "utf-16-be", "utf-32", "cp1252")
        ),
        CLEAN.replace("\n", "\r\n").encode("utf-16"),
        CLEAN.replace("\n", "\r").encode(),
        CLEAN.replace("K =", "k =").replace("space", "SPACE").replace("standard", "Standard").encode(),
        CLEAN.replace("p = 3", 'p = "3"').replace("0.125", '"1/8"').encode(),
        CLEAN.replace(" = ", "\u00a0= ").encode(),
        f"Version = 1\n{CLEAN}".encode(),
    ],
)
def test_a_file_means_the_same_however_it_was_saved(content):
    assert parse_study(content, "case")[0] == EXPECTED


@pytest.mark.parametrize(
    ("text", "cause"),
    [
        ("", "it is empty"),
        ("gama1 = 1", "the nearest is gamma1"),
        ("version = 2\nnew = 1", "format version '2'"),
        ("p = 3\nP = 4", "given twice"),
        ("[method]\np = 3", "is flat"),
        ("p = 3\nh = 1/8\n", "'h = 1/8' is not valid TOML"),
        ("p = [3]", "not a finite number"),
        ("a = " + "[" * 5000, "nested more than"),
        ("#" * 5_000_000, "larger than"),
    ],
    ids=lambda text: text[:20],
)
def test_a_bad_file_is_explained(text, cause):
    with pytest.raises(InputError, match=f"^case.toml: .*{cause}"):
        parse_study(text.encode(), "case.toml")[0]


@pytest.mark.parametrize("case", [EXPECTED, (Problem(preset="source", roof="ellipse"), Method(b0=-1 / 3))])
def test_saving_loses_nothing(case, tmp_path):
    save_case(tmp_path / "case.toml", *case)
    assert load_case(tmp_path / "case.toml") == case


def test_a_stored_file_of_format_1_opens_whole():
    assert load_case(Path(__file__).with_name("format-1.toml")) == (
        Problem(K="y + y^3", source="sin(πx)", dirichlet="x y", roof="ellipse", d=0.75),
        Method(
            space="quasi-trefftz",
            p=3,
            h=0.125,
            gamma1=20,
            gamma2=2,
            gamma3=3,
            gamma4=0.5,
            b0=-1,
            b1=0.6,
            c0=0.7,
            c1=0.1,
        ),
    )


@pytest.mark.parametrize(
    "text",
    [
        f"let{'.a' * 50_000} = 1",
        f"[let{'.a' * 1500}]",
        "let" + ' . "a"' * 1500 + " = 1",
        f"let = {'{a = ' * 300}1{'}' * 300}",
    ],
    ids=["key", "heading", "quoted", "inline"],
)
def test_deep_nesting_is_refused_before_it_is_parsed(text, monkeypatch):
    monkeypatch.setattr("tomllib.loads", None)
    with pytest.raises(InputError, match="case: line 2 is nested more than 16 deep"):
        parse_study(f"p = 3\n{text}".encode(), "case")[0]


def test_dots_and_brackets_in_text_and_comments_are_no_nesting():
    text = f"# {'.[' * 50}\nexact = '''{'0.5 + ' * 50}\n{'[' * 30}x{']' * 30}'''"
    assert parse_study(text.encode(), "case")[0].problem.exact.endswith("]")
