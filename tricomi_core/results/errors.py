"""The error figures of a solve."""

import math
from collections.abc import Mapping, Sequence
from dataclasses import dataclass, fields, replace
from typing import NamedTuple

import numpy as np

from tricomi_core.arrays import Flags, Floats
from tricomi_core.dg.method import squared_norms
from tricomi_core.dg.parameters import Parameters
from tricomi_core.meshes.triangulation import Triangulation
from tricomi_core.results.norms import Squares


@dataclass(frozen=True)
class Errors:
    """Norms of u − u_h; None where one is undefined.

    `h1` is the full broken H¹ norm. `jump`, `energy` and `residual` are the paper's |·|_J, |||·|||
    and |||·|||_L, or with graded corners their weighted forms.
    A relative error is divided by the same norm of u on the same region.
    """

    l2: float | None = None
    l2_elliptic: float | None = None
    l2_hyperbolic: float | None = None
    h1: float | None = None
    h1_elliptic: float | None = None
    h1_hyperbolic: float | None = None
    jump: float | None = None
    energy: float | None = None
    residual: float | None = None
    l2_relative: float | None = None
    l2_elliptic_relative: float | None = None
    l2_hyperbolic_relative: float | None = None
    h1_relative: float | None = None
    h1_elliptic_relative: float | None = None
    h1_hyperbolic_relative: float | None = None


class Verdict(NamedTuple):
    """One solution's error figures, and how far they can be trusted."""

    errors: Errors
    unsettled: tuple[str, ...] = ()
    status: str = "ok"
    only_rounding: bool = False


class Accuracy(NamedTuple):
    """The relative L² error or its estimate, and how uncertain the reference of that estimate is."""

    error: float = math.inf
    doubt: float = 0.0


ERROR_NAMES = tuple(field.name for field in fields(Errors))
NORM_LABELS = {
    "l2": "L² error",
    "l2_elliptic": "L² error, elliptic part",
    "l2_hyperbolic": "L² error, hyperbolic part",
    "h1": "H¹ error",
    "h1_elliptic": "H¹ error, elliptic part",
    "h1_hyperbolic": "H¹ error, hyperbolic part",
    "energy": "Energy error",
    "jump": "Jump seminorm",
    "residual": "Residual norm",
}


def is_estimated(name: str) -> bool:
    """Whether a figure is an estimate where u is unknown. The jumps and the residual need only f and g."""
    return name in ERROR_NAMES and name not in {"jump", "residual"}


def norm_label(name: str, estimated: bool = False, weighted: bool = False) -> str:
    """A norm's name, which says if its figure is an estimate, and if it carries the corners' weights."""
    absolute = name.removesuffix("_relative")
    label = NORM_LABELS[name] if name == absolute else f"Relative {NORM_LABELS[absolute]}"
    if weighted and name in {"energy", "jump", "residual"}:
        label = f"Weighted {label.lower()}"
    return f"{label} (estimate)" if estimated and is_estimated(name) else label


def regional_norms(squares: Squares, elliptic: Flags) -> dict[str, Floats]:
    """The L² and H¹ norms (k,) of k functions: over the domain, and over each region."""
    regions = np.array([np.ones(len(elliptic)), elliptic, ~elliptic])
    values = regions @ squares.value
    parts = {"l2": values, "h1": values + regions @ squares.gradient}
    return {
        name + region: np.sqrt(total)
        for name, totals in parts.items()
        for region, total in zip(("", "_elliptic", "_hyperbolic"), totals, strict=True)
    }


def all_norms(squares: Squares, elliptic: Flags, parameters: Sequence[Parameters]) -> dict[str, Floats]:
    """Each norm for each of k functions. On a plain mesh with δ ≤ 0 the energy norm is NaN."""
    of_terms = {term: part.sum(axis=0) for term, part in squares.terms.items()}
    papers = squared_norms(of_terms, squares.energy_gradient.sum(axis=0), squares.weighted, parameters)
    return regional_norms(squares, elliptic) | {name: np.sqrt(square) for name, square in papers.items()}


def without_reference(errors: Errors) -> Errors:
    """The figures that are exact even where u is unknown. The jumps and the residual need only f and g."""
    return replace(Errors(), jump=errors.jump, residual=errors.residual)


def error_indicators(mesh: Triangulation, by_element: Mapping[str, Floats]) -> Floats:
    """Each element's squared share in causing the L² error, up to one factor, from its jumps and residual.

    The estimated error would not do: it travels along the characteristics, and shows where it arrives.
    """
    jumps, residuals = by_element["jump"], by_element["residual"]
    return np.asarray((jumps**2 + mesh.diameters * residuals**2) * mesh.diameters**2)
