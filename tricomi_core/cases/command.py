"""A case as a command line that bash, cmd and PowerShell all read alike.

The page cannot know its visitor's shell. Double quotes mean the same in each, unless they hold one of
a few signs. Only LaTeX has those, so such a formula is written out as plain text.
"""

import re
from collections.abc import Collection, Iterable

from tricomi_core.cases.case import Case
from tricomi_core.cases.fields import FORMULAS, SIZES, Value, members, spelled
from tricomi_core.cases.posed import formula, measure_of
from tricomi_core.formulas.printing import to_text
from tricomi_core.formulas.tables import Table

CASE_FILE = "tricomi.toml"  # as the page saves it
_BARE = re.compile(r"--[\w-]+|-[\d.e+-]+|\w[\w./:=+-]*", re.ASCII)
_READ_BY_A_SHELL = re.compile(r"""[$`"\\%!]""")


def _quoted(word: str) -> str:
    return word if _BARE.fullmatch(word) else f'"{word}"'


def vary_flag(name: str, values: Iterable[Value], typed_range: str) -> tuple[str, str]:
    """The words that vary a field: its range as typed, if there is one that is safe, or else its values."""
    is_safe = typed_range and not _READ_BY_A_SHELL.search(typed_range)
    return "--vary", f"{name}={typed_range if is_safe else ','.join(map(spelled, values))}"


def command_line(verb: str, case: Case, varied: Collection[str] = (), *more: str) -> str:
    """`tricomi VERB`, a flag for each field that is neither its default nor `varied`, and `more` words.

    Long tables are left to the case file.
    """
    settings = case.differences()
    if "gamma23" in settings and not set(members("gamma23")).isdisjoint(varied):
        settings |= dict.fromkeys(members("gamma23"), settings.pop("gamma23"))
    long = {name for name, value in settings.items() if isinstance(value, Table) and len(str(value)) > 300}
    words = ["tricomi", verb, *[CASE_FILE] * bool(long)]
    for name, value in settings.items():
        text = spelled(value)
        group, dot, own = name.partition(".")
        if name in (*FORMULAS, *SIZES) and _READ_BY_A_SHELL.search(text):
            text = to_text(formula(case.problem, name).tree)
        elif group == "measure" and _READ_BY_A_SHELL.search(text):
            text = to_text(measure_of(case.problem, text).tree)
        if name not in {*varied, *long}:
            words += [f"--{group}", f"{own}={text}"] if dot else [f"--{name.replace('_', '-')}", text]
    return " ".join(map(_quoted, [*words, *more]))
