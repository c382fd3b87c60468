import base64
import io
import re
import shlex

import numpy as np
import pytest
from PIL import Image, ImageSequence

from tricomi_core import InputError, Method, Problem, animate, solve
from tricomi_core.exports.style import palette
from tricomi_core.results.sampling import LEVELS

SMALL = Method(p=2, h=0.5)
PLANE = Problem(exact="a (x + 2)", let={"a": 1})


def frames_of(path):
    return re.findall(r'<section class="frame".*?</section>', path.read_text(encoding="utf-8"), re.DOTALL)


def first_codes(frame):
    content = base64.b64decode(re.search(r"base64,([^\"]+)", frame)[1])
    codes = np.asarray(Image.open(io.BytesIO(content)))
    return codes[codes > 0]


@pytest.mark.parametrize("rescale", [False, True])
def test_the_frames_share_their_colours_unless_asked_otherwise(tmp_path, rescale):
    animate(PLANE, SMALL, out := tmp_path / "a.html", fields="solution", rescale=rescale, let={"a": [1, 2]})
    ends = [end for frame in frames_of(out) for end in np.percentile(first_codes(frame), [0, 100])]
    # u runs from 1 to 3, and then from 2 to 6.
    np.testing.assert_allclose(
        np.divide(ends, LEVELS), [0, 1, 0, 1] if rescale else [0, 0.4, 0.2, 1], atol=0.01
    )


@pytest.mark.parametrize("rescale", [False, True])
def test_and_their_axes(tmp_path, rescale):
    animate(Problem(exact="x"), SMALL, out := tmp_path / "a.html", rescale=rescale, d=[0.5, 2])
    low, high = (float(re.search(r'<image [^>]* width="([\d.]+)', frame)[1]) for frame in frames_of(out))
    assert (low > 1.3 * high) if rescale else (low == high)


def test_two_fields_give_every_combination_with_the_figures_of_direct_solves(tmp_path):
    problem = Problem(source="a", let={"a": 1}, measure={"mid": "u(0, 0)"})
    animate(problem, SMALL, out := tmp_path / "a.html", p=[3, 2], let={"a": [1, 5]})
    cases = [(p, a) for p in (3, 2) for a in (1, 5)]
    for (p, a), frame in zip(cases, frames_of(out), strict=True):
        direct = solve(Problem(source=str(a), measure=problem.measure), Method(p=p, h=0.5))
        shown = {name: value for value, name in re.findall(r'value="([^"]*)" data-name="([^"]+)"', frame)}
        assert float(shown["measure.mid"]) == pytest.approx(direct.measured["mid"].value, rel=1e-9)
        assert float(shown["l2"]) == pytest.approx(direct.estimate.l2, rel=1e-6)


def test_a_failed_case_is_a_labelled_gap_and_the_command_in_the_page_makes_it_again(
    tmp_path, tricomi, monkeypatch
):
    monkeypatch.chdir(tmp_path)
    case = shlex.split('--p 2 --h 0.5 --exact x --roof "a (1 - x^2)" --vary let.a=0,0.5,1 --fields gradient')
    status, _, messages = tricomi("animate", *case, "--out", "a.html")
    assert status == 0
    assert "no result in 1 of the 3 frames. At a = 0: roof:" in messages
    gap, *others = frames_of(tmp_path / "a.html")
    assert "No result at a = 0" in gap
    assert ["Gradient" in frame for frame in others] == [True, True]
    command = re.search("<pre[^>]*>tricomi (.*)</pre>", (tmp_path / "a.html").read_text(encoding="utf-8"))[1]
    assert tricomi(*shlex.split(command.replace("&#34;", '"')))[0] == 0
    again = frames_of(tmp_path / "animation.html")
    np.testing.assert_array_equal(first_codes(again[2]), first_codes(others[1]))


def test_a_gif_has_a_frame_for_each_case_in_one_place_and_on_one_scale(tmp_path):
    problem = Problem(exact="a (x + 2)", roof="a (1 - x^2)/4", let={"a": 1})
    with pytest.warns(UserWarning, match="no result in 1 of the 3"):
        animate(problem, SMALL, out := tmp_path / "a.GIF", fields=["solution"], let={"a": [1, -1, 2]})
    with Image.open(out) as gif:
        assert gif.info["loop"] == 0
        first, gap, last = (np.asarray(frame.convert("RGB"), int) for frame in ImageSequence.Iterator(gif))
    assert first[0, 0].tolist() == [255] * 3
    assert np.ptp(gap, axis=2).max() < 30  # no colour: only words
    bar = slice(200, None), slice(580, None)
    np.testing.assert_array_equal(first[bar], last[bar])
    scale = np.array([[*bytes.fromhex(colour[1:])] for colour in palette("linear", 101)])
    middle = [np.abs(scale - frame[400, 329]).sum(axis=1).argmin() for frame in (first, last)]
    np.testing.assert_allclose(middle, [20, 60], atol=3)  # u = 2 and 4, on a scale from 1 to 6


@pytest.mark.parametrize(
    ("options", "cause"),
    [
        (
            {"gamma1": "1:9:100", "h": "0.1:0.5:100"},
            "10,000 frames would take about 800 MB, and the limit is 400",
        ),
        ({}, "varies one field or two, and here there are 0"),
        ({"p": [2], "h": [0.5], "d": [1]}, "there are 3"),
        ({"p": [2], "fields": "solutoin"}, "fields: 'solutoin' is not known"),
        ({"p": [2], "fields": []}, "give one to 3"),
        ({"p": [2], "out": "a.mp4"}, "end it in .html or .gif"),
        ({"p": [2], "out": None}, "is not a path"),
        ({"p": [2], "out": "missing/a.gif"}, "does not exist"),
        ({"p": [7, 8], "memory_gb": 0.01}, "GB"),
    ],
)
def test_what_cannot_be_made_is_refused_and_the_old_file_stays(tmp_path, monkeypatch, options, cause):
    monkeypatch.chdir(tmp_path)
    (tmp_path / "a.html").write_text("old")
    with pytest.raises(InputError, match=cause):
        animate(PLANE, SMALL, **{"out": "a.html", **options})
    assert (tmp_path / "a.html").read_text() == "old"
