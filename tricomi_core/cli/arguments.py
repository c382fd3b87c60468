"""The command line's grammar. The flags of a case derive from the table of fields."""

import argparse
import sys
from collections.abc import Sequence
from contextlib import suppress
from pathlib import Path
from typing import Any, NoReturn

from tricomi_core.cases import Case
from tricomi_core.cases.axes import Axis, first_valid, read_axis, reading_of_range
from tricomi_core.cases.case import overridden
from tricomi_core.cases.constants import Constants, Tables
from tricomi_core.cases.fields import (
    FIELDS,
    LET,
    ChoiceField,
    Field,
    NumberField,
    Value,
    members,
    read_number,
    read_point,
    spelled,
)
from tricomi_core.cases.files import has_comments, load_study
from tricomi_core.cases.posed import unused_tables
from tricomi_core.cases.table_reader import file_and_choice
from tricomi_core.cases.text_files import read_bytes
from tricomi_core.cli.printing import tell
from tricomi_core.failures import InputError, quoted, suggestion
from tricomi_core.geometry.roof import HIGHEST, LOWEST, SCALED_ROOFS
from tricomi_core.output import require_writable
from tricomi_core.version import __version__


class Parser(argparse.ArgumentParser):
    """A parser that reports a mistake in one sentence, and takes a value such as that of --at -0.5,0."""

    def __init__(self, **options: Any) -> None:
        self.commands: dict[str, Parser] = {}
        super().__init__(allow_abbrev=False, **options)

    def error(self, message: str) -> NoReturn:
        raise InputError(f"{message}; see {self.prog} --help.")

    def add_version(self) -> None:
        self.add_argument("--version", action="version", version=f"Tricomi Explorer {__version__}")

    def read(self, argv: Sequence[str] | None) -> argparse.Namespace:
        pending = list(sys.argv[1:] if argv is None else argv)
        parser = self.commands.get(pending[0] if pending else "", self)
        actions = parser._option_string_actions
        words = []
        while pending:
            word = pending.pop(0)
            flag, equals, value = word.partition("=")
            if flag.startswith("--") and flag.replace("_", "-") in actions:
                flag = flag.replace("_", "-")
                word = flag + equals + value
            if flag.startswith("--") and flag != "--" and flag not in actions:
                remedy = suggestion(flag, actions, f"see {parser.prog} --help")
                raise InputError(f"{quoted(flag)} is not a known option; {remedy}.")
            takes_next = (
                word in actions and actions[word].nargs != 0 and pending and pending[0] not in actions
            )
            words.append(f"{word}={pending.pop(0)}" if takes_next else word)
            if words[-1].endswith("=--"):  # argparse would turn this value into an empty list
                self.error(f"argument {flag}: expected one argument")
        return self.parse_args(words)


def positive(text: str) -> float:
    """A flag's positive number, which may be a formula such as 1/2."""
    try:
        if (number := read_number("", text)) > 0:
            return number
    except InputError:
        pass
    raise argparse.ArgumentTypeError(f"{quoted(text)} is not a positive number")


def _field_help(field: Field) -> str:
    allowed = ""
    if isinstance(field, NumberField) and field.name == "d":
        allowed = f" From {LOWEST} to {HIGHEST:g} on the default base."
    elif isinstance(field, NumberField):
        allowed = f" From {field.limits[0]:g} to {field.limits[1]:g}."
    elif isinstance(field, ChoiceField):
        allowed = f" One of {', '.join(field.options)}."
    return field.help + allowed + ("" if field.default is None else f" Default: {spelled(field.default)}.")


def _add_case(parser: Parser) -> None:
    parser.add_argument("case", nargs="?", metavar="CASE.toml", help="a case file; flags override it")
    group = parser.add_argument_group("the case")
    for name, field in FIELDS.items():
        group.add_argument(f"--{name.replace('_', '-')}", metavar="VALUE", help=_field_help(field))
    constant = "a named constant for every formula, such as k=3; repeat it for several"
    group.add_argument("--let", action="append", default=[], metavar="NAME=VALUE", help=constant)
    table = (
        "a file of two columns, as a function for every formula, such as wall=wall.csv for wall(x); "
        "it may have a column sigma, or x, y and a value for w(x, y); "
        "FILE#x,Cp, FILE#zone2 and FILE#upper choose a part of it"
    )
    group.add_argument("--table", action="append", default=[], metavar="NAME=FILE", help=table)
    measure = 'a number to compute from the solution, such as centre="u(0, 0)"; repeat it for several'
    group.add_argument("--measure", action="append", default=[], metavar="NAME=FORMULA", help=measure)


def add_workers(parser: Parser, workers: str = "number of local worker processes") -> None:
    parser.add_argument("--workers", type=int, metavar="N", help=workers)
    parser.add_argument("--scheduler", metavar="ADDRESS", help="run studies on this Dask scheduler")


