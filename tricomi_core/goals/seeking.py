"""The searches themselves, by SciPy: for a root, for least squares, and for an optimum."""

from contextlib import suppress
from itertools import pairwise
from typing import Any

import numpy as np
from scipy import optimize
from scipy.special import chdtrc

from tricomi_core.arrays import Floats
from tricomi_core.goals.trials import Trials

ROOT_TOLERANCE, OPTIMUM_TOLERANCE = 1e-7, 1e-4  # as shares of the bounds' distance
UNLIKELY = 1e-4  # a misfit that chance gives so seldom has another cause
_STEP = 1e-3  # for slopes. A shorter one would see the mesh change with the domain.
_SCANNED = 10  # places for each free field, in case the nearest optimum is not the best
_RESTARTS = 2


def _scan(trials: Trials) -> None:
    """Try places all over the bounds: along one field evenly, and otherwise in a Latin hypercube."""
    count = len(trials.question.free)
    even, random = np.linspace(0, 1, _SCANNED * count - 1), np.random.default_rng(0)
    for shares in np.column_stack([even, *(random.permutation(even) for _ in range(count - 1))]):
        trials(shares)


def _bracket(trials: Trials) -> tuple[float, float] | None:
    """Two neighbouring trials that lie on either side of the one goal, as near the start as can be."""
    ordered, start = sorted(trials.solved, key=lambda each: each.shares[0]), trials.question.start[0]
    brackets = (
        (one.shares[0], other.shares[0])
        for one, other in pairwise(ordered)
        if trials.misses(one.values) * trials.misses(other.values) <= 0
    )
    return min(brackets, key=lambda ends: abs(np.mean(ends) - start), default=None)


def _root(trials: Trials) -> bool:
    """Meet one goal with one field. It says whether the goal lies between two trials."""
    for share in (0, 1):
        if not _bracket(trials):
            trials(np.array([share]))
    if not _bracket(trials):
        _scan(trials)
    if bracket := _bracket(trials):
        with suppress(ValueError):  # a case between them is refused
            optimize.brentq(
                lambda share: trials.left_to_go(share)[0],
                *bracket,
                xtol=ROOT_TOLERANCE,
                disp=False,
            )
    return bool(bracket)


def _least_squares(trials: Trials, start: Floats) -> None:
    def misses(shares: Floats) -> Floats:
        return trials.misses(trials(shares).values)

    def slopes(shares: Floats) -> Floats:
        steps = np.where(shares < 0.5, _STEP, -_STEP)
        return np.nan_to_num(
            np.column_stack([misses(shares + step) - misses(shares) for step in np.diag(steps)]) / steps
        )

    with suppress(ValueError):  # the case at the start is refused
        optimize.least_squares(
            trials.left_to_go, start, slopes, (0, 1), xtol=ROOT_TOLERANCE, ftol=1e-6, max_nfev=25
        )


def _is_met(trials: Trials) -> bool:
    return any(chdtrc(len(best.values), best.cost) > UNLIKELY for best in trials.solved[:1])


def _optimum(trials: Trials) -> None:
    _scan(trials)
    if solved := trials.solved:
        best, spread = solved[0], solved[-1].cost - solved[0].cost or 1
        options = {
            "initial_tr_radius": 0.1,
            "final_tr_radius": OPTIMUM_TOLERANCE,
            "maxfev": 60 * len(best.shares),
        }
        minimize: Any = optimize.minimize  # its stubs lack this method's options
        minimize(
            lambda at: (trials(at).cost - best.cost) / spread,
            best.shares,
            method="COBYQA",
            bounds=[(0, 1)] * len(best.shares),
            options=options,
        )


def seek(trials: Trials) -> None:
    """Make the trials that a question calls for. The best of them is its answer."""
    question = trials.question
    trials(question.start)
    if question.sign:
        _optimum(trials)
    elif len(question.free) == len(question.targets) == 1:
        if not _root(trials) and trials.solved:  # the goal may still lie in a dip between the trials
            _least_squares(trials, trials.solved[0].shares)
    else:
        _least_squares(trials, question.start)
        if not _is_met(trials):
            tried = {each.cost for each in trials.solved}
            _scan(trials)
            for start in [each for each in trials.solved if each.cost not in tried][:_RESTARTS]:
                if not _is_met(trials):
                    _least_squares(trials, start.shares)
