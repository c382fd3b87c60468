"""A study's table, arranged for drawing. The page, the figures and `dashboards.plot` share these."""

import math
from collections.abc import Iterable
from dataclasses import dataclass, field, replace
from itertools import product
from typing import NamedTuple

import numpy as np
import pandas as pd
from matplotlib.ticker import MaxNLocator

from tricomi_core.arrays import Flags, Floats
from tricomi_core.cases.fields import CHOICES, SPACES, number_field, one_of
from tricomi_core.digits import significant
from tricomi_core.exports.columns import SPLIT, cell_texts, errors_of, is_value, setting_label, sound
from tricomi_core.exports.style import CURVE_COLOURS, DASHES, MARKERS
from tricomi_core.failures import InputError
from tricomi_core.results.sampling import colour_range
from tricomi_core.studies.table import field_columns, groups, rates_along

_MAP_DECADES = 5  # beyond this above the best cell, every cell is simply unstable
_FEWEST_TICKS = 3


def drawable(table: pd.DataFrame) -> pd.DataFrame:
    """A table of a user's, checked, with no column for a field that has one value."""
    if "status" not in table:
        raise InputError("result: this table has no status column; give one from sweep, with its columns.")
    fields = field_columns(table)
    if fields and (table.duplicated(fields).any() or table[fields].isna().any(axis=None)):
        raise InputError(
            "result: a case is in this table twice, or lacks a field; plot each sweep, and join them with *."
        )
    constant = [name for name in fields if table[name].nunique() < 2]
    return table.drop(columns=constant).assign(only_rounding=table.get("only_rounding", False))


def named_column(table: pd.DataFrame, name: str, flag: str, *more: str) -> str:
    """The column of numbers that a name stands for, or one of some `more`. Raises `InputError`."""
    columns = [*map(str, table.select_dtypes("number")), *more]
    return name.strip() if name.strip() in columns else one_of(flag, name, columns)


def _value_counts(table: pd.DataFrame) -> dict[str, int]:
    return {name: table[name].nunique() for name in field_columns(table) if name not in CHOICES}


def chart_axes(table: pd.DataFrame, against: str | None = None) -> list[str]:
    """One column, for curves, or two fields, for a map. Curves can be drawn `against` any column.

    Convergence runs along h, or else p, while kinds of line can tell one more field's values apart.
    Otherwise the other fields come first, and among them those with the most values.
    """
    counts = _value_counts(table)
    refined: list[str] = [name for name in ("h", "p") if name in counts]
    others = sorted((name for name in counts if name not in refined), key=lambda name: -counts[name])
    if not counts:
        raise InputError(
            "Nothing can be drawn, as no number varies in this table; sweep over one, such as h or p."
        )
    if against:
        return [named_column(table, against, "against", "root")]
    if refined and len(others) <= 1 and all(counts[name] <= len(DASHES) for name in others):
        return refined[:1]
    return [name for name in counts if name in [*others, *refined][:2]]


def running_field(table: pd.DataFrame, abscissa: str) -> str:
    """The field that changes along a curve: the abscissa, or else h, p, or the one with the most values."""
    counts = _value_counts(table)
    return max(counts, key=lambda name: (name == abscissa, name == "h", name == "p", counts[name]))


def is_log_abscissa(table: pd.DataFrame, abscissa: str) -> bool:
    """Whether the horizontal axis is logarithmic. Along p, exponential decay is to be a straight line."""
    if abscissa in field_columns(table):
        return is_logarithmic(abscissa, table[abscissa].to_numpy(float))
    if abscissa in {"ndof", "root"}:
        return running_field(table, abscissa) != "p"
    return not is_value(table, abscissa)


@dataclass(frozen=True)
class Curve:
    """An error or a measure along one field, at fixed values of the others. The arrays are (points,)."""

    space: str  # "" where the table does not vary it
    p: int | None  # None there too, and where p runs along the curve
    variant: str  # what else is fixed: "", "γ₄ = 1", "elliptic", …
    x: Floats
    y: Floats
    only_rounding: Flags
    rank: int  # the place of its colour and marker: by degree, or else by space, or else in turn
    texts: list[str]
    error: Floats | None = None  # of a measure; NaN where it has not settled
    degrees: tuple[int, ...] = ()  # where p runs along the curve, and the abscissa does not show it
    rates: Floats = field(default_factory=lambda: np.zeros(0))  # from point to point, along h or p
    decay: str = ""  # along p, the exponential that fits it

    @property
    def hollow(self) -> Flags:
        """The points that are not to be taken at their word."""
        return self.only_rounding if self.error is None else np.isnan(self.error) & ~np.isnan(self.y)

    @property
    def band(self) -> tuple[Floats, Floats]:
        """The value less and plus its error. It has no width where there is none."""
        error = 0 if self.error is None else np.nan_to_num(self.error)
        return self.y - error, self.y + error

    @property
    def colour(self) -> str:
        return CURVE_COLOURS[self.rank]

    @property
    def marker(self) -> str:
        return list(MARKERS)[self.rank]

    @property
    def label(self) -> str:
        """Its name in a legend. Curves that have a degree get axes for each space, so that is left out."""
        return ", ".join(filter(None, [f"p = {self.p}" if self.p else SPACES.get(self.space), self.variant]))


