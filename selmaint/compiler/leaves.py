"""The options of the tree's leaves, where these are not simply the components'."""

import math
from collections import defaultdict

import numpy as np

from selmaint.model.arrays import Floats, Ints
from selmaint.model.checks import ProblemError
from selmaint.model.problem import Problem, resolved

from .standby import group_hazards

MOST_COMBINATIONS = 20_000  # of one standby group's options


class Leaves:
    """Leaf i has the rows `start[i]` to `start[i + 1]`. A row makes the choices in `taken`, padded with -1.

    A standby group's first component has a row for each combination. Its others, and the leaves that draw a
    demand's level, have one row that takes nothing. A component's choice moves its `leader`'s row by its `stride`.
    """

    def __init__(self, problem: Problem, constants: Floats) -> None:
        own = resolved(problem)
        self.choices = choices = own.choices
        count = len(problem.components)
        sizes = np.append(choices.counts, np.ones(len(constants), int))
        self.leader, self.stride = np.arange(count), np.ones(count, int)
        shapes = defaultdict(list)
        for trains in own.graph.standby.values():
            shapes[tuple(map(len, trains))].append([part for train in trains for part in train])
        groups = {shape: np.array(members) for shape, members in shapes.items()}
        for members in groups.values():
            counts = choices.counts[members]
            if (many := np.log(counts).sum(axis=1) > math.log(MOST_COMBINATIONS)).any():
                raise ProblemError(
                    f"the standby group of {problem.components[members[many.argmax(), 0]].name!r} has more than "
                    f"{MOST_COMBINATIONS:,} combinations of actions, which is selmaint's limit"
                )
            self.leader[members], self.stride[members] = members[:, :1], np.cumprod(counts, axis=1) // counts
            sizes[members] = 1
            sizes[members[:, 0]] = counts.prod(axis=1)
        self.start = np.append(0, np.cumsum(sizes)).astype(np.intc)
        self.owner = np.repeat(np.arange(len(sizes), dtype=np.intc), sizes)
        offset = np.arange(len(self.owner)) - self.start[self.owner]
        self.taken = np.full((len(offset), max(map(sum, groups), default=1)), -1, np.intc)
        alone = np.append(np.bincount(self.leader, minlength=count) == 1, np.zeros(len(constants), bool))[self.owner]
        self.taken[alone, 0] = choices.start[self.owner[alone]] + offset[alone]
        self.hazard = np.append(np.zeros(len(offset) - len(constants)), constants)
        self.hazard[alone] = own.hazards[self.taken[alone, 0]]
        starts = np.array([part.start_reliability for part in problem.components] if groups else [], float)
        for shape, members in groups.items():
            members = members[np.argsort(members[:, 0])]
            rows, parts = np.isin(self.owner, members[:, 0]), np.repeat(members, sizes[members[:, 0]], axis=0)
            taken = choices.start[parts] + offset[rows, None] // self.stride[parts] % choices.counts[parts]
            self.taken[rows, : sum(shape)] = taken
            self.hazard[rows] = group_hazards(
                choices, own.hazards, problem.mission or 1, taken, list(shape), starts[parts]
            )

    def rows_for(self, picks: Ints) -> Ints:
        """Each leaf's row, given each component's choice."""
        moves = np.bincount(self.leader, (picks - self.choices.start[:-1]) * self.stride, len(self.start) - 1)
        return (self.start[:-1] + moves).astype(np.intc)

    def swapped(self, picks: Ints) -> Ints:
        """For each choice, its leaf's row if it took the place of its component's pick."""
        owner = self.choices.owner
        return self.rows_for(picks)[self.leader[owner]] + (np.arange(len(owner)) - picks[owner]) * self.stride[owner]

    def useful(self, allowed: np.ndarray, priced: np.ndarray) -> np.ndarray:
        """The rows whose choices are all `allowed`, and that have no job without which a group does as well."""
        kept = np.asarray(np.append(allowed, True)[self.taken].all(axis=1))
        useful = kept.copy()
        for choice in self.taken.T if self.taken.shape[1] > 1 else ():
            part = self.choices.owner[choice]
            step = np.where(choice < 0, 0, choice - self.choices.start[part]) * self.stride[part]
            without = np.arange(len(kept)) - step
            useful &= ~((step > 0) & kept[without] & (self.hazard[without] <= self.hazard) & ~priced[part])
        return useful


def leaves_of(problem: Problem, constants: Floats) -> Leaves | None:
    own = resolved(problem)
    if not own.graph.standby and not len(constants):
        return None
    if "leaves" not in own.derived:
        own.derived["leaves"] = Leaves(problem, constants)
    return own.derived["leaves"]


def leaf_hazards(problem: Problem, constants: Floats, picks: Ints) -> Floats:
    leaves = leaves_of(problem, constants)
    return leaves.hazard[leaves.rows_for(picks)] if leaves else resolved(problem).hazards[picks]
