"""The linear system on one space, kept as the pieces that the parameters multiply."""

from collections.abc import Sequence

import numpy as np
from scipy import sparse

from tricomi_core.arrays import Floats
from tricomi_core.dg.assembly import Assembly
from tricomi_core.dg.data import Loads
from tricomi_core.dg.monomials import derivative
from tricomi_core.dg.penalty_weights import multiplier_weights
from tricomi_core.dg.spaces import Embedding
from tricomi_core.dg.weights import Weights

Matrix = sparse.csr_array


class System:
    """Matrix and right-hand side are both linear in γ1…γ4 and b0, b1, c0, c1.

    The unknowns are numbered in elimination order, so a factorisation needs no reordering.
    """

    def __init__(self, assembly: Assembly, loads: Loads, embedding: Embedding) -> None:
        self.mesh, self.p, self.embedding = assembly.mesh, assembly.p, embedding
        self.pattern = pattern = assembly.pattern
        T, lift = embedding.T, embedding.lift
        self.size = T.shape[2]
        self.ndof = len(T) * self.size
        self._order = pattern.elimination_order()
        self._rank = np.argsort(self._order)
        self._index_entries()

        self._residual = assembly.residual @ T[pattern.columns]
        self._residual_load = loads.source - pattern.times(assembly.residual, lift)
        self._penalties = {name: self.restricted(blocks) for name, blocks in assembly.penalties.items()}
        self._penalty_loads = {
            name: self._vector(T.mT @ (loads.penalties[name] - pattern.times(blocks, lift)))
            for name, blocks in assembly.penalties.items()
        }
        self._diagonals = {
            name: np.abs(np.einsum("bii->bi", blocks if len(blocks) == len(T) else blocks[pattern.diagonal]))
            for name, blocks in assembly.penalties.items()
        }
        self._signs = np.random.default_rng(0).choice([-1.0, 1.0], (self.ndof, 1))
        # Sized as it will be when filled, since the cache weighs this object only once.
        unfilled = np.empty((len(self._runs), self.size))
        self._last_multiplier: tuple[list[float], Floats, Floats] = ([], unfilled, np.empty(self.ndof))

    def _index_entries(self) -> None:
        """Where each run of `size` entries of the compressed rows lies among the blocks."""
        rows, columns = self._rank[self.pattern.rows], self._rank[self.pattern.columns]
        within = np.arange(self.size)
        run_rows = (rows[:, None] * self.size + within).ravel()
        run_columns = np.repeat(columns, self.size)
        self._runs = np.argsort(run_rows * len(self._rank) + run_columns)
        self._indices = (run_columns[self._runs, None] * self.size + within).astype(np.int32).ravel()
        self._row_starts = (
            self.size * np.searchsorted(run_rows[self._runs], np.arange(self.ndof + 1))
        ).astype(np.int32)
        self._diagonal_runs = np.argsort(self._runs).reshape(-1, self.size)[self.pattern.diagonal].ravel()

    def _entries(self, blocks: Floats) -> Floats:
        return blocks.reshape(-1, self.size)[self._runs]

    def _vector(self, by_element: Floats) -> Floats:
        return by_element[self._order].ravel()

    def restricted(self, blocks: Floats) -> Floats:
        """TᵀAT as runs of entries: all of them, or for a block-diagonal A only its own."""
        T = self.embedding.T
        if len(blocks) == len(T):
            return (T.mT @ blocks @ T).reshape(-1, self.size)
        return self._entries(T[self.pattern.rows].mT @ blocks @ T[self.pattern.columns])

    def _multiplied(self, constants: list[float]) -> tuple[Floats, Floats]:
        """The entries of A_h and the load ∫ f Mv. M acts on the coefficients of the test function."""
        if self._last_multiplier[0] != constants:
            b0, b1, c0, c1, above_only = constants
            slopes = np.tile([b1, c1], (len(self.mesh), 1))
            if above_only:
                slopes[~self.mesh.elliptic, 1] = 0
            at_centres = (np.array([b0, c0]) + slopes * self.mesh.centres) / self.mesh.scales
            M = sum(
                at_centres[:, axis, None, None] * derivative(self.p, axis)
                + slopes[:, axis, None, None] * derivative(self.p, axis, True)
                for axis in (0, 1)
            )
            tests = (M @ self.embedding.T).mT * multiplier_weights(self.mesh, bool(above_only))[:, None, None]
            entries = self._entries(tests[self.pattern.rows] @ self._residual)
            self._last_multiplier = (constants, entries, self._vector(tests @ self._residual_load))
        return self._last_multiplier[1:]

    def combine(self, weights: Weights, extra: Floats | None = None) -> tuple[Matrix, Floats]:
        """The matrix and the right-hand side. `extra` is from `restricted`."""
        entries, load = np.zeros((len(self._runs), self.size)), np.zeros(self.ndof)
        if any(constants := [weights.b0, weights.b1, weights.c0, weights.c1, weights.c_above_only]):
            entries[:], load[:] = self._multiplied(constants)
        pieces = [] if extra is None else [(1.0, extra)]
        for name, piece in self._penalties.items():
            if weight := getattr(weights, name):
                pieces.append((weight, piece))
                load += weight * self._penalty_loads[name]
        for weight, piece in pieces:
            if len(piece) == len(entries):
                entries += weight * piece
            else:
                entries[self._diagonal_runs] += weight * piece
        return Matrix((entries.ravel(), self._indices, self._row_starts), (self.ndof, self.ndof)), load

    def rounding(self, coefficients: Floats, weights: Sequence[Weights]) -> Floats:
        """Residuals (ndof, k) as large as the rounding in the penalties' own entries would leave.

        A computed residual cannot show it, being taken with those same entries. It matters where a
        large penalty nearly vanishes on the space, as γ4 does on a Trefftz space.
        """
        diagonal = np.stack(list(self._diagonals.values()), axis=-1) @ [
            [getattr(each, name) for each in weights] for name in self._diagonals
        ]
        size = np.sqrt(
            (self.embedding.T**2).mT @ diagonal * (diagonal * coefficients**2).sum(axis=1, keepdims=True)
        )
        return np.asarray(np.finfo(float).eps / 2 * self._signs * size[self._order].reshape(self.ndof, -1))

    def coefficients(self, unknowns: Floats, lifted: bool = True) -> Floats:
        """Monomial coefficients (elements, monomials, k) of vectors of unknowns (ndof, k)."""
        coefficients = self.embedding.T @ unknowns.reshape(len(self._rank), self.size, -1)[self._rank]
        if lifted:
            coefficients += self.embedding.lift
        return coefficients
