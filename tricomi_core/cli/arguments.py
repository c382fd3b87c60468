"""The command line's grammar. The flags of a case derive from the table of fields."""

import argparse
import sys
from collections.abc import Sequence
from contextlib import suppress
from pathlib import Path
from typing import Any, NoReturn

from tricomi_core.cases import Case
from tricomi_core.cases.axes import read_axis, reading_of_range
from tricomi_core.cases.case import overridden
from tricomi_core.cases.constants import Constants, Tables
from tricomi_core.cases.fields import (
    FIELDS,
    LET,
    ChoiceField,
    Field,
    NumberField,
    read_number,
    read_point,
    spelled,
)
from tricomi_core.cases.files import has_comments, load_case
from tricomi_core.cases.posed import unused_tables
from tricomi_core.cases.table_reader import file_and_choice
from tricomi_core.cases.text_files import read_bytes
from tricomi_core.cli.printing import tell
from tricomi_core.failures import InputError, quoted, suggestion
from tricomi_core.geometry.roof import HIGHEST, LOWEST, SCALED_ROOFS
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
        "FILE#x,Cp, FILE#zone2 and FILE#upper choose a part of it"
    )
    group.add_argument("--table", action="append", default=[], metavar="NAME=FILE", help=table)
    measure = 'a number to compute from the solution, such as centre="u(0, 0)"; repeat it for several'
    group.add_argument("--measure", action="append", default=[], metavar="NAME=FORMULA", help=measure)


def add_workers(parser: Parser, workers: str = "number of local worker processes") -> None:
    parser.add_argument("--workers", type=int, metavar="N", help=workers)
    parser.add_argument("--scheduler", metavar="ADDRESS", help="run studies on this Dask scheduler")


def tricomi_parser() -> Parser:
    parser = Parser(prog="tricomi", description="Solve K(y) u_xx + u_yy = f by discontinuous Galerkin.")
    parser.add_version()
    commands = parser.add_subparsers(dest="command", required=True)
    parser.commands = {
        name: commands.add_parser(name, help=purpose, description=purpose)
        for name, purpose in {
            "solve": "solve one case and print its errors",
            "sweep": "solve every combination of the varied fields and print a CSV table",
            "animate": "solve over one or two varied fields and write a page with sliders, or a GIF",
            "check": "say whether the theory covers a case",
            "reproduce": "run the paper's experiments and judge its claims",
        }.items()
    }
    solve, sweep, animate, check, reproduce = parser.commands.values()
    for command in (solve, sweep, animate, check):
        _add_case(command)
    for command in (solve, check):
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
    solve.add_argument("--out", action="append", default=[], type=Path, metavar="FILE", help=formats)
    values = "a list such as p=2,3,4, or a range such as gamma1=1e-5:1e5:30:log"
    for command in (sweep, animate):
        command.add_argument("--vary", action="append", required=True, metavar="NAME=VALUES", help=values)
    sweep.add_argument("--out", type=Path, metavar="FILE.csv", help="write the table here")
    sweep.add_argument(
        "--all-columns", action="store_true", help="add the other errors, elements and seconds"
    )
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


def varied_from(arguments: argparse.Namespace) -> dict[str, str]:
    vary: dict[str, str] = {}
    for specification in arguments.vary:
        name, equals, values = specification.partition("=")
        if not equals:
            raise InputError(
                f"vary: {quoted(specification)} has no values; write NAME=VALUES, as in p=2,3,4."
            )
        if name in vary:
            raise InputError(f"vary: {quoted(name)} is varied twice; keep one of the two.")
        vary[name] = values
        tell(filter(None, [reading_of_range(name, values)]), "note: ")
    return vary


def require_not_input(out: Path, arguments: argparse.Namespace, is_case: bool = False) -> None:
    """Refuse to write over the command's input. A case may replace its own file, if no comment is lost."""
    inputs = {file_and_choice(flag.partition("=")[2])[0]: "a table" for flag in arguments.table}
    if arguments.case and not (is_case and not has_comments(read_bytes(Path(arguments.case)))):
        inputs[Path(arguments.case)] = "the case" + ", with comments," * is_case
    for path, content in inputs.items():
        with suppress(OSError):  # one of them is no file
            if out.is_file() and out.samefile(path):
                raise InputError(f"out: {out} holds {content} that this command reads; choose another name.")


def _tables(flags: list[str]) -> Tables:
    files: dict[str, str] = {}
    for flag in flags:
        name, equals, file = flag.partition("=")
        if not equals:
            raise InputError(f"table: {quoted(flag)} has no name; give one, as in wall=wall.csv.")
        if name in files:
            raise InputError(f"table: {quoted(name)} is given twice; keep one.")
        files[name] = file
    return Tables(files)


def _first_valid(stored: dict[str, Any], given: dict[str, Any], vary: list[str]) -> Case:
    """A constant that is varied needs no value of its own. It starts at its first, middle or last."""
    varied = [text.partition("=") for text in vary if text.lower().startswith(LET)]
    axes = {name: read_axis(name, values).values for name, equals, values in varied if equals}
    refusals = []
    for share in (0, 0.5, 1):
        start = {name: values[round(share * (len(values) - 1))] for name, values in axes.items()}
        try:
            return Case.of(overridden(stored, start | given))
        except InputError as refusal:
            refusals.append(refusal)
            if not axes:
                break
    raise refusals[0]


def case_from(arguments: argparse.Namespace) -> Case:
    """The case that a file and the flags give together. It warns of flags that have no effect."""
    stored = Case(*load_case(arguments.case)).values() if arguments.case else {}
    flags = {name: value for name in FIELDS if (value := getattr(arguments, name)) is not None}
    constants = Constants(",".join(arguments.let))
    tables = _tables(arguments.table)
    named = {"let": constants, "tables": tables, "measure": arguments.measure}
    case = _first_valid(stored, flags | named, getattr(arguments, "vary", []))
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
