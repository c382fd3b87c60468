"""A study's table, arranged for drawing. The page and the exported figures both draw from these."""

from dataclasses import dataclass
from itertools import product
from typing import NamedTuple

import numpy as np
import pandas as pd

from tricomi_core.arrays import Flags, Floats
from tricomi_core.cases.fields import SPACES, number_field
from tricomi_core.exports.style import DEGREE_COLOURS, SPACE_COLOURS
from tricomi_core.results import errors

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
_LABEL_SIZE = np.array([0.15, 0.07])  # of a rate, as a share of the smallest axes that it is drawn in


def norm_label(norm: str, table: pd.DataFrame) -> str:
    label = errors.norm_label("l2" if norm == SPLIT else norm, "estimated" in table, "weighted" in table)
    return label.replace("error", "error by region") if norm == SPLIT else label


@dataclass(frozen=True)
class Curve:
    space: str
    p: int | None  # None where p runs along the curve
    variant: str  # "", "γ₄ = 1", "elliptic", …
    x: Floats
    y: Floats
    only_rounding: Flags  # at each point

    @property
    def colour(self) -> str:
        return DEGREE_COLOURS[self.p] if self.p else SPACE_COLOURS[self.space]

    @property
    def marker(self) -> int:
        """The place of its marker, among circle, square, diamond, two triangles, plus and star."""
        return self.p - 2 if self.p else list(SPACES).index(self.space)

    @property
    def label(self) -> str:
        """Against h each space has its own axes, so the label need not name it."""
        return ", ".join(filter(None, [f"p = {self.p}" if self.p else SPACES[self.space], self.variant]))


def curves(table: pd.DataFrame, abscissa: str, norm: str) -> list[Curve]:
    """The table must vary the space, p and, for h-convergence, h."""
    table = table[table["status"] == "ok"].assign(root=lambda rows: rows["ndof"].astype(float) ** 0.5)
    series = ["space", *(["p"] if abscissa == "h" else []), *(["gamma4"] if "gamma4" in table else [])]
    columns = {"l2_hyperbolic": "hyperbolic", "l2_elliptic": "elliptic"} if norm == SPLIT else {norm: ""}
    found = []
    for key, rows in table.groupby(series, sort=False):
        named = dict(zip(series, map(str, key), strict=True))
        gamma4 = float(named.get("gamma4", 0))
        for column, region in columns.items():
            shown = rows[rows[column] > 0].sort_values("h" if abscissa == "h" else "p")
            variant = ", ".join(filter(None, [region, f"γ₄ = {gamma4:g}" if gamma4 else ""]))
            p = int(named["p"]) if "p" in named else None
            if len(shown):
                x, y = shown[[abscissa, column]].to_numpy(float).T
                found.append(Curve(named["space"], p, variant, x, y, shown["only_rounding"].to_numpy(bool)))
    return found


def variants_of(found: list[Curve]) -> list[str]:
    """The variants, in the order of their kinds of line: solid, dashed, dash-dotted and dotted."""
    return list(dict.fromkeys(curve.variant for curve in found))


def curve_window(found: list[Curve], abscissa: str) -> tuple[float, float, float, float]:
    """Left, right, bottom and top of axes that hold the curves and their labels."""
    x, y = np.concatenate([curve.x for curve in found]), np.concatenate([curve.y for curve in found])
    return x.min() / 1.15, x.max() * (1.15 if abscissa in LOG_ABSCISSAE else 1.04), y.min() / 5, y.max() * 3


class Rate(NamedTuple):
    """A segment's slope, at a point of it. The text stands above left of it, or below right."""

    x: float
    y: float
    text: str
    colour: str
    below: bool


def rate_labels(found: list[Curve], window: tuple[float, float, float, float]) -> list[Rate]:
    """The slope of each log–log segment that is not round-off, where there is room for it."""
    spans = np.diff(np.log(window))[::2]
    labels: list[Rate] = []
    taken: list[Floats] = []
    for curve in sorted(found, key=lambda curve: variants_of(found).index(curve.variant)):
        points = np.log(np.c_[curve.x, curve.y])
        for at in np.flatnonzero(~(curve.only_rounding[1:] | curve.only_rounding[:-1])):
            step = points[at + 1] - points[at]
            # Where two curves run together, each is labelled on its own side.
            others = [np.interp(points[at, 0] + step[0] / 2, np.log(c.x), np.log(c.y)) for c in found]
            gaps = (np.array(others) - points[at, 1] - step[1] / 2) / spans[1] / _LABEL_SIZE[1]
            crowded_above = bool(((gaps > 1e-9) & (gaps < 1.5)).any())
            for along, below in product((0.5, 0.2, 0.8), (crowded_above, not crowded_above)):
                place = points[at] + along * step
                centre = place / spans / _LABEL_SIZE + np.array([0.5, -0.5]) * (1 if below else -1)
                if all(np.abs(centre - other).max() >= 1 for other in taken):
                    taken.append(centre)
                    x, y = np.exp(place)
                    text = f"{round(step[1] / step[0], 1) + 0.0:.1f}".replace("-", "−")
                    labels.append(Rate(x, y, text, curve.colour, below))
                    break
    return labels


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


def map_range(values: Floats) -> tuple[float, float] | None:
    """The ends of a map's logarithmic colour scale, or None if no cell has a place on one."""
    positive = values[values > 0]
    if not positive.size:
        return None
    low = float(positive.min())
    return low, float(np.clip(positive.max(), 1.01 * low, 10**_MAP_DECADES * low))


def best_cell(cells: pd.DataFrame, norm: str) -> pd.DataFrame:
    """The sound row with the least error. There is none where round-off would choose it."""
    best = cells[cells["status"] == "ok"].dropna(subset=norm).nsmallest(1, norm)
    return best[~best["only_rounding"]]


def is_logarithmic(name: str, values: Floats) -> bool:
    return number_field(name).log and bool(values.min() > 0)


def cell_edges(name: str, values: Floats) -> Floats:
    """Edges halfway between sorted values, in the axis' own scale."""
    log = is_logarithmic(name, values)
    centres = np.log(values) if log else values
    steps = np.diff(centres) if len(centres) > 1 else np.ones(1)
    edges = np.concatenate([centres[:1] - steps[0] / 2, centres + np.append(np.diff(centres), steps[-1]) / 2])
    return np.exp(edges) if log else edges
