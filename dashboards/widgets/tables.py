"""The section for a problem's tables: a picture of each, and the way to add one."""

import re
from functools import partial
from pathlib import PurePosixPath
from typing import Any, ClassVar

import numpy as np
import param
from markupsafe import Markup

from dashboards.state.links import too_long
from dashboards.state.model import State
from dashboards.state.wording import in_page_words
from dashboards.widgets.basic import Choice, Upload, button, follow, put, stack
from dashboards.widgets.text import text_pane
from tricomi_core.arrays import Floats
from tricomi_core.cases import Case, Method, Problem
from tricomi_core.cases.constants import free_name
from tricomi_core.cases.fields import MEASURE, TABLE, table_field
from tricomi_core.cases.posed import constant_values, formulas_in_use, unused_tables
from tricomi_core.cases.table_parts import ASK, PartsError
from tricomi_core.cases.table_reader import read_table
from tricomi_core.failures import InputError
from tricomi_core.formulas.surfaces import Surface
from tricomi_core.formulas.tables import CURVES, SPLINE, Table, table_call
from tricomi_core.formulas.tokens import with_curve
from tricomi_core.markup.tags import alert, note, tag
from tricomi_core.resources import asset

_WIDTH, _HEIGHT = 280, 90
_MOST_DOTS = 250


class TableInput(Upload):
    """A name, a box for pasted rows, and a button for a file. Refused rows stay in the box."""

    free_name = param.String(doc="What pasted rows are called if no name is typed.")
    error = param.String()
    remark = param.String(doc="What became of the last table that was taken.")
    choices = param.List(doc="The parts of the last file, each with a button, if one must be chosen.")
    accepted = param.Integer(0, doc="Counts the tables taken. The boxes then empty.")

    _esm = asset("js/sending.js") + asset("js/table.js")
    _stylesheets: ClassVar[list[str]] = [asset("css/entry.css"), asset("css/button.css")]


