"""The rules of a schedule as a CP-SAT model: an interval for each job, and a cumulative for each trade."""

import math
from collections.abc import Mapping
from typing import Any

import numpy as np

from _selmaint.base.clock import Clock
from selmaint.compiler.work import Work
from selmaint.engines.cp_sat import load_engine, new_model, solve_model, weighted_sum
from selmaint.model.arrays import Ints

from .placing import Placing

MOST_STEPS = 1e9  # in the break; finer times are rounded down, which keeps bounds true


class Schedule:
    """`options` has, for each slot that may hold a job, each job's literal. At most one of a slot's is true."""

    def __init__(self, model: Any, work: Work, options: Mapping[int, Mapping[int, Any]], span: float) -> None:
        self.slots, self.scale = len(work.ranked), min(1, MOST_STEPS / max(span, 1))
        length, horizon = np.floor(work.length * self.scale).astype(np.int64).tolist(), math.ceil(span * self.scale)
        self.start = {slot: model.new_int_var(0, horizon, "") for slot in options}
        self.finish = model.new_int_var(0, horizon, "")
        loads: list[list[tuple[Any, int]]] = [[] for _ in work.counts[0]]
        ends, done = {}, {}
        for slot, jobs in options.items():
            ends[slot] = weighted_sum([(1, self.start[slot]), *((length[job], on) for job, on in jobs.items())])
            done[slot] = next(iter(jobs.values())) if len(jobs) == 1 else model.new_bool_var("")
            if len(jobs) > 1:
                model.add(sum(jobs.values()) == done[slot])
            model.add(ends[slot] <= self.finish)
            for job, chosen in jobs.items():
                interval = model.new_optional_fixed_size_interval_var(self.start[slot], length[job], chosen, "")
                for trade in np.flatnonzero(work.needs[job] * bool(length[job])).tolist():
                    loads[trade].append((interval, int(work.needs[job, trade])))
        held = np.full(self.slots, -1, np.intc)
        held[list(options)] = 0
        for first, then in np.column_stack(work.links(held)).tolist():
            model.add(ends[first] <= self.start[then]).only_enforce_if([done[first], done[then]])
        times = np.minimum(np.append(work.times * self.scale, horizon), horizon).tolist()
        for load, counts in zip(loads, work.counts.T.tolist()):
            for begin, end, count in zip(map(math.ceil, times), map(math.floor, times[1:]), counts):
                if count < max(counts) and begin < end:
                    load.append((model.new_fixed_size_interval_var(begin, end - begin, ""), max(counts) - count))
            model.add_cumulative([interval for interval, _ in load], [many for _, many in load], max(counts))

    def hint(self, model: Any, placing: Placing) -> None:
        for slot, start in self.start.items():
            model.add_hint(start, int(placing.start[slot] * self.scale))

    def placing(self, values: list[int]) -> Placing:
        """A hint for `place`, which checks it."""
        start = np.zeros(self.slots)
        start[list(self.start)] = [values[variable.index] / self.scale for variable in self.start.values()]
        return Placing(start, values[self.finish.index] / self.scale)


def fixed_schedule(work: Work, job: Ints, span: float) -> tuple[Any, Schedule]:
    model = new_model()
    options = {slot: {int(job[slot]): True} for slot in np.flatnonzero(job >= 0).tolist()}
    return model, Schedule(model, work, options, span)


def exact_placing(work: Work, job: Ints, clock: Clock) -> Placing | bool:
    """A hint that fits the break; or else whether it is proven that there is none."""
    load_engine(clock)
    model, schedule = fixed_schedule(work, job, work.span)
    answer: Placing | bool = False

    def report(values: list[int] | None, bound: float) -> bool:
        nonlocal answer
        answer = schedule.placing(values) if values else bound == math.inf
        return answer is not False

    solve_model(model, clock, report, workers=1)
    return answer
