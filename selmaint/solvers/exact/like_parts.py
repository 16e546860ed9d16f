"""A vote among a few kinds of like parts. Only how many of each kind get each option matters, not which."""

import math
from typing import NamedTuple

import numpy as np

from _selmaint.base.clock import Clock
from _selmaint.frontiers.block_frontiers import Frontiers
from selmaint.compiler.risk import risk_of_loss
from selmaint.model.arrays import Floats, Ints, ranges
from selmaint.model.expression import PARALLEL
from selmaint.solvers.incumbent import Incumbent

from .diagram_search import BLURRED

MOST_KINDS, MOST_NUMBERS = 6, 2e7  # the second in one table


class Shares(NamedTuple):
    """Each way to share out options: the `counts` of each, their `use`, and the chances of 0, 1, ... failures."""

    counts: np.ndarray
    use: Floats
    failures: Floats  # the last column is for more than the vote can spare


def count_like_parts(best: Incumbent, frontiers: Frontiers, clock: Clock) -> None:
    """For a vote at the root. Does nothing if the kinds, or the ways to share out their options, are too many."""
    flat = best.flat
    start, use, loss, points = frontiers.children()
    kinds: dict[bytes, list[int]] = {}
    for low, high in zip(start.tolist(), start[1:].tolist()):
        kinds.setdefault(use[low:high].tobytes() + loss[low:high].tobytes(), []).append(low)
        if len(kinds) > min(MOST_KINDS, len(start) // 4):
            return
    spare = flat.tree.root_width - int(flat.tree.need[-1])
    firsts = sorted(kinds.values(), key=len)
    options = [np.arange(own[0], start[np.searchsorted(start, own[0]) + 1]) for own in firsts]
    options = [rows[np.argsort(-loss[rows], kind="stable")] for rows in options]
    if any(use[rows[0]].any() for rows in options):
        return
    tables = [_shares(len(own), use[rows], loss[rows], flat.limit, spare, clock) for own, rows in zip(firsts, options)]
    known = [table for table in tables if table]
    joined = Shares(np.zeros((1, 0), int), np.zeros((1, len(flat.limit))), np.eye(1, spare + 2))
    for table in known[:-1]:
        if len(known) < len(tables) or len(joined.use) * len(table.use) * len(flat.limit) > MOST_NUMBERS:
            return
        a, b = np.nonzero((joined.use[:, None] + table.use <= flat.limit).all(axis=2))
        if len(a) * spare > MOST_NUMBERS:
            return
        failures = _convolved(joined.failures[a], table.failures[b], clock)
        joined = Shares(np.column_stack([joined.counts[a], table.counts[b]]), joined.use[a] + table.use[b], failures)
    if len(known) < len(tables) or len(joined.use) * len(known[-1].use) > 50 * MOST_NUMBERS:
        return
    fails, counts = _best_with(joined, known[-1], use[options[-1][-1]], flat.limit, clock)
    offsets = np.concatenate([rows - own[0] for own, rows in zip(firsts, options)])
    picks: Ints = (np.concatenate(firsts) + np.repeat(offsets, counts)).astype(np.intc)
    best.offer(frontiers.plan(points[picks]))
    if 1e-280 < fails < 1:
        best.raise_bound(min(risk_of_loss(math.log(fails), PARALLEL), best.risk, BLURRED))


def _convolved(a: Floats, b: Floats, clock: Clock) -> Floats:
    a, b = a.T.copy(), b.T.copy()
    total, tail = np.zeros_like(a), np.cumsum(b[::-1], axis=0)
    for count, chance in enumerate(a):
        total[count:-1] += chance * b[: len(b) - 1 - count]
        total[-1] += chance * tail[count]
        clock.check(a.size)
    return total.T


def _shares(parts: int, use: Floats, loss: Floats, limit: Floats, spare: int, clock: Clock) -> Shares | None:
    """The first option uses nothing. Rows that differ only in the count of the last option are next to each other."""
    counts = np.zeros((1, 0), int)
    for option in range(1, len(loss)):
        most = _most(limit - counts @ use[1:option], use[option], parts - counts.sum(axis=1))
        if (most + 1).sum() * spare > MOST_NUMBERS:
            return None
        counts = np.column_stack([np.repeat(counts, most + 1, axis=0), ranges(0 * most, most + 1)])
    counts = np.column_stack([parts - counts.sum(axis=1), counts])
    failures = np.tile(np.eye(1, spare + 2), (len(counts), 1))
    for own, hazard in zip(counts.T, loss):
        binomial = np.tile(np.eye(1, spare + 2), (parts + 1, 1))
        for count in range(parts):
            moved = -math.expm1(-hazard) * binomial[count, :-1]
            binomial[count + 1] = np.append(math.exp(-hazard) * binomial[count, :-1], binomial[count, -1])
            binomial[count + 1, 1:] += moved
        failures = _convolved(failures, binomial[own], clock)
    return Shares(counts, counts @ use, failures)


def _most(room: Floats, use: Floats, parts: np.ndarray) -> np.ndarray:
    """How many can get an option, in each row of `room`."""
    return np.minimum((room[:, use > 0] // use[use > 0]).min(axis=1, initial=math.inf), parts).astype(int)


def _best_with(others: Shares, last: Shares, use: Floats, limit: Floats, clock: Clock) -> tuple[float, np.ndarray]:
    """(the least chance of failing, the counts).

    The last kind's best option, which takes `use`, gets all that is left.
    """
    tails = np.cumsum(last.failures[:, ::-1], axis=1)
    runs = np.flatnonzero(last.counts[:, -1] == 0) if last.counts.shape[1] > 1 else np.zeros(1, int)
    least, counts = math.inf, np.zeros(0, int)
    for first, size in zip(runs, np.diff(runs, append=len(tails))):
        room = limit - last.use[first] - others.use
        fit = np.flatnonzero((room >= 0).all(axis=1))
        rows = first + _most(room[fit], use, size - 1)
        fails = np.einsum("ij,ij->i", others.failures[fit], tails[rows])
        if len(fit) and fails.min() < least:
            least, counts = (
                fails.min(),
                np.append(others.counts[fit[fails.argmin()]], last.counts[rows[fails.argmin()]]),
            )
        clock.check(others.use.size * 10 + 2 * tails.shape[1] * len(fit))
    return least, counts