def _picture(name: str, table: Table) -> Markup:
    """A table's points and their curve. Of many points, some stand for the rest."""
    if isinstance(table, Surface):  # seen from above
        (x, y), rows = np.zeros((2, 0)), table.points.T
    else:
        x = np.union1d(np.linspace(table.points[0], table.points[-1], 2 * _WIDTH), np.array(table.kinks))
        [y], rows = table.expansion(x, 0), np.array([table.points, table.values])
    every = np.c_[rows, [x, y]]

    def places(points: Floats) -> list[str]:
        low, span = every.min(axis=1, keepdims=True), np.ptp(every, axis=1, keepdims=True)
        is_wide = span > 1e-12 * np.abs(low)
        shares = np.where(is_wide, (points - low) / np.where(is_wide, span, 1), 0.5)
        return [f"{_WIDTH * across:.1f} {_HEIGHT * (1 - up):.1f}" for across, up in shares.T]

    dots = "".join(f"M{place}h0" for place in places(rows[:, :: 1 + len(table) // _MOST_DOTS]))
    return tag(
        "svg",
        tag("path", d=dots, kind="points"),
        tag("path", d="M" + "L".join(places(np.array([x, y]))), kind="curve") if len(x) else "",
        viewBox=f"-5 -5 {_WIDTH + 10} {_HEIGHT + 10}",
        kind="table",
        role="img",
        aria_label=f"The points of {name}, and their curve",
    )


def _card(name: str, table: Table, unused: bool, in_link: bool) -> Markup:
    extent = f"{table.extent}, with values from {table.values.min():.4g} to {table.values.max():.4g}."
    arguments = ["x, y"] if isinstance(table, Surface) else ["x", "y"]
    calls = " or ".join(table_call(name, table.curve, argument) for argument in arguments)
    extent += "" if table.sigma is None else f" Their sigma is up to {table.sigma.max():.2g}."
    use = f" Use it in a formula, as {calls}." if unused else ""
    long = (
        "A link cannot hold so many rows, so it works only for as long as this server remembers them. "
        "To keep or share this problem, save its case file under Export."
    )
    return tag("h2", name) + _picture(name, table) + note(extent, use) + ("" if in_link else alert(long))


def _free_name(problem: Problem) -> str:
    return free_name("t", dict(constant_values(problem)))


def _name_for(typed: str, file: str, problem: Problem) -> str:
    """The typed name; or else the file's, if that can be one; or else a free one."""
    if typed.strip():
        return table_field(re.sub(r"\(.*\)", "", typed).strip()).label
    try:
        return table_field(PurePosixPath(file).stem).label
    except InputError:
        return _free_name(problem)


def _new_table(state: State) -> TableInput:
    """The boxes that add a table. The name may end in #CHOICE, as a file's may."""
    limit = state.visit.service.limits.max_upload_kb

    def add(file: str, content: bytes | None, typed: str = "") -> None:
        case, (name, _, choice) = state.case, typed.partition("#")

        def tried() -> tuple[str, Table] | InputError:
            try:
                field = TABLE + _name_for(name, file, case.problem)
                if content is None:
                    raise InputError(f"{field}: it is larger than {limit:g} kB; thin its rows.")
                table = read_table(content, field, choice)
                if isinstance(table, Surface) and not choice and type(case.values().get(field)) is Table:
                    table = read_table(content, field, ASK)  # it is to replace a curve
                case.changed({field: table})
            except InputError as error:
                return error
            return field, table

        state.visit.in_thread("table", tried, apply)

    def apply(read: tuple[str, Table] | InputError) -> None:
        try:
            if isinstance(read, InputError):
                raise read
            (field, table), earlier = read, state.case.values().get(read[0])
            state.change({field: table})
        except InputError as error:
            parts = error.__cause__ if isinstance(error.__cause__, PartsError) else None
            words = f"Choose a part: {parts.cause}." if parts else in_page_words(error)
            new.param.update(error=words, remark="", choices=parts.choices if parts else [])
            return
        replaced = (
            f"It has replaced the table of that name, of {earlier.extent}."
            if isinstance(earlier, Table)
            else ""
        )
        new.param.update(error="", remark=replaced, choices=[], accepted=new.accepted + 1)

    new = TableInput(add, limit=int(1024 * limit), sizing_mode="stretch_width")
    state.on_case(lambda: put(new, free_name=_free_name(state.case.problem)))
    return new


def _curves_in_use(problem: Problem) -> dict[str, str]:
    formulas = formulas_in_use(problem).values() if problem.tables else ()
    return {lookup.name: lookup.table.curve for formula in formulas for lookup in formula.lookups}


def _calls_by(problem: Problem, name: str, curve: str) -> dict[str, str]:
    """The formulas that call a table, written anew for one of its curves."""
    names, texts = dict(constant_values(problem)), Case(problem, Method()).values()
    return {
        field: with_curve(
            str(texts[field]), name, curve, {**problem.measure, **names} if measure else names, measure
        )
        for field, formula in formulas_in_use(problem).items()
        for measure in [field.startswith(MEASURE) or field == "terms"]
        if name in formula.tables
    }


def table_boxes(state: State) -> list[Any]:
    """The widgets of the section "Tables"."""
    section, shown = stack(), list[tuple[str, Table, bool, bool]]()
    previewed: dict[str, str] = {}  # the curves chosen for tables that no formula calls yet

    def remove(name: str) -> None:
        if name in unused_tables(state.case.problem):
            state.change({TABLE + name: None})
        else:
            state.notices = [f"The table {name} is in use; change the formula that calls it first."]

    def choose(name: str, curve: str) -> None:
        previewed[name] = curve
        try:
            state.change(_calls_by(state.case.problem, name, curve))
        except InputError as error:
            state.notices = [in_page_words(error)]
        shown.clear()
        show()

    def card(name: str, table: Table, unused: bool, in_link: bool) -> Any:
        curves = Choice(label=f"Curve of {name}", choices=[*map(list, CURVES.items())], value=table.curve)
        follow(curves, lambda: table.curve, partial(choose, name))
        words = text_pane(_card(name, table, unused, in_link))
        curves.visible = not isinstance(table, Surface)
        return stack(words, curves, button(f"Remove {name}", partial(remove, name)))

    def show() -> None:
        problem, long = state.case.problem, too_long(state.snapshot)
        used = _curves_in_use(problem)
        cards = [
            (name, table.by((previewed | used).get(name, SPLINE)), name not in used, table not in long)
            for name, table in (problem.tables or {}).items()
        ]
        if cards != shown:
            shown[:] = cards
            section.objects = [card(*each) for each in cards]

    state.on_change(show)
    return [section, _new_table(state)]
