"""The whole state as a query string, and back.

Parsed here and not by Panel's `location.sync`, which guesses types and drops all after a bad value.
"""

import re
from collections.abc import Mapping
from dataclasses import dataclass, field
from itertools import accumulate
from typing import Any
from urllib.parse import parse_qsl, quote, urlencode

from dashboards.state.options import DEFAULTS, column_choices, option_text, read_option, unknown_columns
from tricomi_core.cases import Case, Method, Problem
from tricomi_core.cases.fields import FIELDS, LEFT_OUT, LET, Value, one_of, spelled
from tricomi_core.failures import InputError, quoted, suggestion
from tricomi_core.formulas.tables import Table

_PIN = "pin."
_NAMES = (*FIELDS, *DEFAULTS, "lesson", "step", *(_PIN + name for name in FIELDS))
# A constant, a measure or a table, whose own name keeps its case.
_NAMED = re.compile(r"((?:pin\.)?(?:let|measure|table)\.)(.*)", re.IGNORECASE | re.DOTALL)
_MOST_COMPLAINTS = 12
_ROOM = 4000  # characters, for all of a link's tables. Proxies refuse an address of twice that.


@dataclass
class Snapshot:
    """All that a link holds."""

    case: Case = field(default_factory=lambda: Case(Problem(), Method()))
    options: dict[str, Any] = field(default_factory=lambda: dict(DEFAULTS))
    pinned: Case | None = None
    lesson: str | None = None
    step: str | None = None


def read_settings(settings: Mapping[str, str]) -> tuple[Snapshot, list[str]]:
    """The defaults with every valid setting applied, and a complaint for each of the others."""
    snapshot, complaints = Snapshot(), []
    known = {name.lower(): name for name in _NAMES}
    own: dict[str, str] = {}
    pinned: dict[str, str] = {}
    for typed, text in settings.items():
        name = known.get(typed.strip().lower())
        if named := _NAMED.fullmatch(typed.strip()):
            name = named[1].lower() + named[2]
        if name is None:
            if typed != "theme" and not typed.startswith(("bokeh-", "utm_")):  # those are the browser's
                remedy = suggestion(typed.strip(), _NAMES, "Copy link shows the names of the settings")
                complaints.append(f"{quoted(typed)} is not a known name; {remedy}.")
        elif name in DEFAULTS:
            try:
                snapshot.options[name] = read_option(name, text)
            except InputError as error:
                complaints.append(str(error))
        elif name in {"lesson", "step"}:
            setattr(snapshot, name, text)
        else:
            (pinned if name.startswith(_PIN) else own)[name.removeprefix(_PIN)] = text
    if pinned:
        # A shared constant need be given only once.
        shared = (LET + name.strip() for name in snapshot.options["shared"].split(","))
        pinned = {name: own[name] for name in shared if name in own} | pinned
        snapshot.pinned, refused = snapshot.case.with_valid(pinned)
        complaints += [_PIN + complaint for complaint in refused]
    snapshot.case, refused = snapshot.case.with_valid(own)
    for name in unknown_columns(snapshot.options, snapshot.case):
        try:
            choices = column_choices(name, snapshot.case.problem.measure.active)
            snapshot.options[name] = one_of(name, snapshot.options[name], choices)
        except InputError as error:
            snapshot.options[name] = DEFAULTS[name]
            complaints.append(str(error))
    return snapshot, (refused + complaints)[:_MOST_COMPLAINTS]


def settings_in(query: str) -> dict[str, str]:
    """A query string's names and values, for `read_settings`."""
    return dict(parse_qsl(query, keep_blank_values=True))


def left_out(table: Table) -> str:
    """What stands in a link for a table that it cannot hold."""
    return LEFT_OUT + table.digest


def too_long(snapshot: Snapshot) -> set[Table]:
    """The tables that a link has no room for."""
    cases = filter(None, (snapshot.case, snapshot.pinned))
    tables = [table for case in cases for table in (case.problem.tables or {}).values()]
    tables.sort(key=lambda table: len(str(table)))
    lengths = accumulate(len(str(table)) for table in tables)
    return {table for table, length in zip(tables, lengths, strict=True) if length > _ROOM}


def query_of(snapshot: Snapshot) -> str:
    """The query string of a snapshot, with only what differs from the defaults."""
    long = too_long(snapshot)

    def text(value: Value) -> str:
        return left_out(value) if isinstance(value, Table) and value in long else spelled(value)

    settings = {name: text(value) for name, value in snapshot.case.differences().items()}
    settings |= {
        name: option_text(value) for name, value in snapshot.options.items() if value != DEFAULTS[name]
    }
    if snapshot.pinned:
        pinned = snapshot.pinned.differences() or {"preset": snapshot.pinned.problem.preset}
        settings |= {_PIN + name: text(value) for name, value in pinned.items()}
    if snapshot.lesson:
        if settings.keys() <= {"present"}:  # or the link would open the step's own settings
            settings["view"] = str(DEFAULTS["view"])
        settings |= {"lesson": snapshot.lesson, "step": str(snapshot.step)}
    return urlencode(settings, safe=",/:;", quote_via=quote)
