"""Each claim of the paper's numerical section, beside what was measured.

A verdict comes from the criterion printed with it, which is this project's reading of the words.
"""

from collections.abc import Iterable, Iterator
from dataclasses import dataclass

import numpy as np
import pandas as pd

from tricomi_core.arrays import Floats
from tricomi_core.cases import Method, Problem
from tricomi_core.cases.fields import SPACES
from tricomi_core.cases.readers import domain
from tricomi_core.theory.choice import chosen_multiplier

STANDARD, QUASI, EMBEDDED = SPACES
TREFFTZ = (QUASI, EMBEDDED)
DEGREES = (2, 3, 4)
RATE_SLACK = 0.35
_RATE = f"within {RATE_SLACK}"


@dataclass(frozen=True)
class Claim:
    """One row of the table of claims."""

    claim: str
    criterion: str
    measured: str
    reproduced: bool


def _listed(values: Iterable[float], spec: str = ".2f") -> str:
    return ", ".join(format(value, spec) for value in values)


def _where(table: pd.DataFrame, **values: object) -> pd.DataFrame:
    return table[(table[list(values)] == pd.Series(values)).all(axis=1)]


def _rates(table: pd.DataFrame, space: str, norm: str) -> Floats:
    """The slopes for p = 2, 3, 4, each fitted over the three finest meshes."""
    series = (_where(table, space=space, p=p, gamma4=0).nsmallest(3, "h") for p in DEGREES)
    return np.array([np.polyfit(np.log(rows["h"]), np.log(rows[norm]), 1)[0] for rows in series])


def _finest(table: pd.DataFrame, space: str, gamma4: float = 0) -> Floats:
    """The energy and L² errors (degrees, 2) on the finest mesh."""
    rows = _where(table, space=space, gamma4=gamma4, h=table["h"].min()).sort_values("p")
    return rows[["energy", "l2"]].to_numpy(float)


def _near(measured: Floats, expected: Iterable[float]) -> bool:
    return bool((np.abs(measured - np.array(list(expected))) <= RATE_SLACK).all())


def setting_claims() -> Iterator[Claim]:
    """The claims on the domain and the multiplier."""
    found, y_c = chosen_multiplier(Problem(), Method(b0=-2)), domain(Problem()).y_c
    yield Claim(
        "The characteristics meet at y = −1.31037",
        "to five decimals",
        f"{y_c:.5f}",
        round(y_c, 5) == -1.31037,
    )
    yield Claim(
        "The multiplier satisfies A2–A4, with δ = 1/4",
        "exactly",
        f"margins {_listed(condition.margin for condition in found.conditions.values())}",
        found.admissible and found.delta == 0.25,
    )


def h_claims(table: pd.DataFrame) -> Iterator[Claim]:
    """The claims on the rates as h falls."""
    for space in TREFFTZ:
        energy, l2 = _rates(table, space, "energy"), _rates(table, space, "l2")
        yield Claim(
            f"{SPACES[space]}: energy rates 1, 2, 3", _RATE, _listed(energy), _near(energy, (1, 2, 3))
        )
        yield Claim(f"{SPACES[space]}: L² rates 2, 2, 4", _RATE, _listed(l2), _near(l2, (2, 2, 4)))
    energy, l2 = _rates(table, STANDARD, "energy"), _rates(table, STANDARD, "l2")
    at_least = bool((energy >= np.array(DEGREES) - 1 - RATE_SLACK).all())
    yield Claim("Standard: energy rates at least 1, 2, 3", _RATE, _listed(energy), at_least)
    yield Claim("Standard, p = 2: energy rate 2", _RATE, _listed(energy[:1]), _near(energy[:1], [2]))
    yield Claim("Standard, p = 2: L² rate 3", _RATE, _listed(l2[:1]), _near(l2[:1], [3]))
    yield Claim("Standard, p = 3, 4: L² rates roughly 3, 4", _RATE, _listed(l2[1:]), _near(l2[1:], (3, 4)))
    wins = np.array([_finest(table, STANDARD) < _finest(table, space) for space in TREFFTZ])
    yield Claim(
        "Standard is overall more accurate than Trefftz",
        "in two thirds of the comparisons, by norm, degree and space",
        f"{wins.sum()} of {wins.size}",
        bool(3 * wins.sum() >= 2 * wins.size),
    )


def least_squares_claims(table: pd.DataFrame) -> Iterator[Claim]:
    """The claims on the effect of γ4."""
    ratios = {space: _finest(table, space, 1) / _finest(table, space) for space in SPACES}
    trefftz = np.array([ratios[space] for space in TREFFTZ])
    yield Claim(
        "γ4 = 1 makes no significant difference to the Trefftz spaces",
        "errors change by less than a factor 1.5",
        f"factors {trefftz.min():.2f} to {trefftz.max():.2f}",
        bool((np.abs(np.log(trefftz)) < np.log(1.5)).all()),
    )
    for space, claim, criterion, least in (
        ([STANDARD], "γ4 = 1 makes the standard space less accurate", "above 1.1", 1.1),
        (list(SPACES), "γ4 = 1 is no improvement in general", "above 0.9", 0.9),
    ):
        mean = float(np.exp(np.log([ratios[name] for name in space]).mean()))
        yield Claim(claim, f"geometric mean of the error factors {criterion}", f"{mean:.2f}", mean > least)


