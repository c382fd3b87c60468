import html
import math
import re
from concurrent.futures import Future
from dataclasses import replace
from functools import lru_cache
from itertools import product
from types import SimpleNamespace

import numpy as np
import panel as pn
import pytest

from dashboards.publishing.recording import Recording
from dashboards.server.limits import CLASSROOM
from dashboards.state.lessons import CONTROLS, Lesson, flat_settings, load_lessons
from dashboards.state.model import State
from dashboards.state.options import DEFAULTS
from dashboards.state.visit import Visit
from dashboards.views.solution import SolutionView
from dashboards.widgets.lesson_card import lesson_card
from tricomi_core import InputError, check, solve
from tricomi_core.cases import Case
from tricomi_core.cases.fields import SPACES
from tricomi_core.cases.readers import domain
from tricomi_core.dg.footprint import memory_bytes
from tricomi_core.markup.mathematics import prose
from tricomi_core.resources import PRESETS
from tricomi_core.results.flow import flow_of, flow_probe
from tricomi_core.runtime.memory import GIGABYTE, MemoryCache
from tricomi_core.theory.choice import best_multiplier
from tricomi_core.theory.coercivity import coercivity

LESSONS = load_lessons()
FULL_SIZE = {("refining", 2), ("refining", 4), ("trefftz", 3)}  # they search far, or reach p = 8
STEPS = [
    pytest.param(name, number, marks=[pytest.mark.release] * ((name, number) in FULL_SIZE))
    for name, lesson in LESSONS.items()
    for number in range(1, len(lesson.steps) + 1)
]


@lru_cache(8)
def solved(key, case):
    """Equal cases may differ in their measures, which the key tells apart."""
    return solve(*case, memory_gb=CLASSROOM.memory_gb)


def measured(case, claim):
    case, name = case.changed(claim.get("with", {})), claim["of"]
    if "rate" in claim:
        (coarse, few), (fine, many) = (
            [measured(case.changed({"h": h}), {"of": each}) for each in (name, "ndof")] for h in claim["rate"]
        )
        return 2 * math.log(coarse / fine) / math.log(many / few)
    if name == "coercivity":
        return coercivity(*case)
    solution, report, best = solved(case.key, case), check(*case), best_multiplier(domain(case.problem))
    if name in {"mach", "pressure", "folds"}:
        flow = flow_of(solution, "pressure" if name == "pressure" else "mach", flow_probe(solution))
        return flow.folds if name == "folds" else flow.limits[name == "mach"]
    if name in solution.measured:
        return solution.measured[name].value
    figures = vars(solution.estimate or solution.errors) | report
    figures |= {condition: verdict["margin"] for condition, verdict in report["conditions"].items()}
    figures |= {
        "ndof": solution.ndof,
        "only_rounding": solution.only_rounding,
        "reached": solution.status == "ok",
        "unresolved": solution.status == "unresolved",
        "singular": solution.status == "singular",
        "best": best.delta / best.beta,
    }
    if name == "crowding":  # the share of the elements that lie close to the characteristics through a point
        (x, y), (x0, y0) = solution.polynomial.mesh.centres.T, claim["at"]
        reach = domain(case.problem).characteristics.reach
        return ((abs(abs(x - x0) - abs(reach(y) - reach(y0))) < 0.1) & (y < 0)).mean()
    return solution(*claim["at"]) if name == "value" else figures[name]


def figure_of(place, claim):
    """A claim's figure, once its `try` has been done with the controls. The page itself solves nothing."""
    idle = SimpleNamespace(solve=lambda *_: Future(), refine=lambda *_: Future(), has_solved=lambda _: False)
    state = State(Visit(idle, bool), LESSONS, "lesson={}&step={}".format(*place))
    state.operate(flat_settings(claim.get("try", {})))
    if not claim["of"].startswith("cut_"):
        return measured(state.pinned if claim.get("pinned") else state.case, claim)
    view = SolutionView(state)
    cut = state.sketch.drawn(solve(*state.case), MemoryCache(2**27)).cut
    last = cut.reference[np.isfinite(cut.reference)][-1]
    return {"cut_start": cut.position[0], "cut_end": last, "cut_lines": view._marks_cut}[claim["of"]]


