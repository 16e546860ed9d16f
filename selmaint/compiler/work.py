"""Every job that a plan could hold, as scheduling sees it."""

import math
from dataclasses import dataclass, replace
from functools import cached_property
from graphlib import TopologicalSorter
from itertools import chain

import numpy as np

from _selmaint.base.amounts import in_steps
from _selmaint.scheduling.generator import Generator
from selmaint.model.arrays import Floats, Ints
from selmaint.model.component import needs_of, spread_of
from selmaint.model.problem import Problem, resolved
from selmaint.model.shutdown import steps_of

LONGEST_OVERRUN = 30  # times all the work there is: a break that any confidence is sure to be met in


@dataclass
class Work:
    """Jobs are the problem's choices, and then its set-ups. A slot is a component or a set-up.

    Times are in `steps` to a unit, from `now`. From `times[k]` on there are `counts[k]` of each trade; crews are one
    trade. A plan must end by `span`, which is `end` rounded down to what lengths can add up to.
    """

    length: Floats
    spread: Floats
    needs: Ints
    idle: Ints  # each component's choice that is no job
    user: Ints  # with `setup`, the pairs of a component and a set-up that it lists
    setup: Ints
    closing: np.ndarray
    sure: np.ndarray  # the set-ups that are done whatever the plan
    ranked: Ints
    first: Ints
    before: Ints
    times: Floats
    counts: Ints
    crews: int
    held: dict[int, int]  # the crew of each slot that is under way
    steps: float
    now: float
    end: float
    span: float
    confidence: float | None

    @cached_property
    def generator(self) -> Generator:
        return self.generator_with(self.counts)

    def generator_with(self, counts: Ints, needs: Ints | None = None) -> Generator:
        """After the break there is enough for any job, so that a plan that does not fit still gets a finish."""
        times, enough = self.times, np.maximum(counts.max(axis=0), self.needs.max(axis=0))
        if (counts[-1] < enough).any():
            times, counts = np.append(times, max(self.span, times[-1]) + 1), np.vstack([counts, enough])
        needs = self.needs if needs is None else needs
        return Generator(self.length, needs, self.ranked, self.first, self.before, times, counts)

    @property
    def in_sequence(self) -> bool:
        """Whether one job follows another, so that only their sum counts."""
        return self.crews == 1 and not self.held

    @property
    def independent(self) -> bool:
        """Whether no crew ever waits for another."""
        return self.in_sequence or (self.crews > 0 and not len(self.before) and not self.held)

    def jobs(self, picks: Ints) -> Ints:
        """Each slot's job, or -1, given each component's choice."""
        acting, opened = picks != self.idle, self.sure.copy()
        opened[self.setup[acting[self.user]]] = True
        setups = np.arange(len(self.length) - len(opened), len(self.length))
        return np.concatenate([np.where(acting, picks, -1), np.where(opened, setups, -1)]).astype(np.intc)

    def lengths(self, job: Ints) -> Floats:
        return np.where(job < 0, 0, self.length[job])

    def hours(self) -> Floats:
        """What each trade has to give within the break."""
        return np.diff(np.minimum(np.append(self.times, math.inf), self.span)) @ self.counts

    def ending(self, span: float) -> "Work":
        return replace(self, span=span, end=span)

    def urgency(self, job: Ints, rank: Floats) -> Floats:
        """Each slot's least rank among its own and those of all that wait for it."""
        ranks, first, before = rank.tolist(), self.first.tolist(), self.before.tolist()
        for slot in self.ranked[job[self.ranked] >= 0][::-1].tolist() if before else ():
            for other in before[first[slot] : first[slot + 1]]:
                ranks[other] = min(ranks[other], ranks[slot])
        return np.array(ranks)

    def links(self, job: Ints) -> tuple[Ints, Ints]:
        """(slots, the slots that wait for them), in pairs, among those that hold a job."""
        after = np.repeat(np.arange(len(job), dtype=np.intc), np.diff(self.first))
        both = (job[after] >= 0) & (job[self.before] >= 0)
        return self.before[both], after[both]


def amounts_of(problem: Problem, resource: str) -> Floats:
    """What each job uses."""
    choices = resolved(problem).choices
    of_setups = np.array([setup.uses.get(resource, 0) for setup in problem.setups], float)
    amounts = np.append(np.zeros(len(choices.offers)), of_setups)
    if resource in choices.columns:
        rows, values = choices.columns[resource]
        amounts[rows] = values
    return amounts


