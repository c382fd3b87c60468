"""A discontinuous Galerkin solver for K(y) u_xx + u_yy = f, elliptic above y = 0 and hyperbolic below.

Only the names in `__all__` are public.
"""

from importlib import import_module
from typing import TYPE_CHECKING

from tricomi_core.version import __version__ as __version__

if TYPE_CHECKING:
    from tricomi_core.animation.making import animate
    from tricomi_core.cases import Method, Problem
    from tricomi_core.cases.files import load_case, save_case
    from tricomi_core.exports.formats import export
    from tricomi_core.failures import InputError, SolveError
    from tricomi_core.goals.answers import find
    from tricomi_core.results.solution import Solution
    from tricomi_core.results.solving import solve
    from tricomi_core.studies.running import sweep
    from tricomi_core.theory.constants import check

__all__ = [
    "InputError",
    "Method",
    "Problem",
    "Solution",
    "SolveError",
    "animate",
    "check",
    "export",
    "find",
    "load_case",
    "save_case",
    "solve",
    "sweep",
]

# Loaded on first use: a worker starts in half the time without pandas and Matplotlib.
_HOMES = {
    "InputError": "failures",
    "Method": "cases",
    "Problem": "cases",
    "Solution": "exports.display",
    "SolveError": "failures",
    "animate": "animation.making",
    "check": "theory.constants",
    "export": "exports.formats",
    "find": "goals.answers",
    "load_case": "cases.files",
    "save_case": "cases.files",
    "solve": "exports.display",
    "sweep": "studies.running",
}


def __getattr__(name: str) -> object:
    if name not in _HOMES:
        raise AttributeError(f"module {__name__!r} has no attribute {name!r}")
    return getattr(import_module(f"{__name__}.{_HOMES[name]}"), name)


def __dir__() -> list[str]:
    return __all__