def words_on_the_page(service, place, claim):
    """The texts, the axes' names and the marks of a step's figures, once a claim's `try` has been done."""
    page = Recording(service, LESSONS, place)
    for button in page.slots["head"].select(pn.widgets.Button):
        button.clicks += button.label == claim.get("press")
    page.operate(flat_settings(claim["try"]))
    models = page.document.models
    words = [getattr(model, name, None) for model in models for name in ("text", "axis_label")]
    words += [text for model in models if "marks" in (model.name or "") for text in model.data["text"]]
    page.close()
    markup = html.unescape(" ".join(word for word in words if isinstance(word, str)))
    return html.unescape(re.sub("<[^>]*>", "", markup))


@pytest.mark.parametrize(("lesson", "number"), STEPS)
def test_each_steps_claims_hold_before_and_after_its_task(service, lesson, number):
    step = LESSONS[lesson].steps[number - 1]
    assert step.task
    tried = [flat_settings(claim["try"]) for claim in step.checks if "try" in claim]
    assert tried
    assert {name for settings in tried for name in settings} >= {*step.controls}
    for claim in step.checks:
        if "sees" in claim:
            assert claim["sees"] in words_on_the_page(service, (lesson, number), claim), claim
            continue
        value = figure_of((lesson, number), claim)
        if "over" in claim:
            value /= figure_of((lesson, number), claim | claim["over"])
        assert claim["between"][0] <= value <= claim["between"][1], claim


def test_the_classroom_admits_every_preset_and_lesson():
    snapshots = [step.snapshot for lesson in LESSONS.values() for step in lesson.steps]
    cases = [Case.of({"preset": name}) for name in PRESETS]
    cases += [case for snapshot in snapshots for case in (snapshot.case, snapshot.pinned) if case]
    for case, space in product(cases, SPACES):
        assert memory_bytes(*case.changed({"space": space})) < CLASSROOM.memory_gb * GIGABYTE, case


def test_a_lecturers_own_lessons_join_or_replace_the_built_in_ones(tmp_path):
    for name in ("mine", "9-rates"):
        (tmp_path / f"{name}.toml").write_text(
            'title = "Mine"\n[[step]]\ntitle = "A"\ntext = "B"\nset.p = 2', "utf-16"
        )
    lessons = load_lessons(tmp_path)
    assert list(lessons) == [*LESSONS, "mine"]
    assert lessons["rates"].steps[0].snapshot.case.method.p == 2


@pytest.mark.parametrize(
    ("step", "cause"),
    [
        ('title = "A"\ntext = "B"\nset.p = 12', "step 1: p: 12 is out of range"),
        ('title = "A"\ntxet = "B"', "the nearest is text"),
        ('title = "A"', "it has no text"),
        ('title = "A"\ntext = "B"\ncontrols = ["gama1"]', "has no control; the nearest is gamma1"),
        ('title = "A"\ntext = "B"\ncontrols = ["p", "h", "d", "K"]', "has room for 3"),
        ('title = "A"\ntext = "B"\nvalues.p = [2]', "'p' is not among this step's controls"),
        ('title = "A"\ntext = "B"\ncontrols = ["p"]\nvalues.p = 2', "p needs a list"),
        ("title = 'Tricomi's problem'", "an apostrophe ends text in single quotes"),
        ("title = 'A'\ntext = 'The students' task'", "an apostrophe ends text in single quotes"),
        ('title = "A"\ntext = "in C:\\docs"', "use single quotes"),
        ('title = "A"\ntext = "B"\n[step]\ntitle = "C"', r"line 5 is \[step\]; start each step with"),
        ('title = 1\ntext = "B"', "title must be text"),
        pytest.param(f"set{'.a' * 1500} = 1", "line 3 is nested more than", id="deep"),
    ],
)
def test_a_mistake_in_a_lesson_is_placed(step, cause, tmp_path):
    (tmp_path / "mine.toml").write_text(f'title = "Mine"\n[[step]]\n{step}')
    with pytest.raises(InputError, match=f"mine.toml.*{cause}"):
        load_lessons(tmp_path)


