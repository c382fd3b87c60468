"""A table of values, as a function of one argument."""

import hashlib
from functools import cached_property, lru_cache
from itertools import pairwise
from math import factorial

import numpy as np
from numpy.lib.stride_tricks import sliding_window_view
from scipy.interpolate import CubicSpline, PchipInterpolator, PPoly, make_smoothing_spline

from tricomi_core.arrays import Floats, Integers

_SLACK = 1e-6  # of its range: so little beyond an end is rounding
_SHARP = 8  # times the bend of its neighbours: such a row is a kink
_SWING = 0.25  # of the range of its values, beyond those of the two rows about it
_MOST_KINKS = 40  # more are noise, or rounded values
_MOST_PEAKS = 8
_QUIET = 1e-3  # of the range of its values: less noise is not worth a word
FEWEST_TO_SMOOTH = 5
SPLINE = "spline"
CURVES = {SPLINE: "Spline", "monotone": "Monotone", "linear": "Straight lines", "smooth": "Smoothed"}


def table_call(name: str, curve: str, argument: str = "x") -> str:
    """The text that calls a table by one of its `CURVES`."""
    return f"{name}({argument})" if curve == SPLINE else f"{curve}({name}, {argument})"


class Table:
    """A curve through some rising points. Beyond its ends it is NaN. As text it is "x,y;x,y;…".

    The spline is cubic, and breaks where the rows have a kink. Where it would swing far beyond the values,
    it gives way to the monotone curve: the cubic that rises and falls with them.

    `sigma` is each value's standard deviation, if known. `notes` say what was done to the rows as they were
    read, and are no part of its value. One that is `moved` keeps the table that it was as its `origin`.
    """

    def __init__(
        self,
        points: Floats,
        values: Floats,
        curve: str = SPLINE,
        notes: tuple[str, ...] = (),
        sigma: Floats | None = None,
        origin: "Table | None" = None,
    ) -> None:
        self.curve, self.notes, self.sigma, self.origin = curve, notes, sigma, origin
        self.points, self.values = (np.array(part, dtype=float) + 0.0 for part in (points, values))
        self.points.flags.writeable = self.values.flags.writeable = False
        content = self.points.tobytes() + self.values.tobytes() + curve.removeprefix(SPLINE).encode()
        content += b"" if sigma is None else b"sigma" + sigma.tobytes()
        self.digest = hashlib.blake2b(content, digest_size=8).hexdigest()

    def by(self, curve: str) -> "Table":
        """The same rows, joined by another of the `CURVES`."""
        return type(self)(self.points, self.values, curve, (), self.sigma, self.origin)

    def moved(self, shares: Floats) -> "Table":
        """The table with each value moved by a share of its sigma."""
        assert self.sigma is not None
        return type(self)(self.points, self.values + shares * self.sigma, self.curve, (), self.sigma, self)

    def __eq__(self, other: object) -> bool:
        return isinstance(other, Table) and self.digest == other.digest

    def __hash__(self) -> int:
        return hash(self.digest)

    def __reduce__(self) -> tuple[object, tuple[object, ...]]:
        return type(self), (self.points, self.values, self.curve, self.notes, self.sigma, self.origin)

    def __len__(self) -> int:
        return len(self.points)

    def __repr__(self) -> str:
        return f"<{self.extent}>"

    def __str__(self) -> str:
        return self._text

    @cached_property
    def _text(self) -> str:
        sigma = {} if self.sigma is None else {"sigma": self.sigma}
        columns = dict(zip("xy", np.atleast_2d(self.points.T), strict=False)) | {"value": self.values} | sigma
        rows = np.column_stack([*columns.values()]).tolist()
        header = ",".join(columns) + ";" if len(columns) > 2 else ""
        return header + ";".join(",".join(repr(cell).removesuffix(".0") for cell in row) for row in rows)

    @property
    def nbytes(self) -> int:
        """Its size in a cache, with its splines and its text."""
        return 150 * len(self)

    @property
    def extent(self) -> str:
        return f"{len(self):,} rows from {self.points[0]:.6g} to {self.points[-1]:.6g}"

    @cached_property
    def _slopes(self) -> Floats:
        return np.diff(self.values) / np.diff(self.points)

    @cached_property
    def _bends(self) -> Floats:
        """Half the size of the second derivative at each inner row, or 0 where that is only rounding."""
        steps = np.diff(self.points)
        bends = np.abs(np.diff(self._slopes)) / (steps[1:] + steps[:-1])
        return np.where(
            bends > _SHARP * 1e-13 * np.abs(self.values).max() / (steps[1:] * steps[:-1]), bends, 0
        )

    @cached_property
    def _kinked_rows(self) -> Integers:
        """The rows that bend far more than those round them, and the two of a jump.

        A kink between two rows bends both. In a long table it must stand out from the noise too.
        """
        steps, slopes, bends = np.diff(self.points), self._slopes, self._bends
        if self.curve == "linear" and np.count_nonzero(bends) <= _MOST_KINKS:
            return 1 + np.flatnonzero(bends)
        if len(self) < 4 or self.curve == "smooth":
            return np.zeros(0, dtype=np.intp)
        near = sliding_window_view(np.pad(bends, 3, constant_values=np.nan), 7)
        usual = np.nanmax([np.fmin(near[:, 2], near[:, 4]), *near.T[[0, 1, 5, 6]]], axis=0)
        noise = np.quantile(bends, 0.9 if len(self) > 100 else 0.5)
        kinked = bends > _SHARP * np.maximum(usual, noise)
        is_short = _SHARP * steps[1:-1] < np.minimum(steps[:-2], steps[2:])
        jumps = is_short & (np.abs(slopes[1:-1]) > _SHARP * np.abs([slopes[:-2], slopes[2:]]).max(axis=0))
        rows = 1 + np.flatnonzero(kinked | np.append(jumps, False) | np.append(False, jumps))
        return rows[: len(rows) * (len(rows) <= _MOST_KINKS)]

    @property
    def kinks(self) -> list[float]:
        return list(self.points[self._kinked_rows].tolist())

    @cached_property
    def peaks(self) -> list[float]:
        """The points at which a narrow peak may stand: the sharpest of those that bend more than usual."""
        if len(self) < 5:
            return []
        inner, bends = self.points[1:-1], self._bends
        usual = np.median(np.interp(np.linspace(inner[0], inner[-1], 201), inner, bends))
        before, after = np.append(0, bends[:-1]), np.append(bends[1:], 0)
        rows = np.flatnonzero((bends > _SHARP * usual) & (bends > before) & (bends >= after))
        return list(inner[rows[np.argsort(-bends[rows])[:_MOST_PEAKS]]].tolist())

    @cached_property
    def _between_rows(self) -> tuple[Floats, Floats]:
        """Some points between each two rows, and the curve's values there."""
        at = (self.points[:-1] + np.outer([0.05, 0.25, 0.5, 0.75, 0.95], np.diff(self.points))).ravel()
        return at, np.asarray(self.spline(at))

    @property
    def dips(self) -> bool:
        """Whether its curve is negative somewhere, though no row is."""
        return bool(self.values.min() >= 0 > self._between_rows[1].min())

    @cached_property
    def leeway(self) -> float:
        """How loosely the rows fix the curve, as a share of the range of their values.

        They fix it if straight lines differ little from it, or if every other row foretells those between.
        A long slope from one kink to the next, with no row on it, is a guess.
        """
        at, curve = self._between_rows
        from_lines = np.abs(curve - np.interp(at, self.points, self.values)).max()
        kept = np.union1d(np.arange(0, len(self), 2), [*self._kinked_rows, len(self) - 1]).astype(int)
        foretold = Table(self.points[kept], self.values[kept]).spline(self.points)
        ends = np.array([0, *self._kinked_rows, len(self) - 1])
        slopes = np.abs(np.diff(self.values[ends])) * np.diff(self.points[ends]) / np.ptp(self.points)
        guessed = slopes[np.diff(ends) == 1].max(initial=0) if len(self) > 2 else 0
        unsure = max(guessed, min(from_lines, np.abs(foretold - self.values).max()))
        return float(unsure / (np.ptp(self.values) or np.inf))

    @cached_property
    def noise(self) -> float:
        """The size of its values' scatter, where that is plain to see, and otherwise 0.

        Differences of a higher order are far smaller on a smooth curve, but not on noise.
        """

        def size(rows: int) -> float:
            x, values = (
                sliding_window_view(part, rows) for part in (self.points / np.ptp(self.points), self.values)
            )
            weights = 1 / (x[:, :, None] - x[:, None] + np.eye(rows)).prod(axis=2)
            return 1.48 * float(
                np.median(np.abs((weights * values).sum(axis=1)) / np.linalg.norm(weights, axis=1))
            )

        if len(self) < 20:
            return 0.0
        lower, higher = size(5), size(8)
        return higher if higher > max(0.5 * lower, _QUIET * np.ptp(self.values)) else 0.0

    def _coefficients(self, points: Floats, values: Floats) -> Floats:
        """The coefficients (4, pieces) between two kinks."""
        if self.curve == "linear":
            return np.vstack([np.zeros((2, len(points) - 1)), np.diff(values) / np.diff(points), values[:-1]])
        if self.curve == "smooth":
            return np.asarray(CubicSpline(points, values, bc_type="natural").c)
        spline = CubicSpline(points, values)
        middles = spline((points[1:] + points[:-1]) / 2)
        swing = np.abs(middles - (values[1:] + values[:-1]) / 2) - np.abs(np.diff(values)) / 2
        is_tame = self.curve == SPLINE and swing.max() <= _SWING * np.ptp(self.values)
        return np.asarray((spline if is_tame else PchipInterpolator(points, values)).c)

    def _spline(self, side: int) -> PPoly:
        parts = [slice(start, stop + 1) for start, stop in pairwise([0, *self._kinked_rows, len(self) - 1])]
        values = _smoothed(self)[0] if self.curve == "smooth" else self.values
        pieces = [self._coefficients(side * self.points[own][::side], values[own][::side]) for own in parts]
        return PPoly(np.hstack(pieces[::side]), side * self.points[::side])

    @cached_property
    def spline(self) -> PPoly:
        return self._spline(1)

    @cached_property
    def _mirrored(self) -> PPoly:
        """The spline of −x. Its pieces start at their right ends, so K keeps its sign just below y = 0."""
        return self._spline(-1)

    def expansion(self, a: Floats, order: int) -> list[Floats]:
        """The Taylor coefficients at some points."""
        low, high = self.points[[0, -1]]
        at = np.where(np.abs(a - (low + high) / 2) <= (0.5 + _SLACK) * (high - low), a, np.nan)
        slopes = (self.spline(at, k) / factorial(k) for k in range(1, min(order, 3) + 1))
        return [np.where(at < 0, self._mirrored(-at), self.spline(at)), *map(np.asarray, slopes)]


