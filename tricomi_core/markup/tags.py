"""Small pieces of HTML. Whatever is not `Markup` already is escaped, so typed text stays text."""

import html
import math
import re
from collections.abc import Iterable, Mapping, Sequence

from markupsafe import Markup

from tricomi_core.cases.fields import MEASURE
from tricomi_core.results.solution import Solution, best_errors, why_missing

# What is quoted, or follows "give", is to be typed, and stays as it is.
_PLAIN_SIGNS = re.compile(
    r"""(?P<typed>(?<!\w)'[^']*'|"[^"]*"|\b(?:give|such as) .*)"""
    r"|\bu_h\b|(?<![\w.])-?(?P<digits>\d(?:\.\d+)?)e(?P<power>[-+]\d+)|(?<=[ (])-(?=\d)"
)
_SUPERSCRIPTS = str.maketrans("-0123456789", "⁻⁰¹²³⁴⁵⁶⁷⁸⁹")


def _escaped(value: object) -> str:
    """`escape`, less the making of a `Markup` for each of a move's hundreds of pieces."""
    return value if isinstance(value, Markup) else html.escape(str(value))


def tag(element: str, *content: object, **attributes: object) -> Markup:
    """An HTML element, with its content and attributes escaped.

    `kind` is the class attribute, and an underscore in a name is a hyphen.
    """
    spelled = ""
    for name, value in attributes.items():
        spelled += f' {"class" if name == "kind" else name.replace("_", "-")}="{_escaped(value)}"'
    return Markup(f"<{element}{spelled}>{''.join(map(_escaped, content))}</{element}>")


def scientific(value: float | None, digits: int = 3) -> str:
    """A number as 1.23 × 10⁻⁴."""
    if value is None or value != value:
        return "undefined"
    if value == 0:
        return "0"
    leading, exponent = f"{value:.{digits - 1}e}".split("e")
    return leading if int(exponent) == 0 else f"{leading} × 10{str(int(exponent)).translate(_SUPERSCRIPTS)}"


def tolerance_text(tol: float) -> str:
    """A tolerance as 10⁻⁴ or 2.5 × 10⁻⁴."""
    return scientific(tol, len(f"{tol:.5e}".partition("e")[0].replace(".", "").rstrip("0"))).removeprefix(
        "1 × "
    )


def duration(seconds: float) -> str:
    """A time in its most fitting unit."""
    if seconds < 1:
        return f"{1000 * seconds:.0f} ms"
    if seconds < 90:
        return f"{seconds:.2g} s"
    return f"{seconds / 60:.0f} min" if seconds < 5400 else f"{seconds / 3600:.1f} h"


def figure(name: str, value: float | None, shown: str | None = None, digits: int = 3) -> Markup:
    """A number as it is shown, with its full value kept for scripts and tests."""
    return tag(
        "data", shown or scientific(value, digits), value="" if value is None else value, data_name=name
    )


def error_figure(solution: Solution, name: str) -> Markup:
    """One of a solution's errors or estimates, or why there is none."""
    value = getattr(best_errors(solution), name)
    return figure(name, value, why_missing(solution, name) if value is None else None)


def measure_figure(solution: Solution, name: str) -> Markup:
    """One of a solution's measures with its error, or a sign that it is still to come."""
    if solution.pending:
        return figure(MEASURE + name, None, "…")
    found = solution.measured[name]
    return figure(MEASURE + name, None if math.isnan(found.value) else found.value, found.text)


def table(header: Sequence[object], rows: Iterable[Sequence[object]], kind: str = "") -> Markup:
    """A table that scrolls. Each row's first cell is its heading."""
    head = tag("tr", *(tag("th", cell, scope="col") for cell in header))
    body = (tag("tr", tag("th", row[0], scope="row"), *(tag("td", cell) for cell in row[1:])) for row in rows)
    return tag(
        "div", tag("table", tag("thead", head), tag("tbody", *body)), kind=f"scroll {kind}", tabindex=0
    )


def alert(message: str, kind: str = "warning") -> Markup:
    return tag("p", message, kind=f"alert {kind}", role="alert" if kind == "error" else "status")


def _typographic(match: re.Match[str]) -> str:
    if match["power"]:
        digits = len(match["digits"].replace(".", ""))
        return scientific(float(match[0]), digits).replace("-", "−").replace("1 × 10", "10", digits == 1)
    return match[0] if match["typed"] else {"u_h": "uₕ", "-": "−"}[match[0]]


def warning(message: str) -> Markup:
    """One of the core's warnings, with the numbers and the u_h that it spells for a terminal typeset."""
    return alert(_PLAIN_SIGNS.sub(_typographic, message))


def keys(colours: Mapping[str, str]) -> list[Markup]:
    """A legend's entries."""
    return [tag("span", label, kind="key", style=f"--key:{colour}") for label, colour in colours.items()]


def progress(words: str, done: int, count: int, is_running: bool = True) -> Markup:
    """How far some work has come, with a bar while it goes on."""
    bar = tag("progress", value=done, max=count, aria_label="Progress") if is_running else ""
    return tag("p", bar, words, kind="progress", role="status")


def live(words: str) -> Markup:
    """Words that hold only where there is a server. A published page hides them."""
    return tag("span", words, kind="live")


def note(*content: object) -> Markup:
    return tag("p", *content, kind="note")