def region_claims(table: pd.DataFrame) -> Iterator[Claim]:
    """The claims on the errors in the two regions."""
    gaps = np.abs(
        [_rates(table, space, "l2_elliptic") - _rates(table, space, "l2_hyperbolic") for space in SPACES]
    )
    yield Claim(
        "L² rates in the two regions are comparable",
        "they differ by less than 0.5",
        f"in {(gaps < 0.5).sum()} of {gaps.size} series; the largest gap is {gaps.max():.2f}",
        bool(gaps.max() < 0.5),
    )
    rows = _where(table, gamma4=0)
    ratio = rows["l2_elliptic"] / rows["l2_hyperbolic"]
    sizes = float((ratio * rows["l2_hyperbolic_relative"] / rows["l2_elliptic_relative"]).median())
    median = float(ratio.median())
    yield Claim(
        "The elliptic L² error is considerably smaller",
        "median ratio below 0.5",
        f"{median:.2f}",
        median < 0.5,
    )
    yield Claim(
        "That ratio reflects the ratio of ‖u‖ in the two regions",
        "within a factor 3",
        f"{median:.3f} against {sizes:.3f}",
        1 / 3 < median / sizes < 3,
    )


def p_claims(table: pd.DataFrame) -> Iterator[Claim]:
    """The claims on the decay as p rises."""
    series = {space: _where(table, space=space).sort_values("p") for space in SPACES}
    ndof = {space: rows["ndof"].to_numpy(float) for space, rows in series.items()}
    logs = {space: np.log(rows[["energy", "l2"]].to_numpy(float)) for space, rows in series.items()}
    gains = [
        float(
            np.exp(
                np.interp(ndof[space][-1], ndof[STANDARD], logs[STANDARD][:, norm]) - logs[space][-1, norm]
            )
        )
        for space in TREFFTZ
        for norm in (0, 1)
    ]
    yield Claim(
        "Trefftz is more accurate for the same unknowns",
        "at the highest p, in both norms",
        f"{min(gains):,.0f} to {max(gains):,.0f} times",
        min(gains) > 1,
    )
    fits = [
        float(np.corrcoef(ndof[space] ** (0.5 if space == STANDARD else 1), logs[space][:, 0])[0, 1] ** 2)
        for space in SPACES
    ]
    yield Claim(
        "The error decays like exp(−B√N) for standard, and exp(−AN) for Trefftz",
        "R² of the energy error's fit above 0.98",
        _listed(fits, ".3f"),
        min(fits) > 0.98,
    )
    steps = -np.diff(logs[QUASI][:, 1])
    to_odd, to_even = np.exp(steps[0::2].mean()), np.exp(steps[1::2].mean())
    yield Claim(
        "Quasi-Trefftz gains more in L² from odd to even p than from even to odd",
        "geometric mean of the gains",
        f"{to_even:.0f} against {to_odd:.0f} times",
        bool(to_even > to_odd),
    )


def penalty_claims(table: pd.DataFrame) -> Iterator[Claim]:
    """The claims on the penalty maps. A cell's excess is its L² error over the least of its map."""
    cells = table.assign(
        excess=table["l2"].fillna(np.inf) / table.groupby(["space", "p"])["l2"].transform("min")
    )
    cells["stable"] = cells["excess"] < 100
    larger = cells[["gamma1", "gamma23"]].max(axis=1)
    small = cells[larger <= 1e-2].groupby(["space", "p"])["excess"].median()
    yield Claim(
        "Two small penalties give large errors",
        "with both ≤ 0.01, each map's median excess is above 10",
        f"in {(small > 10).sum()} of {len(small)} maps; medians {small.min():.1f} to {small.max():,.0f}",
        bool(small.min() > 10),
    )
    share = float(cells["stable"][larger >= 100].mean())
    yield Claim(
        "One large penalty is enough for stability",
        "with either ≥ 100, 95% of cells have excess below 100",
        f"{share:.0%}",
        share >= 0.95,
    )
    large = cells[cells["gamma23"] == cells["gamma23"].max()].groupby(["space", "p"])["excess"].median()
    yield Claim(
        "Very large γ2 = γ3 may lose a little accuracy",
        "at 1e5, the maps' median excess is between 1 and 30",
        f"{large.median():.1f} (from {large.min():.1f} to {large.max():.0f})",
        bool(1 < large.median() < 30),
    )
    cells["good"] = cells["excess"] < 10
    by_space, by_degree = (
        cells.groupby("space")["good"].mean()[list(SPACES)],
        cells.groupby("p")["good"].mean(),
    )
    criterion = "share of cells with excess below 10"
    yield Claim(
        "Embedded Trefftz is the most robust",
        criterion,
        _listed(by_space, ".0%"),
        by_space.idxmax() == EMBEDDED,
    )
    yield Claim(
        "Even degrees behave better than odd ones",
        criterion,
        _listed(by_degree, ".0%"),
        by_degree.idxmin() == 3,
    )


def judge(h_table: pd.DataFrame, p_table: pd.DataFrame, maps: pd.DataFrame) -> pd.DataFrame:
    on_h = [claim for claims in (h_claims, least_squares_claims, region_claims) for claim in claims(h_table)]
    return pd.DataFrame([*setting_claims(), *on_h, *p_claims(p_table), *penalty_claims(maps)])
