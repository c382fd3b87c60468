"""The error figures of a solve."""

from collections.abc import Mapping, Sequence
from dataclasses import dataclass, fields, replace

import numpy as np

from tricomi_core.arrays import Flags, Floats
from tricomi_core.dg.norms import Squares


@dataclass(frozen=True)
class Errors:
    """Norms of u − u_h; None where one is undefined.

    `h1` is the full broken H¹ norm. `jump`, `energy` and `residual` are the paper's |·|_J, |||·|||
    and |||·|||_L. A relative error is divided by the same norm of u on the same region.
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


def regional_norms(squares: Squares, elliptic: Flags) -> dict[str, Floats]:
    regions = np.array([np.ones(len(elliptic)), elliptic, ~elliptic])
    values = regions @ squares.value
    parts = {"l2": values, "h1": values + regions @ squares.gradient}
    return {
        name + region: np.sqrt(total)
        for name, totals in parts.items()
        for region, total in zip(("", "_elliptic", "_hyperbolic"), totals, strict=True)
    }


def all_norms(squares: Squares, elliptic: Flags, weights: Sequence[Mapping[str, float]]) -> dict[str, Floats]:
    """Each norm for each of k functions. Where δ ≤ 0 the energy norm is NaN."""
    jump = sum(part.sum(axis=0) * [each[name] for each in weights] for name, part in squares.jumps.items())
    delta = np.array([each["delta"] if each["delta"] > 0 else np.nan for each in weights])
    return regional_norms(squares, elliptic) | {
        "jump": np.sqrt(jump),
        "energy": np.sqrt(delta * squares.gradient.sum(axis=0) + jump),
        "residual": np.sqrt(squares.equation.sum(axis=0) + jump),
    }


def errors_from(norms: Mapping[str, Floats], index: int, sizes: Mapping[str, float]) -> Errors:
    figures = {name: float(values[index]) for name, values in norms.items()}
    figures |= {f"{name}_relative": figures[name] / size for name, size in sizes.items() if size > 0}
    return Errors(**{name: value for name, value in figures.items() if np.isfinite(value)})


def without_reference(errors: Errors) -> Errors:
    """The jumps and the residual need only f and g, so they are exact even where u is unknown."""
    return replace(Errors(), jump=errors.jump, residual=errors.residual)