def _decay(degrees: Floats, errors: Floats) -> str:
    if len(degrees) < 2:
        return ""
    return f"exp({np.polyfit(degrees, np.log(errors), 1)[0]:.1f} p)".replace("-", "−")


def curves(table: pd.DataFrame, abscissa: str, norm: str) -> list[Curve]:
    """A table's sound cases as curves, of one column against another or the `root` of the unknowns."""
    along, values = running_field(table, abscissa), is_value(table, norm)
    series = [name for name in field_columns(table) if name != along]
    columns = {"l2_hyperbolic": "hyperbolic", "l2_elliptic": "elliptic"} if norm == SPLIT else {norm: ""}
    table = table.assign(root=table["ndof"] ** 0.5) if abscissa == "root" and "root" not in table else table
    has_place = table[abscissa].to_numpy(float) > (0 if is_log_abscissa(table, abscissa) else -np.inf)
    table = table.assign(**{"is shown": sound(table, norm) & has_place})
    found: list[Curve] = []
    for turn, ((fixed, rows), (column, region)) in enumerate(product(groups(table, series), columns.items())):
        space, p = fixed.get("space", ""), fixed.get("p")
        others = (pair for pair in fixed.items() if pair[0] not in {"space", "p"} and pair != ("gamma4", 0))
        # A measure keeps its empty cells, as gaps in the line.
        shown = rows[rows["is shown"] & (values | (rows[column] > 0))].sort_values(along)
        x, y, exact = (
            shown[abscissa].to_numpy(float),
            shown[column].to_numpy(float),
            shown["only_rounding"].to_numpy(bool),
        )
        if not np.isfinite(y).any():
            continue
        rank = p - 2 if p else list(SPACES).index(space) if space else turn % len(CURVE_COLOURS)
        variant = ", ".join(filter(None, [region, *(setting_label(*pair) for pair in others)]))
        curve = Curve(space, p, variant, x, y, exact, rank, cell_texts(shown, column))
        if values:
            curve = replace(curve, error=errors_of(shown, column))
        elif along == abscissa and along in {"h", "p"}:
            curve = replace(curve, rates=rates_along(shown, along, column))
        elif along == "p":
            curve = replace(curve, degrees=tuple(shown["p"]))
        if along == "p" and not values:
            curve = replace(curve, decay=_decay(shown["p"].to_numpy(float)[~exact], y[~exact]))
        found.append(curve)
    return found


def variants_of(found: list[Curve]) -> list[str]:
    """The variants, in the order of `DASHES`."""
    return list(dict.fromkeys(curve.variant for curve in found))


def dash_of(curve: Curve, found: list[Curve]) -> str:
    """A curve's kind of line, among `DASHES`. It tells the variants apart where colour does not."""
    return list(DASHES)[
        variants_of(found).index(curve.variant) % len(DASHES) if curve.p or curve.space else 0
    ]


def _padded(values: Floats, share: float) -> tuple[float, float]:
    low, high = float(np.nanmin(values)), float(np.nanmax(values))
    margin = max(share * (high - low), 1e-9 * abs(high)) if high > low else share * (abs(high) or 1)
    return low - margin, high + margin


def _telling(values: Floats, errors: Floats) -> Flags:
    """Which of a measure's values set a scale. Those of unstable cases would flatten all the others."""
    known = errors[np.isfinite(errors)]
    return ~(errors > np.maximum(10 * np.median(known) if known.size else 0, 0.1 * np.abs(values)))


def curve_window(found: list[Curve], log_x: bool) -> tuple[float, float, float, float]:
    """Left, right, bottom and top of axes that hold the curves, their bands and their labels."""
    x, y = np.concatenate([curve.x for curve in found]), np.concatenate([curve.band for curve in found], 1)
    if errors := [curve.error for curve in found if curve.error is not None]:
        y = y[:, _telling(np.concatenate([curve.y for curve in found]), np.concatenate(errors))]
    across = (x.min() / 1.15, x.max() * 1.15) if log_x else _padded(x, 0.05)
    return *across, *((y.min() / 5, y.max() * 3) if found[0].error is None else _padded(y, 0.08))


def band_key(found: list[Curve], estimated: bool) -> str:
    """What a measure's band and its hollow points mean. The band is often thinner than the line."""
    errors = np.concatenate([np.zeros(0), *(curve.error for curve in found if curve.error is not None)])
    known, kind = errors[np.isfinite(errors)], "estimated error" if estimated else "error"
    band = [f"The band is its {kind}, up to about {significant(known.max(), 2)}."] if known.any() else []
    unsettled = any(curve.hollow.any() for curve in found if curve.error is not None)
    return " ".join([*band, *["Hollow points have not settled."] * unsettled])


