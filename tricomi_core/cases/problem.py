"""What to solve: K(y) u_xx + u_yy = f in Ω, with u = g on Γ0 ∪ Γ1."""

from dataclasses import dataclass, field, fields
from functools import lru_cache

from tricomi_core.cases.fields import FIELDS
from tricomi_core.cases.presets import PRESETS
from tricomi_core.failures import InputError
from tricomi_core.formulas import read_formula
from tricomi_core.geometry.domain import Domain, domain_of
from tricomi_core.geometry.regularity import infinite_point, is_smooth

DATA = ("exact", "source", "dirichlet")


@dataclass(frozen=True, init=False)
class Problem:
    """A frozen, validated value: a preset, with the given fields in place of its own.

    Either `exact` is set, or both `source` and `dirichlet` are.
    """

    preset: str = field(compare=False)
    K: str
    exact: str | None
    source: str | None
    dirichlet: str | None
    roof: str
    d: float

    def __init__(
        self,
        *,
        preset: str = "paper",
        K: str | None = None,
        exact: str | None = None,
        source: str | None = None,
        dirichlet: str | None = None,
        roof: str | None = None,
        d: float | str | None = None,
    ) -> None:
        arguments = {name: value for name, value in locals().items() if name in FIELDS}
        given = {name: FIELDS[name].read(value) for name, value in arguments.items() if value is not None}
        values = {**PRESETS[str(given["preset"])], **given}
        if "source" in given or "dirichlet" in given:
            if "exact" in given:
                raise InputError(
                    "exact: source and dirichlet follow from it; give either it or them, not both."
                )
            values.pop("exact", None)
        if "exact" in values:
            values.pop("source", None)
            values.pop("dirichlet", None)
        else:
            values = {"source": "0", "dirichlet": "0", **values}
        for stored in fields(self):
            object.__setattr__(self, stored.name, values.get(stored.name, FIELDS[stored.name].default))
        require_finite_data(self)


def domain(problem: Problem) -> Domain:
    return domain_of(problem.K, problem.roof, problem.d)


def preset_of(problem: Problem) -> str | None:
    """The preset's name, unless anything but the roof's height has been changed."""
    return problem.preset if problem == Problem(preset=problem.preset, d=problem.d) else None


@lru_cache(maxsize=256)
def has_smooth_solution(problem: Problem) -> bool:
    """Whether u is known to be smooth on the closed domain. Data alone seldom make it so."""
    return problem.exact is not None and is_smooth(domain(problem), read_formula(problem.exact))


def not_finite(name: str, point: tuple[float, float], what: str = "it") -> InputError:
    x, y = (round(coordinate, 3) + 0.0 for coordinate in point)
    where = "Γ0 and Γ1" if name == "dirichlet" else "the whole domain"
    return InputError(
        f"{name}: {what} is not finite at ({x:g}, {y:g}); give data that are finite on {where}."
    )


@lru_cache(maxsize=256)
def require_finite_data(problem: Problem) -> None:
    for name in DATA:
        text = getattr(problem, name)
        if text and (point := infinite_point(domain(problem), read_formula(text), name == "dirichlet")):
            raise not_finite(name, point)