@lru_cache(maxsize=16)
def _smoothed(table: Table) -> tuple[Floats, float]:
    """The smoothing spline's values at the rows, and its stiffness λ.

    Cross-validation chooses λ, but a table that was moved keeps that of its origin.
    """
    x = 2 * (table.points - table.points[0]) / np.ptp(table.points)  # SciPy's search suits this length
    weights = (
        np.ones(len(x)) if table.sigma is None else np.maximum(table.sigma, 1e-3 * table.sigma.max()) ** -2
    )
    weights /= weights.mean()
    stiffness = None if table.origin is None else _smoothed(table.origin)[1]
    spline = make_smoothing_spline(x, table.values, weights, stiffness)
    # SciPy does not tell its λ. But each row's weighted misfit is λ times the jump of the third derivative.
    jumps = np.diff(spline((x[1:] + x[:-1]) / 2, 3), prepend=0, append=0)
    misfits = weights * (table.values - spline(x))
    return np.asarray(spline(x)), abs(float(misfits @ jumps / (jumps @ jumps or 1)))


@lru_cache(maxsize=16)
def as_coefficient(table: Table) -> Table:
    """A table for K, whose curve must change sign just at 0 where its rows do so about there."""
    points, values = table.points, table.values
    after = int(np.searchsorted(points, 0))
    if not 0 < after < len(table) or abs(table.spline(0)) > np.ptp(values[after - 1 : after + 1]) / 4:
        return table
    step = points[after] - points[after - 1]
    kept = np.abs(points) > 1e-3 * step
    if (values * points < 0)[kept].any():
        return table
    rows = [np.insert(part[kept], np.searchsorted(points[kept], 0), 0) for part in (points, values)]
    near = step * np.geomspace(1e-9, 10, 200) * [[-1], [1]]
    has_wrong_sign = (Table(rows[0], rows[1]).expansion(near, 0)[0] * near <= 0).any()
    return Table(rows[0], rows[1], "monotone" if has_wrong_sign else SPLINE)
