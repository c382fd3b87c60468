"""Lessons as people write them."""

import pytest
from PIL import Image

from dashboards.state.lessons import load_lessons
from dashboards.widgets.lesson_card import step_text
from tricomi_core import InputError
from tricomi_core.markup.mathematics import mathml


@pytest.fixture
def written(tmp_path):
    def lesson(text, title="'A'"):
        (tmp_path / "mine.toml").write_text(
            f"title = {title}\n[[step]]\ntitle = {title}\ntext = {text}", "utf-8"
        )
        [own] = load_lessons(tmp_path, own_only=True).values()
        return own

    return lesson


@pytest.mark.parametrize(
    "latex",
    [
        r"\beta",
        r"\frac{1}{2}",
        r"\nabla u",
        r"\theta \rho \nu",
        r"\alpha\,\underline{u}",
        r"\{a\} \ne b",
        r"\begin{pmatrix} a \\ b \end{pmatrix}",
    ],
)
def test_latex_is_read_in_any_quotes_doubled_or_not(written, latex):
    for quotes in ('"', '"""', "'"):
        assert written(f"{quotes}So ${latex}$.{quotes}").steps[0].text == f"So ${latex}$."
    doubled = latex.replace("\\", "\\\\")
    assert written(f'"So ${doubled}$."').steps[0].text == f"So ${latex}$."


def test_latexs_own_delimiters_may_stand_in_double_quotes(written):
    text = r"So \(\beta\), \[ \nu \] and \begin{equation} E = \theta \end{equation}"
    lesson = written(f'"{text}"')
    assert (lesson.steps[0].text, step_text(lesson, 1).count("<math")) == (text, 3)
    assert "\\" not in step_text(lesson, 1)


def test_tomls_own_escapes_keep_their_meaning(written):
    text = written(r'"\"A\"\nu \u03b2\t$$\nu = \\beta\n$$ $5\nu $6"').steps[0].text
    assert text == '"A"\nu β\t$$\nu = \\beta\n$$ $5\nu $6'


@pytest.mark.parametrize(
    ("text", "expected"),
    [
        ("We have\n$$\nu = 1\n$$\nthere.", mathml("\nu = 1\n", block=True)),
        ("    Indented, with $u$ too.\n    And more.", f"<p>Indented, with {mathml('u')} too."),
        ("| p | rate |\n|---|---|\n| 2 | $h$ |", f"<td>{mathml('h')}</td>"),
        ("| a | b |\n|---|---|\n| $5 | $|u|$ |", "<td>$5</td>\n<td>" + str(mathml(r"\vert u\vert "))),
        (r"So \(x^2\) and \[ y \] but \[z\]", f"So {mathml('x^2')} and {mathml(' y ', block=True)} but [z]"),
        (r"$M \cos x$", '<mi style="margin-left:0.17em">cos</mi><mi style="margin-left:0.17em">x</mi>'),
        ("It costs $5 and $6.", "It costs $5 and $6."),
        ("It costs $5 for $u$ too.", f"It costs $5 for {mathml('u')} too."),
        ("So $2p + 1$ and $ 3 $ and $4 $", f"So {mathml('2p + 1')} and {mathml(' 3 ')} and {mathml('4 ')}"),
    ],
)
def test_markdown_as_it_is_usually_written(written, text, expected):
    assert str(expected) in step_text(written(f"'''\n{text}'''"), 1)


def test_a_title_has_maths_and_nothing_else(written):
    shown = step_text(written("'B'", title=r'"a*b*c <i> $\beta$"'), 1)
    assert shown.count("a*b*c &lt;i&gt; " + str(mathml(r"\beta"))) == 2


def test_an_image_comes_from_the_lessons_folder_alone(written, tmp_path, capsys):
    for place in (tmp_path / "a wing.png", tmp_path.parent / "outside.png"):
        Image.new("RGB", (2, 2)).save(place)
    text = "'![A <wing>](<a wing.png>) ![](../outside.png) ![far](https://example.org/a.png) ![](mine.toml)'"
    shown = step_text(written(text), 1)
    assert shown.count("<img") == 1
    assert 'alt="A &lt;wing&gt;"' in shown
    assert '<a href="https://example.org/a.png">far</a>' in shown
    assert capsys.readouterr().err.count("step 1: the image") == 3


def test_leaving_the_built_in_lessons_out_needs_others():
    with pytest.raises(InputError, match="--lessons"):
        load_lessons(own_only=True)
