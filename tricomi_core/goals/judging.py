"""How well the best trial fixes the free fields. All lengths here are shares of their bounds' distance."""

from itertools import product
from typing import NamedTuple

import numpy as np
from scipy.special import chdtrc, ndtr, stdtrit

from tricomi_core.arrays import Floats
from tricomi_core.goals.seeking import OPTIMUM_TOLERANCE, ROOT_TOLERANCE, UNLIKELY
from tricomi_core.goals.trials import Trial, Trials
from tricomi_core.measures.scatter import COVERAGE

_SLOPE_STEP, _BEND_STEP = 3e-3, 2e-2
_LOOSE = 0.5  # an error so large leaves the whole of the bounds open
_FLAT = 3e-3  # of its bends along the fields: a measure that bends so little in some direction has a valley
AT_BOUND = 1e-4


class Judgement(NamedTuple):
    """Whether what is wanted is met, each field's error, and the directions (n, fields) not fixed."""

    is_met: bool
    errors: Floats
    loose: Floats


def _slopes(trials: Trials, best: Trial) -> tuple[Floats, Floats]:
    """The derivatives (targets, fields) of the misses, and how far their two one-sided values differ."""
    slopes, doubts = [], []
    for step in _SLOPE_STEP * np.eye(len(best.shares)):
        middle = np.where(step, best.shares.clip(_SLOPE_STEP, 1 - _SLOPE_STEP), best.shares)
        sides = np.diff([trials.misses(trials(middle + side * step).values) for side in (-1, 0, 1)], axis=0)
        sides = np.nan_to_num(np.where(np.isnan(sides), sides[::-1], sides)) / _SLOPE_STEP
        slopes.append(sides.mean(axis=0))
        doubts.append(np.ptp(sides, axis=0))
    return np.column_stack(slopes), np.column_stack(doubts)


def _noise(trials: Trials, best: Trial, errors: Floats) -> tuple[bool, float]:
    """Whether the readings are met, and the bound on their noise, in their scale.

    Readings without a sigma are taken to scatter as much as they miss the fit, by Student's law.
    """
    readings, misses = trials.question.wanted.readings, np.abs(trials.misses(best.values))
    spare = len(misses) - len(best.shares)
    assert readings is not None
    if readings.sigma is not None:
        return chdtrc(max(spare, 1), ((misses - errors).clip(0) ** 2).sum()) > UNLIKELY, COVERAGE
    if spare > 0:
        return True, float(stdtrit(spare, ndtr(COVERAGE)) * np.sqrt(best.cost / spare))
    return bool((misses <= 1 + errors).all()), 0


def judge_fit(trials: Trials, best: Trial, measure_errors: Floats) -> Judgement:
    """That of goals or readings, by the linear map from their misses to the fields.

    The measures' errors are bounds, and add up. The readings' noise is independent, so its squares add up.
    """
    question, misses = trials.question, trials.misses(best.values)
    (slopes, doubts), errors = _slopes(trials, best), measure_errors / question.scale
    slack = errors + 10 * ROOT_TOLERANCE * np.abs(slopes).sum(axis=1)
    is_met, noise = (
        _noise(trials, best, slack)
        if question.wanted.readings
        else (bool((np.abs(misses) <= slack).all()), 0)
    )

    count = len(best.shares)
    left, sizes, right = np.linalg.svd(np.vstack([slopes, np.zeros((count, count))]), full_matrices=False)
    left = left[:-count]
    blurred = sizes <= np.linalg.norm(doubts @ np.abs(right.T), axis=0) + 1e-9 * sizes[0]
    is_loose = blurred | (_LOOSE * sizes <= np.abs(left.T) @ errors + noise)
    inverse = right[~is_loose].T / sizes[~is_loose] @ left.T[~is_loose]
    bounds = np.abs(inverse) @ errors + noise * np.linalg.norm(inverse, axis=1) + ROOT_TOLERANCE
    remaining = np.abs(inverse @ misses)  # the step that the search has left, or that a bound forbids
    is_held = (np.abs(best.shares - 0.5) > 0.5 - AT_BOUND) & (remaining > bounds)
    return Judgement(bool(is_met and not is_held.any()), bounds + remaining, right[is_loose])


def judge_optimum(trials: Trials, best: Trial, measure_errors: Floats) -> Judgement:
    """That of an optimum. The true one lies where the measure is within twice its error of the best."""
    rise, steps = 2 * float(measure_errors[0]), _BEND_STEP * np.eye(len(best.shares))
    middle, errors = best.shares.clip(_BEND_STEP, 1 - _BEND_STEP), np.zeros(len(steps))

    def cost(shares: Floats) -> float:
        return min(trials(shares).cost, trials.solved[-1].cost)  # a refused case counts as the worst

    inner = []
    for at, (share, step) in enumerate(zip(best.shares, steps, strict=True)):
        is_on_bound = abs(share - 0.5) > 0.5 - AT_BOUND
        gain = cost(best.shares + np.sign(0.5 - share) * step) - best.cost if is_on_bound else 0
        if gain > rise:
            errors[at], middle[at] = _BEND_STEP * rise / gain + ROOT_TOLERANCE, share
        else:
            inner.append(at)
    bends = np.zeros((len(inner), len(inner)))
    for (i, one), (j, other) in product(enumerate(steps[inner]), repeat=2):
        # Along one field this is the second difference, and across two a mean of two mixed ones.
        along, across = (one, 0 * one) if i == j else (one + other, one - other)
        sums = [cost(middle + way) + cost(middle - way) for way in (along, across)]
        bends[i, j] = (sums[0] - sums[1]) / _BEND_STEP**2 / (1 if i == j else 4)
    sizes, directions = np.linalg.eigh(bends)
    is_loose = sizes <= np.maximum(2 * rise / _LOOSE**2, _FLAT * np.abs(np.diag(bends)) @ directions**2)
    inverse_diagonal = directions[:, ~is_loose] ** 2 @ (1 / sizes[~is_loose])
    errors[inner] = np.sqrt(2 * rise * inverse_diagonal) + 3 * OPTIMUM_TOLERANCE
    return Judgement(True, errors, directions[:, is_loose].T @ np.eye(len(steps))[inner])
