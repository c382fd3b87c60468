"""Which of a problem's data a mesh does not resolve, and what to tell of an estimate that is large."""

from functools import lru_cache
from typing import NamedTuple

import numpy as np

from tricomi_core.arrays import Floats
from tricomi_core.cases import Case, Method, Problem
from tricomi_core.cases.case import is_graded
from tricomi_core.cases.readers import boundary_fields, data_seams, domain, scaled_formula, treated_seams
from tricomi_core.dg.assembly import Tables
from tricomi_core.dg.data import sample, source_name
from tricomi_core.dg.discretisation import Operator, Setting
from tricomi_core.formulas.tree import is_constant
from tricomi_core.geometry.spots import Spot, bulk_of, spots_of
from tricomi_core.meshes.triangulation import Triangulation
from tricomi_core.theory.boundary_data import disagreements
from tricomi_core.theory.choice import weights_of

OFFER = "set tol, and the mesh is refined until the error is below it"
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
    data = [(name, scaled_formula(problem, name), piece) for name, piece in places]
    found = [(name, spot) for name, own, at in data if own.steep_parts() for spot in spots_of(shape, own, at)]
    bulks = [bulk_of(shape, own, at) for _, own, at in data] if found else []
    total = sum([*bulks, *(spot.mass for _, spot in found)])
    return [Peak(name, spot, spot.mass / total) for name, spot in found if total > 0]


def missed_peaks(problem: Problem, mesh: Triangulation, p: int, tol: float | None = None) -> list[Peak]:
    """The peaks that matter, and are too narrow for a mesh's points of quadrature."""

    def is_missed(spot: Spot) -> bool:
        apart = np.hypot(*(mesh.centres - spot[:2]).T) / mesh.diameters
        return bool(mesh.diameters[apart.argmin()] > _SEEN * p * spot.width)

    least = min(_NEGLIGIBLE, tol / 10 if tol else 1)
    return [peak for peak in _peaks(problem.unmeasured) if peak.share > least and is_missed(peak.spot)]


def peak_warning(problem: Problem, peak: Peak) -> str:
    frame, spot = domain(problem).frame, peak.spot
    return (
        f"{peak.field}: its peak near {frame.place(round(spot.x, 2), round(spot.y, 2))}, about "
        f"{float(f'{spot.width * frame.half_width:.0e}'):g} wide, is too narrow for this mesh to see"
    )


def _unfollowed(basis: Floats, values: Floats) -> float:
    """The share of some values (cells, q) that no sum of a basis (cells, q, size) follows."""
    Q = np.linalg.qr(basis)[0]
    values = values / (np.abs(values).max() or 1)
    rest = values - (Q @ (Q.mT @ values[..., None]))[..., 0]
    return float(np.linalg.norm(rest) / (np.linalg.norm(values) or 1))


def _unfollowed_source(tables: Tables, f: Floats) -> float:
    return _unfollowed(tables.inside.terms, tables.inside.root * f)


def _coarse_data(problem: Problem, tables: Tables) -> list[str]:
    """The fields whose values jump or turn within the elements more than a polynomial can."""
    samples, rule = sample([problem], tables), tables.dirichlet
    shares = {"source": _unfollowed_source(tables, samples.source[0])}
    legendre = np.polynomial.legendre
    along = legendre.legvander(legendre.leggauss(rule.weights.shape[1])[0], tables.p)
    for name, pieces in boundary_fields(problem).items():
        own = np.isin(tables.mesh.dirichlet_pieces, pieces)
        root = np.sqrt(rule.weights[own])
        shares[name] = _unfollowed(root[..., None] * along, root * samples.values[0, own])
    return [
        name
        for name, share in shares.items()
        if share > (_COARSE_SOURCE if name == "source" else _COARSE_DATA)
    ]


def is_glimpsed(case: Case) -> bool:
    """Whether much of what a case's own mesh sees of its source is no polynomial on the elements."""
    if case.problem.exact or is_constant(scaled_formula(case.problem, "source").tree):
        return False
    tables = Operator(Setting.of(*case)).tables
    return _unfollowed_source(tables, sample([case.problem], tables).source[0]) > _GLIMPSED


def is_beyond_refining(problem: Problem) -> bool:
    """Whether another warning names a fault of the data that no mesh mends."""
    too_many = data_seams(problem) and not treated_seams(problem)
    return bool(problem.dirichlet2 or too_many or any(disagreements(problem)))


def remedy_of_method(case: Case) -> str | None:
    """What in a method, and not in its mesh, may keep the error large."""
    if not is_graded(*case) and case.problem.exact is None:
        return "use graded corners"
    usual = weights_of(case.problem, Method(corners=case.method.corners))
    return None if weights_of(*case) == usual else "try the default penalties and multiplier"


def estimate_warnings(case: Case, setting: Setting, relative: float, settled: bool) -> list[str]:
    """What to say of a solve whose error is estimated as `relative`: the data at fault, and the remedy."""
    problem = case.problem
    if is_beyond_refining(problem):
        advice = ""
    elif data_seams(problem) and not setting.graded:
        advice = f"; {remedy_of_method(case)}"
    else:
        is_suspect = relative > _NOTABLE or not settled or scaled_formula(problem, "source").switches()
        if coarse := _coarse_data(problem, Operator(setting).tables) if is_suspect else []:
            unsure = "may be larger than its estimate" if settled else "is not known"
            opening = "jumps or varies too quickly for this mesh"
            return [f"{name}: it {opening}, so the error {unsure}; {OFFER}." for name in coarse]
        advice = f"; {remedy_of_method(case) or OFFER}"
    if not settled:
        return [
            f"The finer solve that estimates the error has not settled, so the error is not known{advice}."
        ]
    large = _LARGE / 10 if any(seam.piece == 0 for seam in setting.seams) else _LARGE  # a beam too narrow
    return [f"The error is estimated at {relative:.0%} of the solution{advice}."] if relative > large else []
