"""Which of a problem's data a mesh does not resolve, and what to tell of an estimate that is large."""

from functools import lru_cache
from typing import NamedTuple

import numpy as np

from tricomi_core.arrays import Floats
from tricomi_core.cases import Case, Method, Problem
from tricomi_core.cases.case import is_graded
from tricomi_core.cases.readers import (
    boundary_fields,
    coefficients,
    data_seams,
    domain,
    scaled_formula,
    treated_seams,
)
from tricomi_core.dg.assembly import Tabulation
from tricomi_core.dg.data import sample, source_name
from tricomi_core.dg.discretisation import Operator, Setting
from tricomi_core.findings import Finding, Kind, Remedy
from tricomi_core.formulas.tree import is_constant
from tricomi_core.geometry.boundary import Piece
from tricomi_core.geometry.spots import Spot, bulk_of, spots_of
from tricomi_core.meshes.triangulation import Triangulation
from tricomi_core.theory.boundary_data import disagreements
from tricomi_core.theory.choice import parameters_of

_SEEN = 2.5  # times p: the most widths of a peak that an element may span, for its points to meet the peak
_NEGLIGIBLE = 1e-5  # of the data's mass, for a peak. With `tol` it is a tenth of that.
_COARSE_SOURCE, _COARSE_DATA = 0.02, 0.003  # of their norm, for what no polynomial on the elements follows
_GLIMPSED = 0.3  # the same share, from which not even a small estimate is believed
_NOTABLE, _LARGE = 1e-3, 0.1  # relative errors: worth a look at the data, and worth a warning in any case


class Peak(NamedTuple):
    """A narrow peak of one of the data, with its share of all their mass."""

    field: str
    spot: Spot
    share: float


@lru_cache(maxsize=256)
def _peaks(problem: Problem) -> list[Peak]:
    shape, given = domain(problem), {} if problem.exact else boundary_fields(problem)
    places = [(source_name(problem), None), *((name, at) for name, own in given.items() for at in own)]
    places += [("flux0", Piece.ROOF)] if problem.flux0 else []
    data = [(name, scaled_formula(problem, name), piece) for name, piece in places]
    found = [(name, spot) for name, own, at in data if own.steep_parts() for spot in spots_of(shape, own, at)]
    bulks = [bulk_of(shape, own, at) for _, own, at in data] if found else []
    total = sum([*bulks, *(spot.mass for _, spot in found)])
    # A coefficient's peak changes u by about its own mass, in the scaled coordinates.
    of_coefficients = [
        Peak(name, spot, spot.mass)
        for name, own in coefficients(problem)
        if own.steep_parts()
        for spot in spots_of(shape, own, Piece.ROOF if name == "robin" else None)
    ]
    return [Peak(name, spot, spot.mass / total) for name, spot in found if total > 0] + of_coefficients


def missed_peaks(problem: Problem, mesh: Triangulation, p: int, tol: float | None = None) -> list[Peak]:
    """The peaks that matter, and are too narrow for a mesh's points of quadrature."""

    def is_missed(spot: Spot) -> bool:
        apart = np.hypot(*(mesh.centres - spot[:2]).T) / mesh.diameters
        return bool(mesh.diameters[apart.argmin()] > _SEEN * p * spot.width)

    least = min(_NEGLIGIBLE, tol / 10 if tol else 1)
    return [peak for peak in _peaks(problem.unmeasured) if peak.share > least and is_missed(peak.spot)]


def peak_finding(problem: Problem, peak: Peak, remedy: Remedy | None = None) -> Finding:
    frame, spot = domain(problem).frame, peak.spot
    place, width = (
        frame.place(round(spot.x, 2), round(spot.y, 2)),
        float(f"{spot.width * frame.half_width:.0e}"),
    )
    return Finding(Kind.MISSED_PEAK, remedy, field=peak.field, place=place, width=width)


def _unfollowed(basis: Floats, values: Floats) -> float:
    """The share of some values (cells, q) that no sum of a basis (cells, q, size) follows."""
    Q = np.linalg.qr(basis)[0]
    values = values / (np.abs(values).max(initial=0) or 1)
    rest = values - (Q @ (Q.mT @ values[..., None]))[..., 0]
    return float(np.linalg.norm(rest) / (np.linalg.norm(values) or 1))


def _unfollowed_source(tabulation: Tabulation, f: Floats) -> float:
    return _unfollowed(tabulation.monomials, tabulation.root * f)


def _coarse_data(problem: Problem, tabulation: Tabulation) -> list[str]:
    """The fields whose values jump or turn within the elements more than a polynomial can."""
    samples, rule = sample([problem], tabulation), tabulation.dirichlet
    shares = {"source": _unfollowed_source(tabulation, samples.f[0])}
    legendre = np.polynomial.legendre
    along = legendre.legvander(legendre.leggauss(rule.weights.shape[1])[0], tabulation.p)
    for name, pieces in boundary_fields(problem).items():
        own = np.logical_or.reduce([tabulation.mesh.dirichlet_on[piece] for piece in pieces])
        root = np.sqrt(rule.weights[own])  # there are none under a flux
        shares[name] = _unfollowed(root[..., None] * along, root * samples.g[0, own])
    return [
        name
        for name, share in shares.items()
        if share > (_COARSE_SOURCE if name == "source" else _COARSE_DATA)
    ]


def is_glimpsed(case: Case) -> bool:
    """Whether much of what a case's own mesh sees of its source is no polynomial on the elements."""
    if case.problem.exact or is_constant(scaled_formula(case.problem, "source").tree):
        return False
    tabulation = Operator(Setting.of(*case)).tabulation
    return _unfollowed_source(tabulation, sample([case.problem], tabulation).f[0]) > _GLIMPSED


def is_beyond_refining(problem: Problem) -> bool:
    """Whether another warning names a fault of the data that no mesh mends."""
    too_many = data_seams(problem) and not treated_seams(problem)
    return bool(problem.dirichlet2 or too_many or any(disagreements(problem)))


def remedy_of_method(case: Case) -> Remedy | None:
    """What in a method, and not in its mesh, may keep the error large."""
    if not is_graded(*case) and case.problem.exact is None:
        return Remedy.TRIANGLES if case.method.cells == "polygons" else Remedy.GRADING
    usual = parameters_of(case.problem, Method(corners=case.method.corners))
    return None if parameters_of(*case) == usual else Remedy.DEFAULTS


def estimate_findings(case: Case, setting: Setting, relative: float, settled: bool) -> list[Finding]:
    """What to say of a solve whose error is estimated as `relative`: the data at fault, and the remedy."""
    problem = case.problem
    if is_beyond_refining(problem):
        remedy = None
    elif data_seams(problem) and not setting.graded:
        remedy = remedy_of_method(case)
    else:
        is_suspect = relative > _NOTABLE or not settled or scaled_formula(problem, "source").switches()
        if coarse := _coarse_data(problem, Operator(setting).tabulation) if is_suspect else []:
            kind = Kind.COARSE_DATA if settled else Kind.COARSE_AND_UNSETTLED
            return [Finding(kind, Remedy.TOLERANCE, field=name) for name in coarse]
        remedy = remedy_of_method(case) or Remedy.TOLERANCE
    if not settled:
        return [Finding(Kind.UNSETTLED, remedy)]
    has_beams = any(seam.piece is Piece.ROOF for seam in setting.seams)  # which may be too narrow
    large = _LARGE / 10 if has_beams else _LARGE
    return [Finding(Kind.LARGE_ERROR, remedy, share=relative)] if relative > large else []