def test_lessons_with_one_name_after_their_numbers_both_stay_and_hidden_files_are_none(tmp_path, visitor):
    for name in ("2d", "3d"):
        (tmp_path / f"{name}.toml").write_text(
            f'title = "{name}"\n[[step]]\ntitle = "A"\ntext = "B"\nset.h = 0.5'
        )
    (tmp_path / "._2d.toml").write_bytes(b"\x00\x05\x16\x07Mac OS X")
    state = visitor("h=0.5").state
    state.lessons = load_lessons(tmp_path)
    assert [(name, lesson.title) for name, lesson in state.lessons.items()][-2:] == [
        ("2d", "2d"),
        ("3d", "3d"),
    ]
    state.open("lesson=d")  # as a link had to name it
    assert (state.lesson, state.notices) == ("3d", [])


def test_every_control_can_stand_in_a_card(visitor):
    state = visitor("h=0.5").state
    step = LESSONS["rates"].steps[0]
    state.lessons = {"all": Lesson("All", [replace(step, controls=(name,)) for name in CONTROLS])}
    card = lesson_card(state)
    for number, name in enumerate(CONTROLS, 1):
        state.param.update(lesson="all", step=number)
        assert len(card[3]) == 1, name


def test_every_formula_of_the_lessons_is_understood():
    steps = [step for lesson in LESSONS.values() for step in lesson.steps]
    assert [step.title for step in steps if set("\\$") & set(prose(step.text + step.task))] == []


def test_a_step_sets_measures_and_can_put_one_in_its_card(tmp_path, visitor):
    step = 'set = { h = 0.5, measure.Top = "maximum(u)" }\ncontrols = ["measure.Top"]'
    (tmp_path / "mine.toml").write_text(f'title = "Mine"\n[[step]]\ntitle = "A"\ntext = "B"\n{step}')
    guest = visitor("h=0.5")
    guest.state.lessons = load_lessons(tmp_path)
    card = lesson_card(guest.state)
    guest.state.go_to("mine")
    assert [*guest.settle().solution.measured] == ["Top"]
    assert card[3][0].text == "maximum(u)"
    assert "measure.Top=maximum" in guest.state.query


def test_a_clicker_goes_on_from_one_lesson_to_the_next_and_back(visitor):
    state = visitor("lesson=rates&step=3").state
    places = []
    for by in (1, -1, -1):
        state.turn(by)
        places.append((state.lesson, state.step))
    assert places == [("corners", 1), ("rates", 3), ("rates", 2)]
    state.visit.leave()


@pytest.mark.parametrize(
    ("place", "changes", "has_left"),
    [
        ("two-characters&step=2", {"let.x0": 0.1, "measure.point": "u(0, 0)"}, False),
        ("two-characters&step=2", {"preset": "airy"}, True),
        ("two-characters&step=2", {"d": 1}, True),
        ("penalties&step=1", {"gamma2": 1}, False),
        ("penalties&step=1", {"p": 2}, True),
        ("choked&step=4", {"let.angle": 90}, False),
    ],
)
def test_a_step_is_left_by_what_it_does_not_invite(place, changes, has_left):
    lesson, _, number = place.partition("&step=")
    step = LESSONS[lesson].steps[int(number) - 1]
    assert step.is_left_by(step.snapshot.case.changed(changes)) == has_left


def test_no_task_leaves_its_own_step():
    for step in (step for lesson in LESSONS.values() for step in lesson.steps):
        for tried in (flat_settings(claim["try"]) for claim in step.checks if "try" in claim):
            changes = {name: text for name, text in tried.items() if name not in DEFAULTS}
            assert not step.is_left_by(step.snapshot.case.changed(changes)), step.title


def test_a_steps_slider_reaches_the_values_that_its_task_asks_for(visitor):
    state = visitor("h=0.5").state
    card = lesson_card(state)
    for name, lesson in LESSONS.items():
        for number, step in enumerate(lesson.steps, 1):
            constants = [control for control in step.controls if control.startswith("let.")]
            if constants:
                state.go_to(name, number)
            for constant, entry in zip(constants, card[3] if constants else [], strict=True):
                asked = [flat_settings(claim.get("try", {})).get(constant) for claim in step.checks]
                assert all(entry.slider["low"] <= float(at) <= entry.slider["high"] for at in asked if at), (
                    step.title
                )
    state.visit.leave()