def users_of(problem: Problem) -> tuple[Ints, Ints]:
    """(components, set-ups), in pairs."""
    numbers = {setup.name: number for number, setup in enumerate(problem.setups)}
    parts = enumerate(problem.components if numbers else ())
    pairs = np.array([(index, numbers[name]) for index, part in parts for name in part.setups], np.intc).reshape(-1, 2)
    return pairs[:, 0], pairs[:, 1]


def sure_setups(problem: Problem) -> np.ndarray:
    underway = resolved(problem).underway
    return np.array([underway is not None and setup.name in underway.setups for setup in problem.setups], bool)


def work_of(problem: Problem, limit: float) -> Work:
    """`limit` is the break. With neither crews nor trades, there is one crew."""
    own = resolved(problem)
    choices, underway, count = own.choices, own.underway, len(problem.components)
    lengths, needs, now = amounts_of(problem, "time"), _needs(problem), underway.now if underway else 0
    order, held, busy = dict(own.order), {}, []
    for slot, (job, left, crew) in underway.jobs.items() if underway else ():
        lengths[job] = left
        order.pop(slot, None)
        if left:
            busy.append((job, needs[job].copy()))
            held[slot] = crew or 1
        needs[job] = 0
    changes = [steps_of(counts) for counts in problem.trades.values()] or [((0, min(problem.crews or 1, len(needs))),)]
    moments = [max(moment - now, 0) for steps in changes for moment, _ in steps]
    steps, counted, span = in_steps(np.append(lengths, np.array(moments, float)), max(limit - now, 0))
    length, when = counted[: len(lengths)], iter(counted[len(lengths) :].tolist())
    times = np.unique([0, *counted[len(lengths) :], *(length[job] for job, _ in busy)])
    counts = np.zeros((len(times), len(changes)), np.intc)
    for trade, its_steps in enumerate(changes):
        for _, number in its_steps:
            counts[times >= next(when), trade] = number
    for job, its_needs in busy:
        counts[times < length[job]] -= its_needs
    slots = count + len(problem.setups)
    end = (
        max(max(limit - now, 0) * steps, span) if limit < math.inf or not problem.confidence else LONGEST_OVERRUN * span
    )
    waiting = list(TopologicalSorter(order).static_order())
    return Work(
        length,
        _spreads(problem),
        needs,
        choices.start[:-1],
        *users_of(problem),
        closing=np.array([setup.closing for setup in problem.setups], bool),
        sure=sure_setups(problem),
        ranked=np.append(np.setdiff1d(np.arange(slots), waiting), waiting).astype(np.intc),
        first=np.cumsum([0, *(len(order.get(slot, ())) for slot in range(slots))], dtype=np.intc),
        before=np.fromiter(chain.from_iterable(order[slot] for slot in sorted(order)), np.intc),
        times=times,
        counts=np.maximum(counts, 0),
        crews=0 if problem.trades else changes[0][0][1],
        held=held,
        steps=steps,
        now=now,
        end=end,
        span=end if problem.confidence and limit == math.inf else span,
        confidence=problem.confidence,
    )


def _needs(problem: Problem) -> Ints:
    choices = resolved(problem).choices
    if not problem.trades:
        return np.ones((len(choices.offers) + len(problem.setups), 1), np.intc)
    parts = map(problem.components.__getitem__, choices.owner.tolist())
    stated = chain(map(needs_of, parts, choices.offers), (setup.needs or {} for setup in problem.setups))
    needs = np.array([[own.get(trade, 0) for trade in problem.trades] for own in stated], np.intc)
    needs[choices.start[:-1]] = 0
    return needs


def _spreads(problem: Problem) -> Floats:
    own, usual = resolved(problem), problem.spread or 0
    spreads = np.full(len(own.choices.offers), usual, float)
    if "spread" in own.part_keys:
        parts = map(problem.components.__getitem__, own.choices.owner.tolist())
        spreads[:] = [spread_of(part, offer, usual) for part, offer in zip(parts, own.choices.offers)]
    return np.append(spreads, [usual if setup.spread is None else setup.spread for setup in problem.setups])
