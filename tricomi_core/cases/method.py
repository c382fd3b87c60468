"""How to discretise: the space, the mesh size, the penalties and the multiplier."""

from dataclasses import dataclass, fields

from tricomi_core.cases.fields import FIELDS, MULTIPLIER, members
from tricomi_core.failures import InputError


@dataclass(frozen=True, init=False)
class Method:
    """How a problem is discretised: a frozen, validated value. Numbers may be text, such as h="1/8".

    space: "embedded-trefftz" (the default), "quasi-trefftz" or "standard".
    p: the polynomial degree, 2 to 8; by default 4.
    h: the mesh size relative to half the base, 1/64 to 1/2; by default 0.1.
    gamma1: the penalty on jumps of u, and on u − g; by default 10.
    gamma2: the penalty on jumps of the gradient; by default 0.1.
    gamma3: the penalty on the tangential derivative of u − g; by default 0.1.
    gamma23: sets `gamma2` and `gamma3` together.
    gamma4: the weight of the least-squares term; by default 0.
    b0, b1, c0, c1: the multiplier (b0 + b1 x) ∂ₓ + (c0 + c1 y) ∂ᵧ. With none given they stay None, and it is
        chosen for the problem. With some given, the rest are the paper's.
    corners: "plain" is the paper's method, and "graded" treats the corners. "auto", the default, is plain
        only for a smooth exact solution.
    cells: "triangles" (the default) or "polygons", which have plain corners and no `tol`.
    tol: if given, the degree rises from p and the mesh is refined from h, until the relative L² error or its
        estimate is below this.
    max_rounds: if given, that search ends with its best round after so many, 1 to 24.

    Raises `InputError` for a value that is out of range.
    """

    space: str
    p: int
    h: float
    gamma1: float
    gamma2: float
    gamma3: float
    gamma4: float
    corners: str
    tol: float | None
    max_rounds: int | None
    cells: str
    b0: float | None
    b1: float | None
    c0: float | None
    c1: float | None

    def __init__(
        self,
        *,
        space: str | None = None,
        p: int | str | None = None,
        h: float | str | None = None,
        gamma1: float | str | None = None,
        gamma2: float | str | None = None,
        gamma3: float | str | None = None,
        gamma23: float | str | None = None,
        gamma4: float | str | None = None,
        b0: float | str | None = None,
        b1: float | str | None = None,
        c0: float | str | None = None,
        c1: float | str | None = None,
        corners: str | None = None,
        tol: float | str | None = None,
        max_rounds: int | str | None = None,
        cells: str | None = None,
    ) -> None:
        arguments = {name: value for name, value in locals().items() if name in FIELDS}
        for name in ("tol", "max_rounds"):
            if str(arguments[name]).strip().lower() in {"", "none", "off"}:
                arguments[name] = None
        given = {name: FIELDS[name].read(value) for name, value in arguments.items() if value is not None}
        if (both := given.pop("gamma23", None)) is not None:
            for name in members("gamma23"):
                if given.setdefault(name, both) != both:
                    raise InputError(f"gamma23: it contradicts {name}; give one or the other.")
        automatic = given.keys().isdisjoint(MULTIPLIER)
        for field in fields(self):
            default = None if automatic and field.name in MULTIPLIER else FIELDS[field.name].default
            object.__setattr__(self, field.name, given.get(field.name, default))
        if self.cells == "polygons" and (self.corners == "graded" or self.tol):
            refused = "refined for a tolerance" if self.tol else "graded at the corners"
            remedy = "turn the tolerance off" if self.tol else "use plain corners"
            raise InputError(f"cells: polygons are not {refused}; use triangles, or {remedy}.")
