"""The part of the roof on which a flux is given: K u_x n_x + u_y n_y + robin · u, in place of u."""

from functools import lru_cache
from typing import Any

import numpy as np
from numpy.typing import ArrayLike

from tricomi_core.arrays import Flags, Floats
from tricomi_core.equation import Differentiable
from tricomi_core.failures import InputError
from tricomi_core.formulas import Formula, read_formula
from tricomi_core.geometry.boundary import Piece
from tricomi_core.geometry.domain import Domain
from tricomi_core.geometry.seams import MOST_SEAMS, Seams, seams_of
from tricomi_core.geometry.sides import with_named_sides

_STEEPEST = 0.9  # right angles, for the roof's left end under a flux


@lru_cache(maxsize=32)
def _on_the_roof(domain: Domain, text: str | None) -> Formula:
    tree = read_formula(text or "0", "xy", domain.definition.constants).tree
    return domain.frame.inside(Formula(with_named_sides(domain, tree)))


def _indicator(domain: Domain) -> Formula:
    return _on_the_roof(domain, domain.definition.flux_on)


def has_flux(domain: Domain, x: ArrayLike, y: ArrayLike) -> Flags:
    """Whether the flux is given at some points of the boundary."""
    return np.asarray((_indicator(domain)(x, y) != 0) & np.greater(y, 0))


@lru_cache(maxsize=32)
def junctions(domain: Domain) -> Seams:
    """The points at which a flux meets values of u."""
    seams = seams_of(domain, _indicator(domain), Piece.ROOF) if domain.definition.flux_on else ()
    return tuple(seam.as_junction() for seam in seams if seam.is_jump)


def flux_at_end(domain: Domain, side: int) -> bool:
    """Whether the flux reaches the left (−1) or the right (1) end of the roof."""
    return bool(has_flux(domain, *domain.boundary[Piece.ROOF].at(np.array(0.5 + side * (0.5 - 1e-7)))))


def require_fair_flux(domain: Domain) -> None:
    if not domain.definition.flux_on:
        return
    values = _indicator(domain)(*domain.boundary[Piece.ROOF].at(np.linspace(0, 1, 1000)[1:-1]))
    if not np.isin(values, (0, 1)).all():
        raise InputError("flux_on: it is not a condition; write a comparison, such as x > 0.")
    if len(junctions(domain)) > MOST_SEAMS:
        raise InputError(
            f"flux_on: it turns on or off {len(junctions(domain))} times; at most {MOST_SEAMS} are treated."
        )
    if flux_at_end(domain, -1) and domain.steepness(-1) > _STEEPEST:
        frame = domain.frame
        raise InputError(
            f"flux_on: a flux may not reach {frame.end(-1)}, where this roof is vertical or nearly so. u "
            "would be singular along all of Γ1, and come out wrong; give u near that end, as by "
            f"flux_on = x > {frame.x(-0.5):.6g}."
        )


def flux_unit(domain: Domain, normals: Floats) -> Floats:
    """The flux through the scaled boundary, with these normals (…, 2), for a flux of 1 through the user's."""
    frame = domain.frame
    return np.asarray(
        frame.stretch * np.hypot(frame.height * normals[..., 0], frame.half_width * normals[..., 1])
    )


def robin_trace(domain: Domain, u: Differentiable, normals: Floats) -> Any:
    """K u_x n_x + u_y n_y + robin · u, in the scaled coordinates. The normals (…, 2) broadcast with u."""
    robin = _on_the_roof(domain, domain.definition.robin)
    flux = domain.equation.flux(u, np.moveaxis(normals, -1, 0))
    return flux + flux_unit(domain, normals) * u.coefficient(robin) * u.derivative(0, 0)
