"""The baseline: the paper's problem as a plain NGSolve + ngstrefftz script.

It reuses its mesh, space and particular solution, and computes the L² error alone. It uses the
paper's own form of A_h and nothing from `tricomi_core`, so the tests also use it as an oracle.
"""

from typing import Any

import ngsolve as ng
import ngstrefftz
import numpy as np
from netgen import occ
from ngsolve import CF, ds, dx, grad, x, y

Y_C = -(1.5 ** (2 / 3))
PAPER_U = (1 - x) ** 2 * (1 + x) * y**3 * (1 - y) * (9 * (1 + x) ** 2 + 4 * y**3)
W = CF((y, 0, 0, 1), dims=(2, 2))


def paper_mesh(h: float) -> Any:
    left, right, top, apex = (occ.Pnt(a, b, 0) for a, b in ((-1, 0), (1, 0), (0, 0.5), (0, Y_C)))
    gamma1, gamma2 = (occ.BezierCurve([end, end, occ.Pnt(end.x, Y_C / 3, 0), apex]) for end in (left, right))
    axis = occ.Segment(left, right)
    above = occ.Face(occ.Wire([axis, occ.Segment(right, top), occ.Segment(top, left)]))
    shape = occ.Glue([above, occ.Face(occ.Wire([gamma1, gamma2.Reversed(), axis.Reversed()]))])
    for edge in shape.edges:
        centre = edge.center
        edge.name = "axis" if abs(centre.y) < 1e-9 else "free" if centre.y < 0 < centre.x else "data"
    return ng.Mesh(occ.OCCGeometry(shape, dim=2).GenerateMesh(maxh=h, curvaturesafety=0.5))


def operator(u: Any) -> Any:
    return ng.InnerProduct(W, u.Operator("hesse"))


class PlainScript:
    def __init__(self, space: str, p: int, h: float, exact: Any = PAPER_U, extra_order: int = 2) -> None:
        self.mesh, self.p, self.exact, self.extra_order = paper_mesh(h), p, exact, extra_order
        self.mesh.Curve(p)
        source = y * exact.Diff(x).Diff(x) + exact.Diff(y).Diff(y)
        self.f, self.slope = source.Compile(), CF((exact.Diff(x), exact.Diff(y))).Compile()
        self.h_F = ng.GridFunction(ng.FacetFESpace(self.mesh, order=0))
        for edge in self.mesh.edges:
            (xa, ya), (xb, yb) = (self.mesh[vertex].point for vertex in edge.vertices)
            self.h_F.vec[edge.nr] = abs(complex(xa - xb, ya - yb))

        self.space = ngstrefftz.monomialfespace(self.mesh, order=p, dgjumps=True)
        self.embedding: Any = None
        self.lift: Any = None
        if space == "quasi-trefftz":
            self.space = ngstrefftz.trefftzfespace(self.mesh, order=p, eq="qtelliptic", dgjumps=True)
            self.space.SetCoeff(-W, CF((0, 0)), CF(0))
            self.lift = self.space.GetParticularSolution(source)
        elif space == "embedded-trefftz":
            tests = ngstrefftz.monomialfespace(self.mesh, order=p - 2)
            w, inside = tests.TestFunction(), dx(bonus_intorder=extra_order + 2)
            trefftz = ngstrefftz.TrefftzEmbedding(
                top=operator(self.space.TrialFunction()) * w * inside,
                trhs=self.f * w * inside,
                ndof_trefftz=2 * p + 1,
            )
            self.embedding, self.lift = trefftz.GetEmbedding(), ng.GridFunction(self.space)
            self.lift.vec.data = trefftz.GetParticularSolution()

    def form(self, u: Any, v: Any, gammas: tuple[float, ...], m: tuple[float, ...]) -> Any:
        """A_h + A_J as the paper defines them, with the least-squares term."""
        n, order = ng.specialcf.normal(2), self.extra_order
        t, field = CF((-n[1], n[0])), CF((m[0] + m[1] * x, m[2] + m[3] * y))
        gamma1, gamma2, gamma3, gamma4 = gammas
        values, slopes = gamma1 / self.h_F**3, self.p**2 / self.h_F
        grad_Mv = v.Operator("hesse") * field + CF((m[1] * grad(v)[0], m[3] * grad(v)[1]))
        across = grad(u).Other() if u is self.lift else grad(u.Other())
        u_jump, v_jump = grad(u) - across, grad(v) - grad(v.Other())
        mean_flux, flux = W * (grad(u) + across) * n / 2, W * grad(u) * n

        inside = -(W * grad(u)) * grad_Mv
        if gamma4:
            inside += gamma4 * operator(u) * operator(v)
        between = mean_flux * (field * v_jump) + gamma2 * slopes * (u_jump * v_jump)
        between += values * (u - u.Other()) * (v - v.Other())
        on_data = values * u * v + gamma3 * slopes * (grad(u) * t) * (grad(v) * t)
        return (
            inside * dx(bonus_intorder=order)
            + between * dx(skeleton=True)
            + flux * (field * grad(v)) * ds("data|free", skeleton=True, bonus_intorder=order)
            + on_data * ds("data", skeleton=True, bonus_intorder=order)
        )

    def solve(
        self, gammas: tuple[float, ...] = (10, 0.1, 0.1, 0), m: tuple[float, ...] = (-2, 0.5, 1, 0.25)
    ) -> Any:
        u, v = self.space.TnT()
        n, order = ng.specialcf.normal(2), self.extra_order
        t, Mv = CF((-n[1], n[0])), CF((m[0] + m[1] * x, m[2] + m[3] * y)) * grad(v)
        tested = Mv + gammas[3] * operator(v) if gammas[3] else Mv
        data = gammas[0] / self.h_F**3 * self.exact * v
        data += gammas[2] * self.p**2 / self.h_F * (self.slope * t) * (grad(v) * t)
        right = self.f * tested * dx(bonus_intorder=order + 2) + data * ds(
            "data", skeleton=True, bonus_intorder=order
        )
        matrix = ng.BilinearForm(self.form(u, v, gammas, m)).Assemble().mat
        load = ng.LinearForm(right).Assemble().vec
        solution = ng.GridFunction(self.space)
        if self.embedding is not None:
            T, transposed = self.embedding, self.embedding.CreateTranspose()
            load.data -= matrix * self.lift.vec
            reduced = transposed @ matrix @ T
            solution.vec.data = T * (reduced.Inverse(inverse="umfpack") * (transposed * load)) + self.lift.vec
            return solution
        if self.lift is not None:
            lifted = ng.LinearForm(self.form(self.lift, v, gammas, m)).Assemble()
            load.data -= lifted.vec
        solution.vec.data = matrix.Inverse(inverse="umfpack") * load
        return solution if self.lift is None else solution + self.lift

    def l2_error(self, solution: Any) -> float:
        return float(ng.Integrate((solution - self.exact) ** 2, self.mesh, order=2 * self.p + 4) ** 0.5)


