"""The rule that a job is not split between crews, as rows of a program, and exact packing."""

import math
from contextlib import suppress

import numpy as np

from _selmaint.base.clock import Clock
from selmaint.compiler.arrays import Crews
from selmaint.engines.highs import Program
from selmaint.model.arrays import Floats, Ints

from .bin_completion import TooManySteps, complete_bins
from .crew_packing import quick_packing

MOST_ARCS = 20_000
ARCS_PER_COUNT = 5  # beyond this many for each count of the other model, arc flow is the slower
FEW_JOBS = 16  # up to which bin completion always ends soon
SOME_JOBS, MOST_STEPS = 60, 100_000  # and up to which it usually ends before HiGHS would


class Shifts:
    """Slots of the distinct `lengths`, as the crews can offer them. Row `demand[k]` counts those still free.

    A crew's break is a path of slots through time (arc flow), where the steps are few enough.
    Otherwise each crew has a count of slots of each length.
    """

    def __init__(self, program: Program, lengths: Floats, needed: np.ndarray, crews: Crews, jobs: int) -> None:
        self.lengths, self.number = lengths, min(crews.number, jobs)
        self.demand = program.rows(len(lengths), low=needed)
        self.tails = self._arcs(crews.span)
        if self.tails is None:
            self.kinds = np.tile(np.arange(len(lengths)), self.number)
            self.slots = program.variables(np.zeros(len(self.kinds)), crews.span // lengths[self.kinds])
            scale = min(1, 1e6 / crews.span)
            load = program.rows(self.number, high=crews.span * scale)
            program.put(np.repeat(load, len(lengths)), self.slots, lengths[self.kinds] * scale)
        else:
            self.slots = program.variables(np.zeros(len(self.kinds)), self.number)
            times, place = np.unique([self.tails, self.tails + lengths[self.kinds]], return_inverse=True)
            # No more crews leave a moment than reach it; all of them reach moment 0.
            flow = program.rows(len(times), high=np.where(times == 0, self.number, 0))
            program.put(flow[place.reshape(2, -1)], self.slots, [[1], [-1]])
        program.put(self.demand[self.kinds], self.slots, 1)

    def _arcs(self, span: float) -> Floats | None:
        """The moment at which each slot starts. A crew takes its long jobs first."""
        moments, tails, kinds = {0.0}, [], []
        for kind, length in reversed(list(enumerate(self.lengths.tolist()))):
            todo = sorted(moments)
            for moment in todo:
                if moment + length <= span:
                    tails.append(moment)
                    kinds.append(kind)
                    if moment + length not in moments:
                        moments.add(moment + length)
                        todo.append(moment + length)
                if len(tails) > min(MOST_ARCS, ARCS_PER_COUNT * self.number * len(self.lengths)):
                    return None
        self.kinds = np.array(kinds, int)
        return np.array(tails)

    def assign(self, solution: Floats, jobs: Floats, crews: Crews) -> Ints | None:
        """Each job's crew, or None if HiGHS's tolerances let through what does not really fit."""
        counts = solution[self.slots].astype(int)
        offered: dict[float, list[int]] = {length: [] for length in self.lengths.tolist()}
        waiting = {0.0: list(range(self.number))}
        for slot in np.arange(len(counts)) if self.tails is None else np.argsort(self.tails, kind="stable"):
            length = self.lengths[self.kinds[slot]]
            for _ in range(counts[slot]):
                if self.tails is None:
                    offered[length].append(slot // len(self.lengths))
                else:
                    offered[length].append(waiting[self.tails[slot]].pop())
                    waiting.setdefault(self.tails[slot] + length, []).append(offered[length][-1])
        crew = np.array([offered[length].pop() if length else 0 for length in jobs.tolist()], np.intc)
        return crew if np.bincount(crew, jobs).max() <= crews.span else None


def packing(jobs: Floats, crews: Crews, clock: Clock, patient: bool = True) -> Ints | None:
    """Each job's crew, or None if there is no way. Unless `patient`, TooManySteps where only HiGHS could tell."""
    if jobs.max() > crews.span or jobs.sum() > crews.number * crews.span:
        return None
    if (crew := quick_packing(jobs, crews)) is not None:
        return crew
    if (count := np.count_nonzero(jobs)) <= SOME_JOBS:
        with suppress(TooManySteps):
            return complete_bins(jobs, crews, clock, math.inf if count <= FEW_JOBS else MOST_STEPS)
    if not patient:
        raise TooManySteps
    lengths, needed = np.unique(jobs[jobs > 0], return_counts=True)
    program, found = Program(), []
    shifts = Shifts(program, lengths, needed, crews, int(needed.sum()))
    program.solve(clock, lambda solution, bound: found.append((solution, bound)))
    solution, bound = next((news for news in reversed(found) if news[0] is not None), found[-1])
    if bound == math.inf:
        return None
    if solution is not None and (crew := shifts.assign(solution, jobs, crews)) is not None:
        return crew
    raise Undecided


class Undecided(Exception):
    """Whether these jobs fit hangs on differences below HiGHS's tolerances."""
