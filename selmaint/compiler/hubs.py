"""Finds the few children of a diagram that tie it together, such as the supplies that feed many stages.

Once it is known which of those hubs work, what is left is a series of small independent factors.
"""

from itertools import product
from typing import NamedTuple

import numpy as np

from _selmaint.base.clock import Clock
from _selmaint.diagrams.decision_diagram import Diagrams, Full
from _selmaint.diagrams.factoring import Polynomial
from _selmaint.evaluation.reliability import Evaluator
from selmaint.model.arrays import Ints
from selmaint.model.expression import SERIES

from .hidden_blocks import MOST_ROWS, factors_of
from .tree import DIAGRAM, Tree

MOST_HUBS, LARGEST_FACTOR = 8, 8


class Scenario(NamedTuple):
    """Each hub's state, and the (rows, positions) of the factors that must then all work."""

    states: dict[int, int]
    factors: list[tuple[Ints, Ints]]


def scenarios_of(rows: Ints, count: int, clock: Clock) -> list[Scenario]:
    """Those in which the diagram can work; none if no few hubs take it apart."""
    if len(rows) > MOST_ROWS or len(rows) * count > 1e8:
        return []
    kind, need, start = (np.array(values, np.intc) for values in ([DIAGRAM], [0], [0, count]))
    alone = Tree(count, kind, need, start, np.arange(count, dtype=np.intc), {0: rows})
    ranked = np.argsort(-Evaluator(alone.kernel).log_importance(np.full(count, 1e-3)), kind="stable").tolist()
    try:
        for size in range(1, MOST_HUBS + 1):
            found = []
            for states in product((1, 0), repeat=size):
                scenario = _scenario(rows, count, dict(zip(ranked, states)), clock)
                if scenario and any(len(positions) > LARGEST_FACTOR for _, positions in scenario.factors):
                    break
                found += [scenario] if scenario else []
            else:
                return found
    except Full:
        pass
    return []


def levels_as_scenarios(tree: Tree, gate: int, clock: Clock) -> list[Scenario]:
    """One for each level of a demand: its leaf is the first to fail, and those after it then do not matter."""
    children, parents = tree.child[tree.start[gate] : tree.start[gate + 1]].tolist(), tree.parents()
    hubs: dict[int, None] = {}
    for node in range(tree.leaves - tree.levels, tree.leaves):
        while node >= 0 and parents[node] != tree.leaves + gate:
            node = parents[node]
        hubs |= {children.index(node): None} if node >= 0 else {}
    chain = [{**dict.fromkeys(list(hubs)[:place], 1), hub: 0} for place, hub in enumerate(hubs)]
    try:
        found = [_scenario(tree.diagrams[gate], len(children), own, clock) for own in (*chain, dict.fromkeys(hubs, 1))]
    except Full:
        return []
    apart = all(len(positions) <= 2 * LARGEST_FACTOR for own in found if own for _, positions in own.factors)
    return [scenario for scenario in found if scenario and apart]


def _scenario(rows: Ints, count: int, states: dict[int, int], clock: Clock) -> Scenario | None:
    store = Diagrams(20 * MOST_ROWS, clock)
    root = store.compose(rows, [states[at] if at in states else store.variable(at) for at in range(count)])
    if root <= 1:
        return Scenario(states, []) if root else None
    rows, positions = store.export(root)
    positions = np.asarray(positions)
    factors = factors_of(rows, SERIES, Polynomial(rows, clock), clock, LARGEST_FACTOR)
    return Scenario(states, [(own, positions[at]) for own, at in factors] or [(rows, positions)])
