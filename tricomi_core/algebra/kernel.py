"""The block LU, its solves and the matrix product, written for LLVM at one block size.

A block is `size` rows, each padded to `width` reals, so that a row is a few whole vectors. Vectors of
unknowns are rows too, and multiply from the left. Nearly all the work is then one routine,
C −= A·B, which keeps rows of C in registers and adds multiples of the rows of B to them.

The factorisation goes through the block rows in the order of a `Plan`, without pivoting. It inverts the
two triangular factors of each diagonal block separately: their product's inverse fails at extreme penalties.
"""

from typing import Any

import numpy as np

from tricomi_core.algebra.machine import Library, Routine, Value, has_avx512
from tricomi_core.algebra.pattern import Plan
from tricomi_core.algebra.storage import BATCH, CACHE_LINE, aligned, padded_width
from tricomi_core.arrays import Floats, Integers

_AHEAD = 512  # reals


class _Writer:
    """Writes the routines for one block size into an LLVM module."""

    def __init__(self, module: Any, size: int) -> None:
        self.module, self.size, self.width = module, size, padded_width(size)
        self.block = size * self.width
        lanes, self.registers = (8, 32) if has_avx512() else (4, 16)
        self.vectors: list[tuple[int, int]] = []  # the start and the lanes of each vector of a row
        while (at := sum(n for _, n in self.vectors)) < self.width:
            self.vectors.append((at, next(n for n in (lanes, 4, 2) if at + n <= self.width)))

    def _tile(self, name: str, rows: int, subtract: bool) -> Routine:
        """C −= A·B or C = A·B, on as many rows as fit the registers. C may be A."""
        with Routine(self.module, name, "rrr") as tile:
            C, A, B = tile.arguments
            places = [(row * self.width, at, lanes) for row in range(rows) for at, lanes in self.vectors]
            sums = [(C + (row + at)).load(n) if subtract else tile.real(0).spread(n) for row, at, n in places]
            with tile.loop(0, self.size, carrying=sums) as k:
                of_b = {at: (B + k * self.width + at).load(n) for at, n in self.vectors}
                for place, (row, at, n) in enumerate(places):
                    term = (A + k)[row].spread(n) * of_b[at]
                    sums[place] = sums[place] - term if subtract else sums[place] + term
            for (row, at, _), total in zip(places, sums, strict=True):
                (C + (row + at)).store(total)
        return tile

    def product(self, rows: int, subtract: bool) -> Routine:
        """`_tile` on any number of rows. The last come first, so C may be B if A is lower triangular."""
        name = self.module.get_unique_name(f"{'subtract' if subtract else 'assign'}_{rows}")
        count = -(-rows // max(1, (self.registers - 2) // len(self.vectors) - 1))
        ends = [rows * index // count for index in range(count + 1)]
        heights = {ends[index + 1] - ends[index] for index in range(count)}
        tiles = {height: self._tile(f"{name}_{height}", height, subtract) for height in sorted(heights)}
        with Routine(self.module, name, "rrr") as product:
            C, A, B = product.arguments
            for index in reversed(range(count)):
                offset = ends[index] * self.width
                tiles[ends[index + 1] - ends[index]](C + offset, A + offset, B)
        return product

    def _set_row(self, row: Value, factor: Value, other: Value | None = None) -> None:
        """row −= factor · other, or without another row, row *= factor."""
        for at, n in self.vectors:
            own = (row + at).load(n)
            (row + at).store(
                own - factor.spread(n) * (other + at).load(n) if other else own * factor.spread(n)
            )

    def _fill(self, routine: Routine, block: Value, source: Value | None = None) -> None:
        """Copy a block, or clear it."""
        with routine.loop(0, self.size) as row:
            for at, n in self.vectors:
                place = row * self.width + at
                (block + place).store((source + place).load(n) if source else routine.real(0).spread(n))

    def inverses(self) -> Routine:
        """Factorise the block in `upper`, by row operations that turn identities into L⁻¹ and U⁻¹."""
        size, width = self.size, self.width
        with Routine(self.module, "inverses", "rrr") as routine:
            upper, lower, D = routine.arguments
            one = routine.real(1)
            self._fill(routine, D, upper)
            for inverse in (lower, upper):
                self._fill(routine, inverse)
                with routine.loop(0, size) as row:
                    inverse[row * (width + 1)] = one
            with routine.loop(0, size) as pivot:
                reciprocal = one / D[pivot * (width + 1)]
                with routine.loop(pivot + 1, size) as row:
                    factor = D[row * width + pivot] * reciprocal
                    self._set_row(D + row * width, factor, D + pivot * width)
                    self._set_row(lower + row * width, factor, lower + pivot * width)
            with routine.loop(0, size) as done:
                pivot = size - 1 - done
                self._set_row(upper + pivot * width, one / D[pivot * (width + 1)])
                with routine.loop(0, pivot) as row:
                    self._set_row(upper + row * width, D[row * width + pivot], upper + pivot * width)
        return routine

    def factorise(self) -> None:
        subtract, assign, invert = (
            self.product(self.size, True),
            self.product(self.size, False),
            self.inverses(),
        )
        with Routine(self.module, "factorise", "niiiiirrr") as routine:
            steps, upper, lower, columns, sources, where, matrix, factors, scratch = routine.arguments

            def block(index: Value) -> Value:
                return factors + index * self.block

            with routine.loop(0, steps) as i:
                for first, last in ((lower[i + 1] + 1, lower[i]), (upper[i], upper[i + 1])):
                    with routine.loop(first, last) as q:
                        where[columns[q]] = q
                        # The block before the matrix's first is zero, and stands for fill.
                        self._fill(routine, block(q), matrix + (sources[q] + 1) * self.block)
                with routine.loop(lower[i + 1] + 1, lower[i]) as q:
                    k = columns[q]
                    assign(block(q), block(q), block(upper[k]))
                    with routine.loop(upper[k] + 1, upper[k + 1]) as r:
                        subtract(block(where[columns[r]]), block(q), block(r))
                invert(block(upper[i]), block(lower[i + 1]), scratch)
                with routine.loop(upper[i] + 1, upper[i + 1]) as q:
                    assign(block(q), block(lower[i + 1]), block(q))

    def _streamed(self, blocks: Value, index: Value) -> Value:
        """A block of an array that is read in order. Memory is the limit, so later ones are asked for now."""
        block = blocks + index * self.block
        for at in range(0, self.block, CACHE_LINE):
            (block + (_AHEAD + at)).prefetch()
        return block

    def apply(self, rows: int) -> None:
        """The solve x·LU = f in place, and y −= x·M, each for `rows` vectors at once."""
        subtract, assign, stride = self.product(rows, True), self.product(rows, False), rows * self.width
        with Routine(self.module, f"solve_{rows}", "niiiirr") as routine:
            steps, order, upper, lower, columns, factors, x = routine.arguments

            def substitute(i: Value, first: Value, last: Value) -> None:
                own = x + order[i] * stride
                assign(own, own, self._streamed(factors, first))
                with routine.loop(first + 1, last) as q:
                    subtract(x + order[columns[q]] * stride, own, self._streamed(factors, q))

            with routine.loop(0, steps) as i:
                substitute(i, upper[i], upper[i + 1])
            with routine.loop(0, steps) as done:
                i = steps - done - 1
                substitute(i, lower[i + 1], lower[i])
        with Routine(self.module, f"subtract_products_{rows}", "niirrr") as routine:
            count, sources, targets, blocks, x, y = routine.arguments
            with routine.loop(0, count) as q:
                subtract(y + targets[q] * stride, x + sources[q] * stride, self._streamed(blocks, q))


class Kernel:
    """The compiled routines for one block size. Matrices and vectors are packed, as `storage` describes."""

    def __init__(self, size: int) -> None:
        def write(module: Any) -> None:
            writer = _Writer(module, size)
            writer.factorise()
            writer.apply(1)
            writer.apply(BATCH)

        self._library = Library(write)

    def factorise(self, plan: Plan, matrix: Floats) -> Floats:
        """The LU factors of a packed matrix, as blocks (blocks, size, width) in the plan's order."""
        factors, scratch = aligned(len(plan.columns), *matrix.shape[1:]), aligned(*matrix.shape[1:])
        arrays = (plan.upper, plan.lower, plan.columns, plan.sources, np.empty_like(plan.order), matrix)
        self._library.call("factorise", len(plan.order), *arrays, factors, scratch)
        return factors

    def solve(self, plan: Plan, factors: Floats, x: Floats) -> None:
        """Overwrite the right-hand sides with the solutions."""
        arrays = (plan.order, plan.upper, plan.lower, plan.columns, factors, x)
        self._library.call(f"solve_{x.shape[1]}", len(plan.order), *arrays)

    def subtract_products(
        self, blocks: Floats, sources: Integers, targets: Integers, x: Floats, y: Floats
    ) -> None:
        """y[targets[q]] −= x[sources[q]] · blocks[q], for every q."""
        self._library.call(f"subtract_products_{x.shape[1]}", len(blocks), sources, targets, blocks, x, y)