def _add_sweeps_results(sweep: Parser) -> None:
    group = sweep.add_argument_group("the results")
    formats = "write a csv, json, md or tex table, a png, svg or pdf figure, or the study as toml; repeat it"
    group.add_argument("--out", action="append", default=[], type=Path, metavar="FILE", help=formats)
    columns = {
        "all-columns": "the other errors, elements and seconds",
        "rates": "NAME_rate beside each norm: its rate along h, or else its exponential rate along p",
        "condition": "the condition number of the matrix",
        "coercivity": "the measured coercivity constant",
        "multiplier": "admissible, delta and gamma_star",
        "time": "total_seconds, the time of each case when solved on its own",
    }
    for flag, added in columns.items():
        group.add_argument(f"--{flag}", action="store_true", help=f"add {added}")
    shown = "the columns of a figure or a printed table, such as l2,energy"
    group.add_argument("--show", metavar="NAMES", help=shown)
    across = "the column along a figure's horizontal axis, such as ndof or total_seconds"
    group.add_argument("--against", metavar="NAME", help=across)


def _add_question(find: Parser) -> None:
    group = find.add_argument_group("what is free, and what is wanted")
    free = "a field or constant with its bounds, such as let.angle=10:90; up to four"
    group.add_argument("--free", action="append", default=[], metavar="NAME=LOW:HIGH", help=free)
    goal = 'a value for a measure, such as Cd=0.9 or "u(0, 0)=-0.3"; repeat it for several'
    group.add_argument("--goal", action="append", default=[], metavar="NAME=VALUE", help=goal)
    group.add_argument("--minimise", "--minimize", metavar="NAME", help="make this measure or norm least")
    group.add_argument("--maximise", "--maximize", metavar="NAME", help="make this measure largest")
    group.add_argument(
        "--data", metavar="FILE", help="fit the readings in the columns x, y, u and perhaps sigma"
    )


def tricomi_parser() -> Parser:
    parser = Parser(prog="tricomi", description="Solve K(y) u_xx + u_yy = f by discontinuous Galerkin.")
    parser.add_version()
    commands = parser.add_subparsers(dest="command", required=True)
    parser.commands = {
        name: commands.add_parser(name, help=purpose, description=purpose)
        for name, purpose in {
            "solve": "solve one case and print its errors",
            "sweep": "solve every combination of the varied fields, for a table or a figure",
            "animate": "solve over one or two varied fields and write a page with sliders, or a GIF",
            "find": "find the values of some fields that meet goals, are best, or fit readings",
            "check": "say whether the theory covers a case",
            "reproduce": "run the paper's experiments and judge its claims",
        }.items()
    }
    solve, sweep, animate, find, check, reproduce = parser.commands.values()
    for command in (solve, sweep, animate, find, check):
        _add_case(command)
    for command in (solve, find, check):
        command.add_argument("--json", action="store_true", help="print one JSON object")
    add_workers(animate)
    for command in (sweep, reproduce):
        add_workers(command)
        command.add_argument("--no-cache", action="store_true", help="neither read nor write the disk cache")
    for command in parser.commands.values():
        command.add_argument(
            "--memory-gb", type=positive, metavar="GB", help="refuse larger cases (default 6)"
        )

    points = {
        solve: "also print u_h at this point",
        sweep: "add u_h at this point, as the measure at1, at2, …",
    }
    for command, purpose in points.items():
        command.add_argument("--at", action="append", default=[], metavar="X,Y", help=purpose)
    formats = "write a png, svg, pdf, csv, npz, vtu, toml, py, html or json file"
    for command in (solve, find):
        command.add_argument("--out", action="append", default=[], type=Path, metavar="FILE", help=formats)
    _add_question(find)
    values = "a list such as p=2,3,4, or a range such as gamma1=1e-5:1e5:30:log"
    for command in (sweep, animate):
        command.add_argument("--vary", action="append", default=[], metavar="NAME=VALUES", help=values)
    _add_sweeps_results(sweep)
    for command in (solve, sweep, find):
        command.add_argument("--no-caption", action="store_true", help="leave the caption off what is saved")
    animate.add_argument("--out", type=Path, required=True, metavar="FILE", help="an .html or a .gif file")
    fields = "up to three, such as solution,log-error,gradient (default solution,error)"
    animate.add_argument("--fields", metavar="NAMES", help=fields)
    overlays = "some of boundary, axis, mesh, characteristics, traced and contours (default boundary,axis)"
    animate.add_argument("--overlays", metavar="NAMES", help=overlays)
    animate.add_argument("--rescale", action="store_true", help="fit the colours and the axes to each frame")
    check.add_argument("--best", action="store_true", help="check the best multiplier for this K and roof")
    check.add_argument("--coercivity", action="store_true", help="also measure the coercivity constant")
    reproduce.add_argument("--out", type=Path, required=True, metavar="FOLDER", help="write everything here")
    reproduce.add_argument("--quick", action="store_true", help="use small sizes, to try the command")
    return parser


