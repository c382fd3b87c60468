"""Case files: flat TOML with the interface's names."""

import re
import tomllib
from collections.abc import Iterable, Iterator
from os import PathLike
from pathlib import Path
from typing import Any

import tomli_w

from tricomi_core.cases.axes import Axis, first_valid, read_axis
from tricomi_core.cases.case import Case
from tricomi_core.cases.fields import GROUPS, field_named, read_number
from tricomi_core.cases.method import Method
from tricomi_core.cases.problem import Problem
from tricomi_core.cases.text_files import read_bytes, text_of
from tricomi_core.failures import InputError, quoted
from tricomi_core.formulas.tables import Table
from tricomi_core.output import write_file

FORMAT_VERSION = 1
_VERSION_KEYS = {"version", "format", "format_version", "format-version"}
_VARY = "vary"
_DEEPEST = 16
TEXT_OR_COMMENT = re.compile(
    r'"""(?:[^"\\]|\\.|"(?!""))*+"{0,5}|"(?:[^"\\\n]|\\.)*+"?'
    r"|'''(?:[^']|'(?!''))*+'{0,5}|'[^'\n]*+'?|#[^\n]*+",
    re.DOTALL,
)


def has_comments(content: bytes) -> bool:
    """Whether a TOML file holds any."""
    return any(found[0][0] == "#" for found in TEXT_OR_COMMENT.finditer(text_of(content, "")))


def _require_shallow(text: str, origin: str) -> None:
    """Refuse deep keys and brackets before tomllib, whose time and memory grow with the square of that."""
    bare = TEXT_OR_COMMENT.sub(lambda found: "\n" * found[0].count("\n"), text)
    brackets = dots = 0
    for sign in re.finditer(r"[][{}.=,\n]", bare):
        brackets += (sign[0] in "[{") - (sign[0] in "]}")
        dots = dots + 1 if sign[0] == "." else 0
        if max(brackets, dots) > _DEEPEST:
            line = 1 + bare.count("\n", 0, sign.start())
            raise InputError(
                f"{origin}: line {line} is nested more than {_DEEPEST} deep; write names such as p or let.k."
            )


def _remedy(line: str, complaint: str) -> str:
    if re.search(r"=\s*'[^']*\w'\s*\w", line) or re.search(r"=\s*'[^']*'[^'#,]*'[^']*$", line):
        return "an apostrophe ends text in single quotes, so put three on each side, as in '''it's'''"
    if "Unescaped" in complaint or "hex value" in complaint:
        return "in double quotes a backslash has a meaning, so use single quotes"
    quotes = 'with straight quotes round text and fractions, as in h = "1/8"'
    return f"write each name once, as name = value, {quotes}"


def read_toml(content: bytes, origin: str) -> dict[str, Any]:
    """The table in a file's bytes, however an editor encoded them."""
    text = text_of(content, origin)
    _require_shallow(text, origin)
    try:
        return tomllib.loads(text)
    except ValueError as error:
        place = re.search(r"line (\d+)", str(error))
        line = text.split("\n")[int(place[1]) - 1] if place else text.rstrip().rpartition("\n")[2]
        remedy = _remedy(line, str(error))
        raise InputError(f"{origin}: {quoted(line)} is not valid TOML ({error}); {remedy}.") from None


def require_known_version(value: object, origin: str) -> None:
    """Refuse a file whose format this release does not read."""
    if read_number(f"{origin}: version", value) != FORMAT_VERSION:
        raise InputError(
            f"{origin}: it has format version {quoted(value)} and this release reads {FORMAT_VERSION}; "
            "update Tricomi Explorer."
        )


def _axes_in(name: str, value: object) -> Iterator[Axis]:
    """The axes under a key such as vary, vary.h or vary.let.k."""
    if isinstance(value, dict):
        for key, inner in value.items():
            yield from _axes_in(f"{name}.{key}", inner)
    elif name.lower() == _VARY:
        raise InputError(f'{_VARY}: it names no field; write vary.h = "1/4,1/8,1/16".')
    else:
        yield read_axis(name.partition(".")[2], value)


def parse_study(content: bytes, origin: str) -> tuple[Case, list[Axis]]:
    """The case in a file's bytes, and its axes if it has any. `origin` names the file in messages."""
    table = read_toml(content, origin)
    if not table:
        raise InputError(f"{origin}: it is empty; write at least one line, such as p = 3.")
    for key in [key for key in table if key.strip().lower() in _VERSION_KEYS]:
        require_known_version(table.pop(key), origin)
    values: dict[str, object] = {}
    axes: list[Axis] = []
    try:
        for key, value in table.items():
            if key.strip().lower().partition(".")[0] == _VARY:
                axes += _axes_in(key.strip(), value)
                continue
            if key.strip().lower() in {*GROUPS, *GROUPS.values()}:
                values[key.strip().lower()] = value
                continue
            if isinstance(value, dict):
                raise InputError(f"a case file is flat; remove the heading {quoted(key)}.")
            name = field_named(key).name
            if name in values:
                raise InputError(f"{name} is given twice; keep one.")
            values[name] = value
        for name in (axis.name for axis in axes if sum(axis.name == other.name for other in axes) > 1):
            raise InputError(f"{name}: it is varied twice; keep one of the two.")
        return first_valid(values, axes), axes
    except InputError as error:
        raise InputError(f"{origin}: {error}") from None


def case_text(case: Case, axes: Iterable[Axis] = ()) -> str:
    """A case as TOML. Every field is written, so that the file means the same if a default ever changes."""
    varied = {f"{_VARY}.{axis.name}": axis.text for axis in axes}
    values, lines = {"version": FORMAT_VERSION, **varied, **case.values()}, []
    for name, value in sorted(values.items(), key=lambda item: isinstance(item[1], Table)):
        group, dot, own = name.rpartition(".")
        stored = (
            str(value).replace(",", ", ").replace(";", "\n") + "\n" if isinstance(value, Table) else value
        )
        lines.append(group + dot + tomli_w.dumps({own: stored}, multiline_strings=True))
    return "".join(lines)


def load_study(path: str | PathLike[str]) -> tuple[Case, list[Axis]]:
    return parse_study(read_bytes(Path(path)), str(path))


def load_case(path: str | PathLike[str]) -> tuple[Problem, Method]:
    """The problem and the method in a case file, without the axes of any study that it holds.

    path: a TOML file, such as `save_case` writes. `InputError` says why one cannot be read.
    """
    return load_study(path)[0]


def save_case(path: str | PathLike[str], problem: Problem, method: Method | None = None) -> None:
    """Write a case file, which `load_case`, `tricomi` and the dashboard open.

    path: the TOML file to write.
    problem: the equation, its domain and its data.
    method: how it is solved; by default `Method()`.
    """
    write_file(Path(path), case_text(Case.from_arguments(problem, method)).encode())
