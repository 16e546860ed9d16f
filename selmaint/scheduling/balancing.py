"""Shares jobs among crews that never wait for each other, so that all of them are likely to end in time."""

import heapq

import numpy as np

from selmaint.compiler.work import Work
from selmaint.model.arrays import Floats, Ints

from .sums import rough_chance

SWAPS, SWAPS_FROM_HINT = 3, 0.25  # tried for each crew, at most
MOST_SWAPS, MOST_PAIRS = 300, 4000  # in all; and compared for one swap
HOPELESS = 3  # times the lateness allowed, which swaps will not mend


def balanced(each: Floats, work: Work, hint: Ints | None) -> Ints:
    """Each slot's crew, given the `moments` of its job. Those that `hint` gives a crew start from there."""
    if work.crews == 1:
        return np.zeros(each.shape[1], np.intc)
    jobs = np.flatnonzero(each[0])
    crew = _evenly(each[:, jobs], work, np.full(len(jobs), -1) if hint is None else hint[jobs])
    # Each crew also gets a job of no length, so that a move is a swap with that.
    own = np.hstack([each[:, jobs], np.zeros((3, work.crews))])
    crew = np.append(crew, np.arange(work.crews))
    sums = np.array([np.bincount(crew, moment, work.crews) for moment in own], float)
    late, stuck = _lateness(sums, work), np.zeros(work.crews, bool)
    allowed, random = -0.97 * np.log(work.confidence or 0.5), np.random.default_rng(0)
    for turn in range(min(int(4 + work.crews * (SWAPS if hint is None else SWAPS_FROM_HINT)), MOST_SWAPS)):
        if stuck.all() or late.sum() <= allowed or (turn > work.crews and late.sum() > HOPELESS * allowed):
            break
        worst = int(np.where(stuck, -1, late).argmax())
        mine, others = np.flatnonzero(crew[: len(jobs)] == worst)[:64], np.flatnonzero(crew != worst)
        if len(mine) * len(others) > MOST_PAIRS:
            others = random.choice(others, MOST_PAIRS // len(mine), replace=False)
        change, theirs = own[:, mine, None] - own[:, None, others], crew[others]
        after = _lateness(sums[:, worst, None, None] - change, work) + _lateness(sums[:, None, theirs] + change, work)
        gain = late[worst] + late[theirs] - after
        if gain.max(initial=0) <= 1e-4 * allowed / work.crews:
            stuck[worst] = True
            continue
        a, b = np.unravel_index(gain.argmax(), gain.shape)
        sums[:, worst] -= change[:, a, b]
        sums[:, theirs[b]] += change[:, a, b]
        crew[mine[a]] = theirs[b]
        crew[others[b]] = worst if others[b] < len(jobs) else theirs[b]
        late, stuck[theirs[b]] = _lateness(sums, work), False
    found = np.zeros(each.shape[1], np.intc)
    found[jobs] = crew[: len(jobs)]
    return found


def _lateness(sums: Floats, work: Work) -> Floats:
    """-ln of a crew's chance of ending in time, which adds over crews; and more if it does not fit as planned."""
    return np.asarray(
        -np.log(np.maximum(rough_chance(sums, work.end), 1e-30)) + 10 * np.maximum(sums[0] - work.span, 0)
    )


def _evenly(each: Floats, work: Work, crew: np.ndarray) -> np.ndarray:
    """The longest job first, to the crew with the least work; a deviation of all of a crew's work counts double."""
    sizes = each[0] + each[1] / max(np.sqrt(each[1].sum() / work.crews), 1e-9)
    crew, known = crew.copy(), crew >= 0
    loads = sorted(zip(np.bincount(crew[known], sizes[known], work.crews).tolist(), range(work.crews)))
    for job in np.flatnonzero(~known)[np.argsort(-sizes[~known], kind="stable")].tolist():
        load, crew[job] = loads[0]
        heapq.heapreplace(loads, (load + sizes[job], loads[0][1]))
    return crew
