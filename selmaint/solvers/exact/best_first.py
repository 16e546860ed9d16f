"""Branch and bound whose nodes are bounded by whole solves."""

import math
from collections.abc import Callable, Sequence
from contextlib import suppress
from typing import TypeVar

from _selmaint.base.clock import Clock, Outgrown
from _selmaint.search.node_pool import OpenNodes
from selmaint.solvers.incumbent import Incumbent
from selmaint.solvers.time_sharing import Turns

T = TypeVar("T")
BYTES_PER_CHOICE = 400


def best_first(
    best: Incumbent, expand: Callable[[list[T], float], tuple[float, Sequence[T]]], clock: Clock
) -> Turns[None]:
    """Yields after each node. `expand(choices, bound)` offers what it finds, and returns (a bound, further choices).

    Between them, those choices must leave every plan of the node that could beat the best.
    """
    nodes, unsettled = OpenNodes(best.bound, 0.1 * clock.memory), math.inf
    choices: list[T] = []
    while len(nodes) and not best.settled:
        before = nodes.bound
        node, path = nodes.take()
        bound, children = expand([choices[number] for number in path], before)
        bound = max(bound, before)
        if nodes.full or len(choices) * BYTES_PER_CHOICE > 0.2 * clock.memory:
            return best.count(1, outgrown=True)
        for child in children if bound < best.risk else ():
            nodes.add(node, len(choices), bound)
            choices.append(child)
        unsettled = unsettled if len(children) else min(unsettled, bound)
        nodes.release(node)
        best.count(1, len(nodes))
        best.raise_bound(min(best.risk, unsettled, nodes.bound))
        with suppress(Outgrown):  # the end of a turn is the caller's to notice
            clock.check(2e4)
        yield


def exhaust(search: Turns[None], best: Incumbent, clock: Clock, work: float = math.inf) -> None:
    """Run a search until it ends, or has done this much work."""
    until = clock.work + work
    while not best.settled and clock.work <= until:
        if next(search, True):
            return