def rate_key(found: list[Curve], abscissa: str) -> str:
    """What the numbers beside some curves are."""
    meaning = "the powers of h, by each mesh's real size" if abscissa == "h" else "r in exp(−r p)"
    return f"The numbers are rates: {meaning}." if any(len(curve.rates) for curve in found) else ""


def size_ticks(sizes: Iterable[float]) -> list[float]:
    """Those of some mesh sizes whose labels have room beside each other."""
    ordered, ticks = sorted({*sizes}, reverse=True), list[float]()
    for h in ordered:
        if not ticks or math.log(ticks[-1] / h) > math.log(ordered[0] / ordered[-1]) / 5.5:
            ticks.append(h)
    return ticks[::-1]


def log_ticks(low: float, high: float, most: int = 8) -> list[float]:
    """From three to `most` round numbers on a logarithmic scale. Bokeh's choice can leave only one."""
    powers = range(math.floor(math.log10(low)), math.ceil(math.log10(high)) + 1)
    stride = max(1, math.ceil(math.log10(high / low) / (most - 1)))
    for digits in ((1,), (1, 3), (1, 2, 5)):
        ticks = [float(f"{digit}e{power}") for power in powers if power % stride == 0 for digit in digits]
        if len(inside := [tick for tick in ticks if low <= tick <= high]) >= _FEWEST_TICKS:
            return inside
    even = MaxNLocator(4, min_n_ticks=_FEWEST_TICKS).tick_values(low, high)
    return [float(tick) for tick in even if low <= tick <= high]


def has_theory(table: pd.DataFrame, abscissa: str, norm: str) -> bool:
    """Whether the paper's rate p − 1 is about these curves."""
    return (abscissa, norm) == ("h", "energy") and "weighted" not in table


def theory_slopes(found: list[Curve]) -> dict[int, tuple[Floats, Floats]]:
    """For each degree, a line of slope p − 1 just under its curves."""
    lines = {}
    for p in sorted({curve.p for curve in found if curve.p and not curve.only_rounding.all()}):
        own = [curve for curve in found if curve.p == p]
        h = np.array([min(curve.x[0] for curve in own), max(curve.x[-1] for curve in own)])
        lines[p] = (h, 0.4 * min((curve.y / curve.x ** (p - 1)).min() for curve in own) * h ** (p - 1))
    return lines


def map_grid(cells: pd.DataFrame, x: str, y: str, norm: str) -> pd.DataFrame:
    """A column with sorted values of y down and of x across. An error is NaN where it has no logarithm."""
    grid = cells.pivot(index=y, columns=x, values=norm)
    return grid if is_value(cells, norm) else grid.where(grid > 0)


class Scale(NamedTuple):
    """A map's colours: one of `COLOUR_MAPS`, between two values. That of errors is logarithmic."""

    colours: str
    low: float
    high: float

    @property
    def log(self) -> bool:
        return self.colours == "study"


def map_scale(table: pd.DataFrame, norm: str) -> Scale | None:
    """The colour scale of a column, or None if no cell has a place on one."""
    values = table[norm].to_numpy(float)
    if is_value(table, norm):
        shown = np.isfinite(values) & sound(table, norm)
        if not shown.any():
            return None
        values = values[shown][_telling(values[shown], errors_of(table, norm)[shown])]
        # A value that only grazes zero is not worth half of the colours.
        kind = "signed" if min(-values.min(), values.max()) > 0.02 * np.ptp(values) else "linear"
        return Scale(kind, *colour_range(values, kind))
    if not (positive := values[values > 0]).size:
        return None
    low = float(positive.min())
    return Scale("study", low, float(np.clip(positive.max(), 1.01 * low, 10**_MAP_DECADES * low)))


def best_cell(cells: pd.DataFrame, norm: str) -> pd.DataFrame:
    """The sound row with the least error. There is none for a value, or where round-off would choose it."""
    best = cells[cells["status"] == "ok"].dropna(subset=norm).nsmallest(int(not is_value(cells, norm)), norm)
    return best[~best["only_rounding"]]


def is_logarithmic(name: str, values: Floats) -> bool:
    """Whether an axis with these values of a field has a logarithmic scale."""
    return number_field(name).log and bool(values.min() > 0)


def cell_edges(name: str, values: Floats) -> Floats:
    """Edges halfway between sorted values, in the axis' own scale."""
    log = is_logarithmic(name, values)
    centres = np.log(values) if log else values
    steps = np.diff(centres) if len(centres) > 1 else np.ones(1)
    edges = np.concatenate([centres[:1] - steps[0] / 2, centres + np.append(np.diff(centres), steps[-1]) / 2])
    return np.exp(edges) if log else edges
