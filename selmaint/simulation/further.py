"""Standby groups, levels of demand, prices and set-ups, as the event loop takes them."""

from typing import NamedTuple

import numpy as np

from _selmaint.base.clock import Clock
from selmaint.compiler.system import System, system_of
from selmaint.model.arrays import Floats, Ints
from selmaint.model.checks import ProblemError
from selmaint.model.problem import Problem, resolved


class Further(NamedTuple):
    """Standby group g has the trains from `first_train[g]` on, and train t the parts from `first_member[t]` on."""

    group: Ints  # of each part, or -1
    first_train: Ints
    first_member: Ints
    member: Ints
    starting: Floats  # each part's chance
    level_chance: Floats  # of each leaf that draws the demand
    priced: Ints  # the nodes that cost their `failure_price`, once, in a mission in which they are down
    failure_price: Floats
    setups: Floats  # the time and cost of each part's, which a repair during a mission pays too


def running_system(problem: Problem) -> System:
    return system_of(problem, Clock(), priced=any(problem.failure_costs.values()), spares_run=True)


def further_of(problem: Problem) -> Further:
    own, system, parts = resolved(problem), running_system(problem), problem.components
    groups, group = list(own.graph.standby.values()), np.full(len(parts), -1, np.intc)
    trains = [train for trains in groups for train in trains]
    for number, its_trains in enumerate(groups):
        group[[part for train in its_trains for part in train]] = number
    prices, priced = {name: price for name, price in problem.failure_costs.items() if price}, []
    for name in prices:
        if (node := own.graph.nodes[name]) >= len(parts) and node not in system.gates:
            raise ProblemError(
                f"a simulation does not honour failure_costs on {name!r}: a block that shares parts, holds a network "
                "or is under a demand"
            )
        priced.append(node if node < len(parts) else system.tree.leaves + system.gates[node])
    uses = {setup.name: [setup.uses.get(resource, 0) for resource in ("time", "cost")] for setup in problem.setups}
    setups = np.zeros((len(parts), 2))
    for index, part in enumerate(parts if uses else ()):
        setups[index] = np.sum([uses[name] for name in part.setups], axis=0)
    return Further(
        group,
        np.cumsum([0, *map(len, groups)], dtype=np.intc),
        np.cumsum([0, *map(len, trains)], dtype=np.intc),
        np.array([part for train in trains for part in train], np.intc),
        np.array([part.start_reliability for part in parts], float),
        -np.expm1(-system.hazards),
        np.array(priced, np.intc),
        np.array(list(prices.values()), float),
        setups,
    )