def points_from(arguments: argparse.Namespace) -> list[tuple[float, float]]:
    return [read_point("at", text) for text in arguments.at]


def named_texts(flag: str, given: list[str], example: str) -> dict[str, str]:
    """What a flag that takes NAME=TEXT was given, by name."""
    texts: dict[str, str] = {}
    # A goal's measure may hold comparisons, and a file's name any sign.
    for name, equals, text in (
        each.rpartition("=") if flag == "goal" else each.partition("=") for each in given
    ):
        if not equals:
            lacking = {"table": "name", "vary": "values", "free": "bounds", "goal": "value"}[flag]
            raise InputError(f"{flag}: {quoted(name or text)} has no {lacking}; write it as in {example}.")
        if name in texts:
            raise InputError(f"{flag}: {quoted(name)} is given twice; keep one.")
        texts[name] = text
    return texts


def _stored(arguments: argparse.Namespace) -> tuple[dict[str, Value], list[Axis]]:
    case, axes = load_study(arguments.case) if arguments.case else (None, [])
    return case.values() if case else {}, axes


def study_from(arguments: argparse.Namespace) -> tuple[Case, dict[str, str]]:
    """The case and what to vary. A flag for a field takes the place of the file's axis for it."""
    typed = [read_axis(*each) for each in named_texts("vary", arguments.vary, "p=2,3,4").items()]
    fixed = {name for name in FIELDS if getattr(arguments, name) is not None}
    fixed |= {LET + name for name in Constants(",".join(arguments.let))}
    stored = [axis for axis in _stored(arguments)[1] if fixed.isdisjoint({axis.name, *members(axis.name)})]
    axes = {axis.name: axis for axis in (*stored, *typed)}
    if len({axis.name for axis in typed}) < len(typed):
        raise InputError("vary: a field is varied twice; keep one of the two.")
    if not axes:
        raise InputError('vary: nothing is varied; give --vary p=2,3,4, or vary.p = "2,3,4" in a case file.')
    tell(filter(None, (reading_of_range(name, axis.text) for name, axis in axes.items())), "note: ")
    return case_from(arguments, typed), {name: axis.text for name, axis in axes.items()}


def require_not_input(out: Path, arguments: argparse.Namespace, is_case: bool = False) -> None:
    """Refuse to write over the command's input. A case may replace its own file, if nothing is lost."""
    inputs = {file_and_choice(flag.partition("=")[2])[0]: "a table" for flag in arguments.table}
    if data := getattr(arguments, "data", None):
        inputs[file_and_choice(data)[0]] = "the readings"
    if arguments.case:
        has_axes = arguments.command != "sweep" and _stored(arguments)[1]
        lost = "comments" if has_comments(read_bytes(Path(arguments.case))) else "axes" if has_axes else ""
        if lost or not is_case:
            inputs[Path(arguments.case)] = f"the case, with {lost}," if is_case else "the case"
    for path, content in inputs.items():
        with suppress(OSError):  # one of them is no file
            if out.is_file() and out.samefile(path):
                raise InputError(f"out: {out} holds {content} that this command reads; choose another name.")


def require_solutions_files(arguments: argparse.Namespace) -> None:
    """Refuse, before any solve, a file that a solution cannot be written to."""
    for path in arguments.out:
        from tricomi_core.exports.formats import format_of  # Matplotlib is slow to load

        require_not_input(path, arguments, is_case=format_of(path) == "toml")
        require_writable(path)


def case_from(arguments: argparse.Namespace, axes: Sequence[Axis] = ()) -> Case:
    """The case that a file and the flags give together. It warns of flags that have no effect."""
    flags = {name: value for name in FIELDS if (value := getattr(arguments, name)) is not None}
    constants = Constants(",".join(arguments.let))
    tables = Tables(named_texts("table", arguments.table, "wall=wall.csv"))
    named = {"let": constants, "tables": tables, "measure": arguments.measure}
    case = first_valid(overridden(_stored(arguments)[0], flags | named), axes)
    tell(
        f"table {name} has no effect, as no formula uses it."
        for name in unused_tables(case.problem) & {*tables}
    )
    tell(
        f"let {name} has no effect, as no formula uses it."
        for name in constants
        if name not in case.problem.constants
    )
    if "d" in flags and case.problem.roof not in SCALED_ROOFS:
        tell(["d has no effect, as this roof sets its own height."])
    return case
