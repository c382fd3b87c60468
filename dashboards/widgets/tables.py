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
from dashboards.widgets.basic import Upload, button, stack
from dashboards.widgets.text import text_pane
from tricomi_core.arrays import Floats
from tricomi_core.cases.constants import free_name
from tricomi_core.cases.fields import TABLE, table_field
from tricomi_core.cases.problem import Problem
from tricomi_core.cases.readers import constant_values, unused_tables
from tricomi_core.cases.table_reader import read_table
from tricomi_core.failures import InputError
from tricomi_core.formulas.tables import Table
from tricomi_core.markup.tags import alert, note, tag
from tricomi_core.resources import asset

_WIDTH, _HEIGHT = 280, 90
_MOST_DOTS = 250


class TableInput(Upload):
    """A name, a box for pasted rows, and a button for a file. Refused rows stay in the box."""

    error = param.String()
    accepted = param.Integer(0, doc="Counts the tables taken. The boxes then empty.")

    _esm = asset("js/sending.js") + asset("js/table.js")
    _stylesheets: ClassVar[list[str]] = [asset("css/entry.css"), asset("css/button.css")]


def _picture(name: str, table: Table) -> Markup:
    """A table's points and their curve. Of many points, some stand for the rest."""
    x = np.union1d(np.linspace(table.points[0], table.points[-1], 2 * _WIDTH), np.array(table.kinks))
    [y] = table.expansion(x, 0)
    low, high = min(y.min(), table.values.min()), max(y.max(), table.values.max())

    def places(across: Floats, up: Floats) -> list[str]:
        rise = (up - low) / (high - low) if high - low > 1e-12 * abs(high) else np.full(len(up), 0.5)
        pairs = zip(_WIDTH * (across - x[0]) / np.ptp(x), _HEIGHT * (1 - rise), strict=True)
        return [f"{first:.1f} {second:.1f}" for first, second in pairs]

    step = 1 + len(table) // _MOST_DOTS
    dots = "".join(f"M{place}h0" for place in places(table.points[::step], table.values[::step]))
    return tag(
        "svg",
        tag("path", d=dots, kind="points"),
        tag("path", d="M" + "L".join(places(x, y)), kind="curve"),
        viewBox=f"-5 -5 {_WIDTH + 10} {_HEIGHT + 10}",
        kind="table",
        role="img",
        aria_label=f"The points of {name}, and their curve",
    )


def _card(name: str, table: Table, unused: bool, in_link: bool) -> Markup:
    extent = f"{table.extent}, with values from {table.values.min():.4g} to {table.values.max():.4g}."
    use = f" Use it in a formula, as {name}(x) or {name}(y)." if unused else ""
    long = "A link cannot hold so many rows. To keep or share this problem, save its case file under Export."
    return tag("h2", name) + _picture(name, table) + note(extent, use) + ("" if in_link else alert(long))


def _name_for(typed: str, file: str, problem: Problem) -> str:
    """The typed name; or else the file's, if that can be one; or else a free one."""
    if typed.strip():
        return table_field(re.sub(r"\(.*\)", "", typed).strip()).label
    try:
        return table_field(PurePosixPath(file).stem).label
    except InputError:
        return free_name("t", dict(constant_values(problem)))


def table_boxes(state: State) -> list[Any]:
    """The widgets of the section "Tables"."""
    limit, section = state.visit.service.limits.max_upload_kb, stack()

    def add(file: str, content: bytes | None, typed: str = "") -> None:
        case = state.case

        def tried() -> dict[str, Table] | InputError:
            try:
                field = TABLE + _name_for(typed, file, case.problem)
                if content is None:
                    raise InputError(f"{field}: it is larger than {limit:g} kB; thin its rows.")
                case.changed(changes := {field: read_table(content, field)})
            except InputError as error:
                return error
            return changes

        state.visit.in_thread("table", tried, apply)

    def apply(changes: dict[str, Table] | InputError) -> None:
        try:
            if isinstance(changes, InputError):
                raise changes
            state.change(changes)
            new.param.update(error="", accepted=new.accepted + 1)
        except InputError as error:
            new.error = in_page_words(error)

    def remove(name: str) -> None:
        if name in unused_tables(state.case.problem):
            state.change({TABLE + name: None})
        else:
            state.notices = [f"The table {name} is in use; change the formula that calls it first."]

    new = TableInput(add, limit=int(1024 * limit), sizing_mode="stretch_width")
    shown: object = None

    def show() -> None:
        nonlocal shown
        problem, long = state.case.problem, too_long(state.snapshot)
        unused = unused_tables(problem) if problem.tables else set()
        cards = [(name, own, name in unused, own not in long) for name, own in (problem.tables or {}).items()]
        if cards != shown:
            shown = cards
            section.objects = [
                stack(text_pane(_card(*card)), button(f"Remove {card[0]}", partial(remove, card[0])))
                for card in cards
            ]

    state.on_change(show)
    return [section, new]