class KeptFactorisation(PlainScript):
    """The preset `source` on the plain mesh, in the embedded Trefftz space. Only the load is made anew."""

    def __init__(self, p: int = 4, h: float = 0.1) -> None:
        super().__init__("standard", p, h, CF(0))
        self.x0, self.y0, m = ng.Parameter(0), ng.Parameter(0), (-2, 0.5, 1, 0.25)
        f = (100 * ng.exp(-80 * ((x - self.x0) ** 2 + (y - self.y0) ** 2))).Compile()
        (u, v), inside = self.space.TnT(), dx(bonus_intorder=4)
        w = ngstrefftz.monomialfespace(self.mesh, order=p - 2).TestFunction()
        self.trefftz = ngstrefftz.TrefftzEmbedding(top=operator(u) * w * inside, ndof_trefftz=2 * p + 1)
        self.T = self.trefftz.GetEmbedding()
        self.transposed = self.T.CreateTranspose()
        self.matrix = ng.BilinearForm(self.form(u, v, (10, 0.1, 0.1, 0), m)).Assemble().mat
        self.inverse = (self.transposed @ self.matrix @ self.T).Inverse(inverse="umfpack")
        self.moments = ng.LinearForm(f * w * inside)
        self.load = ng.LinearForm(f * (CF((m[0] + m[1] * x, m[2] + m[3] * y)) * grad(v)) * inside)
        self.solution = ng.GridFunction(self.space)

    def centre(self, x0: float, y0: float) -> float:
        """u_h(0, 0) for a source at (x0, y0)."""
        self.x0.Set(x0)
        self.y0.Set(y0)
        lift, load = self.trefftz.GetParticularSolution(self.moments.Assemble().vec), self.load.Assemble().vec
        load.data -= self.matrix * lift
        self.solution.vec.data = self.T * (self.inverse * (self.transposed * load)) + lift
        return float(np.ravel(self.solution(self.mesh(0, 0)))[0])
