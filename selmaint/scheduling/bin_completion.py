"""Exact packing of a few dozen jobs, by filling one crew's break at a time (bin completion; Korf, 2002)."""

from bisect import bisect_right
from collections.abc import Iterator
from itertools import accumulate
from operator import neg

import numpy as np

from _selmaint.base.clock import Clock
from selmaint.compiler.arrays import Crews
from selmaint.model.arrays import Floats, Ints

STEP_WORK = 1000

Lengths = tuple[int, ...]  # in steps, longest first


class TooManySteps(Exception):
    """The search gave up, and says nothing of whether the jobs fit."""


def complete_bins(jobs: Floats, crews: Crews, clock: Clock, most_steps: float) -> Ints | None:
    """Each job's crew, or None if there is no way. No job may be longer than the break."""
    order = np.argsort(-jobs, kind="stable")[: np.count_nonzero(jobs)].tolist()
    lengths = tuple(int(length) for length in jobs[order])
    shares = _Search(int(crews.span), clock, most_steps).share(lengths, min(crews.number, len(lengths)))
    if shares is None:
        return None
    crew = np.zeros(len(jobs), np.intc)
    crew[order] = [number for _, number in sorted((-length, n) for n, share in enumerate(shares) for length in share)]
    return crew


class _Search:
    def __init__(self, span: int, clock: Clock, most_steps: float) -> None:
        self.span, self.clock, self.steps_left = span, clock, most_steps
        self.failed: set[tuple[Lengths, int]] = set()

    def share(self, jobs: Lengths, crews: int) -> list[Lengths] | None:
        if not jobs:
            return []
        if (jobs, crews) not in self.failed:
            for taken, left in self._fills(jobs, crews * self.span - sum(jobs)):
                if (others := self.share(left, crews - 1)) is not None:
                    return [taken, *others]
            self.failed.add((jobs, crews))
        return None

    def _fills(self, jobs: Lengths, spare: int) -> Iterator[tuple[Lengths, Lengths]]:
        """(taken, left) for the crew of the longest job, which may stand idle for `spare` at most.

        It need not leave room for one more job, or for a longer job in place of one that it takes.
        """
        after = [*accumulate(reversed(jobs), initial=0)][::-1]
        todo: list[tuple[int, int, int, Lengths, Lengths]] = [(1, self.span - jobs[0], spare, jobs[:1], ())]
        while todo:
            at, room, idle, taken, left = todo.pop()
            if max(room - after[at], 0) > idle:
                continue
            self.clock.check(STEP_WORK)
            self.steps_left -= 1
            if self.steps_left < 0:
                raise TooManySteps
            if at == len(jobs):
                yield taken, left
                continue
            length = jobs[at]
            shorter = bisect_right(jobs, -min(length, room + 1), at, key=neg)
            todo.append((shorter, room, min(idle, jobs[shorter - 1] - 1), taken, left + jobs[at:shorter]))
            if length <= room:
                idle = min(idle, left[-1] - length - 1) if left else idle
                todo.append((at + 1, room - length, idle, (*taken, length), left))
