"""A study's table, arranged for drawing. The page and the exported figures both draw from these."""

from dataclasses import dataclass

import numpy as np
import pandas as pd

from tricomi_core.arrays import Floats
from tricomi_core.cases.fields import NUMBERS, SPACES
from tricomi_core.exports.style import SPACE_COLOURS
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

    @property
    def colour(self) -> str:
        return SPACE_COLOURS[self.space]

    @property
    def label(self) -> str:
        """Against h each space has its own axes, so the label need not name it."""
        return ", ".join(filter(None, [f"p = {self.p}" if self.p else SPACES[self.space], self.variant]))

    def rates(self) -> list[tuple[float, float, str]]:
        """The middle of each log–log segment, with its slope."""
        x, y = np.log(self.x), np.log(self.y)
        middles = np.exp([(x[1:] + x[:-1]) / 2, (y[1:] + y[:-1]) / 2])
        return [(a, b, f"{rate:.1f}") for a, b, rate in zip(*middles, np.diff(y) / np.diff(x), strict=True)]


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
                found.append(
                    Curve(
                        named["space"],
                        p,
                        variant,
                        shown[abscissa].to_numpy(float),
                        shown[column].to_numpy(float),
                    )
                )
    return found


def has_theory(table: pd.DataFrame, abscissa: str, norm: str) -> bool:
    """Whether the paper's rate p − 1 is about these curves."""
    return (abscissa, norm) == ("h", "energy") and "weighted" not in table


def theory_slopes(found: list[Curve]) -> dict[int, tuple[Floats, Floats]]:
    """For each degree, a line of slope p − 1 just under its curves."""
    lines = {}
    for p in sorted({curve.p for curve in found if curve.p}):
        own = [curve for curve in found if curve.p == p]
        h = np.array([min(curve.x[0] for curve in own), max(curve.x[-1] for curve in own)])
        lines[p] = (h, 0.4 * min((curve.y / curve.x ** (p - 1)).min() for curve in own) * h ** (p - 1))
    return lines


def map_range(values: Floats) -> tuple[float, float]:
    positive = values[values > 0]
    low, high = (float(positive.min()), float(positive.max())) if positive.size else (0.1, 1.0)
    return low, float(np.clip(high, 1.01 * low, 10**_MAP_DECADES * low))


def is_logarithmic(name: str, values: Floats) -> bool:
    return NUMBERS[name].log and bool(values.min() > 0)


def cell_edges(name: str, values: Floats) -> Floats:
    """Edges halfway between sorted values, in the axis' own scale."""
    log = is_logarithmic(name, values)
    centres = np.log(values) if log else values
    steps = np.diff(centres) if len(centres) > 1 else np.ones(1)
    edges = np.concatenate([centres[:1] - steps[0] / 2, centres + np.append(np.diff(centres), steps[-1]) / 2])
    return np.exp(edges) if log else edges
