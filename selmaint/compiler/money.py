"""A plan's expected cost, and the prices that make it up."""

from typing import NamedTuple

import numpy as np

from _selmaint.base.clock import Clock
from _selmaint.evaluation.reliability import Evaluator
from selmaint.model.arrays import Floats
from selmaint.model.problem import Problem, resolved

from .system import Builder, System
from .tree import Tree
from .work import amounts_of


class Losses:
    """The expected price of the system's and the blocks' failures.

    `prices` has one for each gate of the tree. A priced block that is no gate there has a tree of its own.
    """

    def __init__(self, problem: Problem, system: System, clock: Clock) -> None:
        graph, tree = resolved(problem).graph, system.tree
        self.leaves, self.breakdown, self.prices = tree.leaves, problem.breakdown_cost, np.zeros(len(tree.kind))
        self.places: dict[str, tuple[int, int]] = {}  # of each block: its evaluator, and its node there
        trees: list[tuple[Tree, Floats]] = [(tree, self.prices)]
        for name, price in problem.failure_costs.items():
            node = graph.nodes[name]
            if node in system.gates:
                self.prices[system.gates[node]] += price
                self.places[name] = 0, tree.leaves + system.gates[node]
            elif node >= graph.leaves:
                own = Builder(problem, clock).tree_for(node)
                self.places[name] = len(trees), -1
                trees.append((own, np.append(np.zeros(len(own.kind) - 1), price)))
        trees[0] = tree, np.append(self.prices[:-1], self.prices[-1] + self.breakdown)
        self.evaluators = [(Evaluator(own.kernel), prices) for own, prices in trees]
        self.effort = sum(evaluator.effort for evaluator, _ in self.evaluators)

    def expected(self, hazard: Floats, first: int = 0) -> float:
        """From `first` = 1, only the blocks that are no gates of the tree count."""
        return sum(float(e.failing(hazard)[self.leaves :] @ prices) for e, prices in self.evaluators[first:])

    def exposure(self) -> Floats:
        """After `expected`: what each leaf's failure would add to it."""
        return np.sum([evaluator.exposure(prices) for evaluator, prices in self.evaluators], axis=0)

    def blocks_failing(self, hazard: Floats) -> dict[str, float]:
        failing = [evaluator.failing(hazard) for evaluator, _ in self.evaluators]
        return {name: float(failing[tree][node]) for name, (tree, node) in self.places.items()}


class Money(NamedTuple):
    """What each row and each set-up costs for sure, and what all plans do. No plan counts above the risk `goal`."""

    row: Floats
    setup: Floats
    fixed: float
    losses: Losses
    goal: float
    downtime: float  # for each step until the last job ends, where that is not the sum of the jobs


def part_prices(problem: Problem) -> Floats:
    prices, nodes = np.zeros(len(problem.components)), resolved(problem).graph.nodes
    for name, price in problem.failure_costs.items():
        if nodes[name] < len(prices):
            prices[nodes[name]] += price
    return prices


def job_costs(problem: Problem, with_downtime: bool) -> Floats:
    """For each job, or choice to do none: its cost, the price of its hours, and its part's expected damage."""
    own = resolved(problem)
    costs = amounts_of(problem, "cost") + with_downtime * problem.downtime_cost * amounts_of(problem, "time")
    costs[: len(own.hazards)] -= part_prices(problem)[own.choices.owner] * np.expm1(-own.hazards)
    return costs
