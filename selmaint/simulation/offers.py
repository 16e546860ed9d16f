"""Every action that a part may get in either state, as the arrays of `_selmaint.simulation.break_policy`."""

import math

import numpy as np

from _selmaint.base.amounts import in_steps
from selmaint.model.component import action_of, offers_of, spread_of
from selmaint.model.problem import Problem, resolved

_RATE, _TIME, _COST, _SIGMA = 2, 3, 4, 5


class Offers:
    """A part's rows are: no work, its actions while it works, and from `failed_start` those once it has failed."""

    def __init__(self, problem: Problem) -> None:
        assert problem.mission
        self.offers, starts, failed_starts, fixes, renewals = [], [0], [], [], []
        for part in problem.components:
            first, working, failed = starts[-1], offers_of(part, True), offers_of(part, False)[1:]
            self.offers += working + failed
            starts.append(len(self.offers))
            failed_starts.append(first + len(working))
            ranks = [(o.action != "repair", o.uses.get("time", 0), o.uses.get("cost", 0)) for o in failed]
            fixes.append(failed_starts[-1] + ranks.index(min(ranks)) if ranks else -1)
            renewals.append(next((first + i for i, offer in enumerate(working) if offer.action == "replace"), -1))
        self.start, self.failed_start, self.fix, self.renewal = (
            np.array(rows, np.intc) for rows in (starts, failed_starts, fixes, renewals)
        )
        self.owner = np.repeat(np.arange(len(fixes)), np.diff(self.start))
        self.effects = np.array(
            [(*offer[2:], offer.uses.get("time", 0), offer.uses.get("cost", 0), 0) for offer in self.offers], float
        )
        self.touched, keys = np.full(len(self.offers), 2**64 - 1, np.uint64), resolved(problem).keys
        for row, offer in enumerate(self.offers if keys & {"spread", "modes"} else ()):
            part = problem.components[self.owner[row]]
            self.effects[row, _SIGMA] = math.sqrt(math.log1p(spread_of(part, offer, problem.spread or 0) ** 2))
            if (action := action_of(part, offer)) and action.modes is not None:
                self.touched[row] = sum(1 << bit for bit, mode in enumerate(part.modes) if mode.name in action.modes)
        self.effects[:, _RATE] /= problem.mission
        # A restart takes the least time, then the least cost, then the fewest repairs.
        time, cost = (self.effects[self.fix, column] for column in (_TIME, _COST))
        price = time / (time.max() or 1) + 1e-7 * cost / (cost.max() or 1) + 1e-13
        self.price = np.where(self.fix < 0, math.inf, price)

    def in_steps(self, problem: Problem) -> tuple[np.ndarray, np.ndarray]:
        """(use, limit) under the problem's limits, time first."""
        names = sorted(problem.limits, key=lambda name: name != "time")
        use, limit = np.zeros((len(self.offers), len(names))), np.zeros(len(names))
        for column, name in enumerate(names):
            amounts = np.array([offer.uses.get(name, 0) for offer in self.offers], float)
            _, use[:, column], limit[column] = in_steps(amounts, problem.limits[name])
        return use, limit

    def open_to(self, working: np.ndarray) -> np.ndarray:
        """The rows on offer in that state. They match the rows of a problem's choices, one for one."""
        rows = np.arange(len(self.offers))
        fits_state = (rows < self.failed_start[self.owner]) == working[self.owner].astype(bool)
        return np.flatnonzero(fits_state | (rows == self.start[self.owner]))
