"""A study's table, arranged for drawing. The page, the figures and `dashboards.plot` share these."""

import math
from dataclasses import dataclass
from typing import NamedTuple

import numpy as np
import pandas as pd

from tricomi_core.arrays import Flags, Floats
from tricomi_core.cases.constants import error_column
from tricomi_core.cases.fields import SPACES, number_field
from tricomi_core.digits import significant, with_error
from tricomi_core.exports.style import CURVE_COLOURS, DASHES, MARKERS
from tricomi_core.results import errors
from tricomi_core.results.sampling import colour_range
from tricomi_core.studies.table import field_columns, groups, measure_columns

ABSCISSAE = {
    "h": "mesh size h",
    "p": "degree p",
    "ndof": "unknowns",
    "root": "√unknowns",
    "seconds": "solve time (s)",
}
LOG_ABSCISSAE = ("h", "seconds")
SPLIT = "split"  # in place of a norm: the two regional L² errors together
_MAP_DECADES = 5  # beyond this above the best cell, every cell is simply unstable


def error_label(measure: str, estimated: bool = False) -> str:
    return f"Error of {measure}" + " (estimate)" * estimated


def abscissa_label(name: str) -> str:
    return ABSCISSAE.get(name) or number_field(name).label


def is_value(table: pd.DataFrame, column: str) -> bool:
    """Whether a column is a measure's value, which may have any sign. Every other is an error."""
    return error_column(column) in table


def sound(table: pd.DataFrame, column: str) -> Flags:
    """The rows in which a column can be trusted. A measure carries its own word on having settled."""
    statuses = ["ok", "unreached", *["unsettled"] * is_value(table, column)]
    return table["status"].isin(statuses).to_numpy(bool)


def cell_texts(table: pd.DataFrame, column: str) -> list[str]:
    """A column as people read it. A measure has the digits that its error supports."""
    values = table[column].to_numpy(float).tolist()
    if not is_value(table, column):
        return [significant(value, 3) if math.isfinite(value) else "undefined" for value in values]
    return [*map(with_error, values, table[error_column(column)].to_numpy(float).tolist())]


def norm_label(norm: str, table: pd.DataFrame) -> str:
    """The name of a norm, of a measure or of a measure's error, as it applies to this table."""
    for measure in measure_columns(table):
        if norm in {measure, error_column(measure)}:
            return measure if norm == measure else error_label(measure, "estimated" in table)
    label = errors.norm_label("l2" if norm == SPLIT else norm, "estimated" in table, "weighted" in table)
    return label.replace("error", "error by region") if norm == SPLIT else label


def setting_label(name: str, value: object) -> str:
    """A varied field's value in words, for a legend or a title."""
    if name in {"space", "corners"}:
        return SPACES[str(value)] if name == "space" else f"{value} corners"
    return f"{name if name in {'p', 'h', 'd'} else number_field(name).label} = {value:.4g}"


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


def curves(table: pd.DataFrame, abscissa: str, norm: str) -> list[Curve]:
    """A table's sound cases as curves. `abscissa` is a varied field, or one of `ABSCISSAE` to run along p."""
    along = abscissa if abscissa in field_columns(table) else "p"
    table, values = table[sound(table, norm)], is_value(table, norm)
    series = [name for name in field_columns(table) if name != along]
    columns = {"l2_hyperbolic": "hyperbolic", "l2_elliptic": "elliptic"} if norm == SPLIT else {norm: ""}
    found: list[Curve] = []
    for fixed, rows in groups(table, series):
        space, p = fixed.pop("space", ""), fixed.pop("p", None)
        others = [setting_label(*setting) for setting in fixed.items() if setting != ("gamma4", 0)]
        for column, region in columns.items():
            # A measure keeps its empty cells, as gaps in the line.
            shown = (rows if values else rows[rows[column] > 0]).sort_values(along)
            x = (
                shown["ndof"].to_numpy(float) ** 0.5
                if abscissa == "root"
                else shown[abscissa].to_numpy(float)
            )
            rank = p - 2 if p else list(SPACES).index(space) if space else len(found) % len(CURVE_COLOURS)
            variant, exact = ", ".join(filter(None, [region, *others])), shown["only_rounding"].to_numpy(bool)
            y, error = (
                shown[column].to_numpy(float),
                shown[error_column(norm)].to_numpy(float) if values else None,
            )
            if np.isfinite(y).any():
                degrees = tuple(shown["p"]) if along != abscissa else ()
                texts = cell_texts(shown, column)
                found.append(Curve(space, p, variant, x, y, exact, rank, texts, error, degrees))
    return found


def variants_of(found: list[Curve]) -> list[str]:
    """The variants, in the order of `DASHES`."""
    return list(dict.fromkeys(curve.variant for curve in found))


def dash_of(curve: Curve, found: list[Curve]) -> str:
    """A curve's kind of line, among `DASHES`. It tells the variants apart where colour does not."""
    return list(DASHES)[
        variants_of(found).index(curve.variant) % len(DASHES) if curve.p or curve.space else 0
    ]


def is_log_abscissa(abscissa: str, values: Floats) -> bool:
    return abscissa in LOG_ABSCISSAE if abscissa in ABSCISSAE else is_logarithmic(abscissa, values)


def _padded(values: Floats, share: float) -> tuple[float, float]:
    low, high = float(np.nanmin(values)), float(np.nanmax(values))
    margin = max(share * (high - low), 1e-9 * abs(high)) if high > low else share * (abs(high) or 1)
    return low - margin, high + margin


def _telling(values: Floats, errors: Floats) -> Flags:
    """Which of a measure's values set a scale. Those of unstable cases would flatten all the others."""
    known = errors[np.isfinite(errors)]
    return ~(errors > np.maximum(10 * np.median(known) if known.size else 0, 0.1 * np.abs(values)))


def curve_window(found: list[Curve], abscissa: str, log_x: bool) -> tuple[float, float, float, float]:
    """Left, right, bottom and top of axes that hold the curves, their bands and their labels."""
    x, y = np.concatenate([curve.x for curve in found]), np.concatenate([curve.band for curve in found], 1)
    if errors := [curve.error for curve in found if curve.error is not None]:
        y = y[:, _telling(np.concatenate([curve.y for curve in found]), np.concatenate(errors))]
    across = _padded(x, 0.04)
    if log_x or abscissa in ABSCISSAE:
        across = x.min() / 1.15, x.max() * (1.15 if log_x else 1.04)
    return *across, *((y.min() / 5, y.max() * 3) if found[0].error is None else _padded(y, 0.08))


def band_key(found: list[Curve], estimated: bool) -> str:
    """What a measure's band and its hollow points mean. The band is often thinner than the line."""
    errors = np.concatenate([np.zeros(0), *(curve.error for curve in found if curve.error is not None)])
    known, kind = errors[np.isfinite(errors)], "estimated error" if estimated else "error"
    band = [f"The band is its {kind}, up to about {significant(known.max(), 2)}."] if known.size else []
    unsettled = any(curve.hollow.any() for curve in found if curve.error is not None)
    return " ".join([*band, *["Hollow points have not settled."] * unsettled])


def size_label(h: float) -> str:
    return f"1/{1 / h:.3g}"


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
        values = values[shown][_telling(values[shown], table[error_column(norm)].to_numpy(float)[shown])]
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
