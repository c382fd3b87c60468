import pytest

from dashboards.publishing.choices import controls_of
from dashboards.publishing.site import publish
from dashboards.state.lessons import read_lesson
from tricomi_core import InputError


@pytest.fixture
def lesson(tmp_path):
    def with_step(more=""):
        path = tmp_path / "mine.toml"
        path.write_text(f'title = "A"\n[[step]]\ntitle = "B"\ntext = "C"\nset = {{ p = 2, h = 0.5 }}\n{more}')
        return read_lesson(path)

    return with_step


def test_a_site_replaces_the_last_one_and_touches_nothing_else(service, lesson, tmp_path):
    folder = tmp_path / "new" / "site"
    publish(service, {"a b": lesson(), "a-b": lesson()}, folder)
    assert {path.stem for path in folder.glob("*.html")} == {"index", "a-b-1", "a-b_-1"}
    (folder / "notes.html").write_text("mine")
    (tmp_path / "outside").write_text("mine")
    with (folder / "tricomi-site.txt").open("a") as listed:
        listed.write("\n../../outside")
    publish(service, {"c": lesson()}, folder)
    assert {path.stem for path in folder.glob("*.html")} == {"index", "c-1", "notes"}
    assert (tmp_path / "outside").exists()


def test_other_values_get_a_script_of_another_name_which_no_cache_has(service, lesson, tmp_path):
    names = []
    for degree in (3, 4):
        publish(service, {"a": lesson(f'controls = ["p"]\nvalues.p = [{degree}]')}, tmp_path / "site")
        [script] = (tmp_path / "site").glob("*.js")
        assert f'src="{script.name}"' in (tmp_path / "site" / "a-1.html").read_text(encoding="utf-8")
        names.append(script.name)
    assert names[0] != names[1]


def test_a_folder_with_another_index_is_refused(service, lesson, tmp_path):
    (tmp_path / "index.html").write_text("mine")
    with pytest.raises(InputError, match="is not of an earlier site"):
        publish(service, {"a": lesson()}, tmp_path)
    assert (tmp_path / "index.html").read_text() == "mine"


@pytest.mark.parametrize(
    ("more", "values"),
    [
        ('controls = ["p"]', [[*"2345678"]]),
        ('controls = ["corners", "view", "exact"]', [["auto", "plain", "graded"]]),
        ('controls = ["h"]\nvalues.h = ["1/4", 0.125]', [["0.125", "0.25", "0.5"]]),
        ('controls = ["tol"]\nvalues.tol = [1e-2]', [["none", "0.01"]]),
    ],
)
def test_a_control_offers_its_values_and_starts_at_the_steps_own(visitor, lesson, more, values):
    state = visitor("p=2&h=0.5").state
    controls = controls_of(lesson(more).steps[0])
    assert [control.values for control in controls] == values
    state.operate({control.name: control.values[control.knob.start] for control in controls})
    assert state.query == "p=2&h=0.5"


def test_a_value_that_is_refused_is_shown_and_reported(service, lesson, tmp_path, capsys):
    publish(service, {"a": lesson('controls = ["p"]\nvalues.p = [12]')}, tmp_path / "site")
    assert "lesson a, step 1 shows a failure. Degree p: 12 is out of range" in capsys.readouterr().err
    with pytest.raises(InputError, match="lesson a, step 1: p: 'many' is not a number"):
        publish(service, {"a": lesson('controls = ["p"]\nvalues.p = ["many"]')}, tmp_path / "site")


def test_every_mistake_is_named_before_anything_is_solved(lesson, tmp_path):
    wrong = lesson('controls = ["p"]\nvalues.p = ["many"]')
    with pytest.raises(InputError, match=r"(?s)lesson b, step 1: .*lesson c, step 1: "):
        publish(None, {"a": lesson(), "b": wrong, "c": wrong}, tmp_path / "site")
