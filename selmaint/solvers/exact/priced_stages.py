"""The least of any loss that adds over the stages, within the limits, with or without set-ups.

With set-ups, prices on the resources make the choice a shortest path, and column generation finds the prices that
bound it best. Only choices near that path can be optimal, and they fall apart into groups for a knapsack.
"""

import heapq
import math
from collections.abc import Callable

import numpy as np

from _selmaint.base.clock import Clock, Outgrown
from _selmaint.base.options import Options
from _selmaint.frontiers.knapsack import Knapsack
from _selmaint.frontiers.setup_chain import Chain
from selmaint.compiler.arrays import Flat
from selmaint.model.arrays import Floats, Ints

from .frontier_merge import FIRST_BEAM, WIDEST_BEAM
from .stages import Stages, setups_needed

MOST_IN_PLAY = 64  # set-ups at one stage, each a bit
MOST_LABELS = 3e6
FIRST_REACH, REACH_GROWTH = 0.02, 2  # the first as a share of one stage's part in the range of losses
Record = Callable[[Ints | None, float], bool]  # gets each stage's plan, if there is news, and a bound; True ends


class PricedStages:
    """`extra` is a further (use of each plan, limit). Outgrown if too many set-ups are in play at once."""

    def __init__(self, flat: Flat, stages: Stages, clock: Clock, extra: tuple[Floats, float] | None = None) -> None:
        self.start, self.use, self.limit, self.clock = stages.start, stages.use, flat.limit, clock
        self.setup_use = flat.setups.use if flat.setups and len(flat.setups.row) else None
        if extra:
            self.use, self.limit = np.column_stack([self.use, extra[0]]), np.append(self.limit, extra[1])
        if self.setup_use is not None:
            self.setup_use = np.pad(self.setup_use, ((0, 0), (0, bool(extra))))
            self.needer, self.needed = setups_needed(flat, stages.plans)
            self.bits = _bits(stages, self.needer, self.needed)

    def minimise(self, loss: Floats, fees: Floats | None, record: Record) -> None:
        """`fees` are the set-ups' own losses."""
        options = Options(self.start, self.use, loss, self.limit)
        if self.setup_use is not None:
            fees = np.zeros(len(self.setup_use)) if fees is None else fees
            setups = Options(np.array([0, len(fees)], np.intc), self.setup_use, fees, self.limit)
            return self._along(Chain(options, setups, *self.bits, self.clock), loss, fees, record)
        knapsack, beam = Knapsack(options, self.clock), FIRST_BEAM
        knapsack.start()
        while not record(knapsack.picks if knapsack.value < math.inf else None, _bound(knapsack)):
            if knapsack.proven or beam > WIDEST_BEAM:
                return
            knapsack.search(beam)
            beam *= 4

    def _along(self, chain: Chain, loss: Floats, fees: Floats, record: Record) -> None:
        least = np.minimum.reduceat(loss, self.start[:-1]).sum()
        worst = np.maximum.reduceat(np.where(loss < math.inf, loss, -math.inf), self.start[:-1]).sum() + fees.sum()
        if least == math.inf or (floor := self._price(chain, loss, fees, worst + 100 * (worst - least))) > worst + 1e-9:
            record(None, math.inf)
            return
        slack = 1e-11 * abs(floor) + 1e-300
        reach = FIRST_REACH * min(worst - least, 2 * (floor - least) or math.inf) / len(self.start) + slack
        value, most, done = math.inf, 16 * FIRST_BEAM, record(None, floor)
        while not done:
            last = floor + reach >= min(value, worst)
            start, use, losses, labels = chain.near(min(reach, value - floor) + slack, MOST_LABELS)
            picks, bound, searched = None, math.inf, True
            if len(start) > 1:
                knapsack, beam = Knapsack(Options(start, use, losses, self.limit), self.clock), FIRST_BEAM
                knapsack.start()
                while not (searched := knapsack.proven or knapsack.bound >= floor + reach) and beam <= most:
                    knapsack.search(beam)
                    beam *= 4
                if knapsack.value < value:
                    value, picks = knapsack.value, chain.plans_of(labels[knapsack.picks])
                bound = _bound(knapsack)
            last |= floor + reach >= value
            done = record(picks, bound if last else min(bound, floor + reach)) or (last and searched)
            reach, most = (
                reach * (REACH_GROWTH if searched or picks is not None else 1.2),
                most * (1 if searched else 4),
            )

    def _price(self, chain: Chain, loss: Floats, fees: Floats, dear: float) -> float:
        """Leaves the chain at the best prices, and returns their bound. `dear` is more than any choice loses."""
        assert self.setup_use is not None
        width = len(self.limit)
        uses, losses = [np.zeros(width)], [dear]
        floor, price = -math.inf, np.zeros(width)
        chosen = price
        for _ in range(40 + 30 * width):
            cost, picks = chain.cheapest(price)
            if cost - price @ self.limit > floor:
                floor, chosen = float(cost - price @ self.limit), price
            if cost >= (np.array(losses) + np.array(uses) @ price).min() - 1e-12 * abs(cost):
                break
            taken, opened = np.zeros(len(loss), bool), np.zeros(len(fees), bool)
            taken[picks] = True
            opened[self.needed[taken[self.needer]]] = True
            uses.append(self.use[picks].sum(axis=0) + self.setup_use[opened].sum(axis=0))
            losses.append(loss[picks].sum() + fees[opened].sum())
            mixes = Options(np.array([0, len(uses)], np.intc), np.array(uses), np.array(losses), self.limit)
            master = Knapsack(mixes, self.clock)
            master.start()
            price = master.prices
        chain.cheapest(chosen)
        return float(floor)


def _bound(knapsack: Knapsack) -> float:
    return knapsack.value if knapsack.proven else knapsack.bound


def _bits(stages: Stages, plan: Ints, setup: Ints) -> tuple[np.ndarray, np.ndarray, Ints]:
    """(each plan's bits, the bits in play after each stage, each stage's set-up for each bit)."""
    count, stage = len(stages.start) - 1, stages.plans.group[plan]
    first, last = np.full(setup.max(initial=0) + 1, count), np.full(setup.max(initial=0) + 1, -1)
    np.minimum.at(first, setup, stage)
    np.maximum.at(last, setup, stage)
    bit, kept = np.zeros(len(first), np.uint64), np.zeros(count, np.uint64)
    table, free = np.zeros((count, MOST_IN_PLAY), np.intc), [(-1, place) for place in range(MOST_IN_PLAY)]
    for own in np.argsort(first, kind="stable")[: np.count_nonzero(last >= 0)].tolist():
        if free[0][0] >= first[own]:
            raise Outgrown
        place = heapq.heapreplace(free, (last[own], free[0][1]))[1]
        bit[own], table[first[own] : last[own] + 1, place] = 1 << place, own
        kept[first[own] : last[own]] |= bit[own]
    needs = np.zeros(len(stages.use), np.uint64)
    np.bitwise_or.at(needs, plan, bit[setup])
    return needs, kept, table
