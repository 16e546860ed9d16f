"""What each block can carry, and the gates that say whether it carries enough. Flows count in whole steps."""

from collections.abc import Iterator, Sequence
from functools import lru_cache
from itertools import accumulate, pairwise

import numpy as np

from _selmaint.base.amounts import in_steps
from selmaint.model.arrays import Ints
from selmaint.model.checks import ProblemError
from selmaint.model.expression import NETWORK, PARALLEL, SERIES, VOTE
from selmaint.model.further import levels_of
from selmaint.model.problem import Problem, resolved
from selmaint.model.structure import Wiring

from .tree import DIAGRAM

MOST_FLOWS = 5000  # different ones that a block in a parallel group may carry
MOST_SUMS = 2_000_000  # rows of one group's diagram
MOST_JUNCTIONS = 14  # of a network, whose cuts are all listed


class Flows:
    """Nothing counts above `top`, the highest level. `rated` says whether a node has any capacity in it."""

    def __init__(self, problem: Problem) -> None:
        self.graph = graph = resolved(problem).graph
        levels = levels_of(problem.demand)
        highest, given = levels[0][0], [part.capacity for part in problem.components]
        amounts = [level for level, _ in levels] + [highest if c is None or c > highest else c for c in given]
        self.steps, counted, _ = in_steps(np.array(amounts, float), np.inf)
        whole = counted.astype(np.int64).tolist()
        self.levels = [(steps, chance) for steps, (_, chance) in zip(whole, levels)]
        self.top, self.capacity = whole[0], whole[len(levels) :]
        self.kind, start, child = graph.kind.tolist(), graph.start.tolist(), graph.child.tolist()
        self.children = [child[a:b] for a, b in pairwise(start)]
        self.rated = [capacity is not None for capacity in given]
        for children in self.children:
            self.rated.append(any(map(self.rated.__getitem__, children)))
        self._values: dict[int, tuple[int, ...]] = {}
        self._check()

    def _check(self) -> None:
        graph, rated = self.graph, np.array(self.rated)
        for node in np.flatnonzero(rated & (graph.parents > 1)).tolist():
            raise ProblemError(
                f"{graph.name_of(node)!r} has a capacity and is used in several places, so under a demand its flow "
                "would count twice. Draw it once, in series with what it feeds, or as a link of a network"
            )
        for gate in np.flatnonzero(rated[graph.leaves :] & (graph.kind == VOTE)).tolist():
            raise ProblemError(
                f"atleast, in {graph.name_of(graph.leaves + gate)!r}, has no clear meaning under a demand. Put its "
                "members in parallel, where their capacities add, or take their capacities out"
            )
        for node, trains in graph.standby.items():
            if len({min(self.capacity[part] for part in train) for train in trains}) > 1:
                raise ProblemError(
                    f"the standby group of {graph.name_of(trains[0][0])!r} has members of "
                    f"unlike capacity, which has no "
                    "clear meaning under a demand"
                )
            self._values[node] = self.values(min(trains[0], key=self.capacity.__getitem__))

    def values(self, node: int) -> tuple[int, ...]:
        """The flows above 0 that a node may carry, rising; for a network, perhaps more."""
        leaves = self.graph.leaves
        if node < leaves:
            return (self.capacity[node],) if self.capacity[node] else ()
        todo = [node]
        for gate in todo:
            if gate >= leaves and gate not in self._values and self.rated[gate]:
                todo += self.children[gate - leaves]
        for gate in reversed(todo):
            if gate >= leaves and gate not in self._values:
                self._values[gate] = self._values_of(gate) if self.rated[gate] else (self.top,)
        return self._values[node]

    def _values_of(self, node: int) -> tuple[int, ...]:
        gate = node - self.graph.leaves
        inner = [self.values(child) for child in self.children[gate]]
        if self.kind[gate] == SERIES:
            most = min(max(values, default=0) for values in inner)
            return tuple(sorted({value for values in inner for value in values if value <= most}))
        sums = {0, self.top} if self.kind[gate] == NETWORK else {0}
        for values in inner:
            sums |= {min(total + value, self.top) for total in sums for value in values}
            if len(sums) > MOST_FLOWS:
                raise ProblemError(
                    f"{self.graph.name_of(node)!r} can carry more than {MOST_FLOWS:,} different flows, which is "
                    "selmaint's limit; round the capacities"
                )
        return tuple(sorted(sums - {0}))

    def increments(self, node: int, level: int) -> Iterator[tuple[int, int, int]]:
        """(weight, node, flow): the node's flow, up to `level`, is the sum of the weights of the flows it reaches."""
        before = 0
        for value in self.values(node):
            yield min(value, level) - before, node, value
            if (before := value) >= level:
                return

    def stages(self) -> list[int]:
        """The nodes that are in series at the top."""
        graph, found, todo = self.graph, [], [self.graph.root]
        while todo:
            node = todo.pop()
            if node >= graph.leaves and self.kind[node - graph.leaves] == SERIES and graph.parents[node] == 1:
                todo += reversed(self.children[node - graph.leaves])
            else:
                found.append(node)
        return found


@lru_cache(maxsize=4096)
def weighted_vote(weights: tuple[int, ...], need: int) -> tuple[int, int, int, Ints | None]:
    """(kind, how many of the weights matter, how many must work, rows). Weights are in falling order."""
    rest = list(accumulate(reversed(weights), initial=0))[::-1]
    if rest[0] < need:
        return PARALLEL, 0, 0, None
    needs = [{need}]
    for place, weight in enumerate(weights):
        needs.append({n for left in needs[-1] for n in (left, left - weight) if 0 < n <= rest[place + 1]})
        if len(needs[-1]) * len(weights) > MOST_SUMS:
            raise ProblemError(f"{len(weights):,} capacities in parallel have too many sums; round them")
    numbers: dict[tuple[int, int, int], int] = {}
    below: dict[int, int] = {}
    for place in reversed(range(len(weights))):
        here = {}
        for left in needs[place]:
            low, high = below.get(left, 0), 1 if left <= weights[place] else below.get(left - weights[place], 0)
            here[left] = low if low == high else numbers.setdefault((place, low, high), len(numbers) + 2)
        below = here
    count = 1 + max(place for place, _, _ in numbers)
    fewest = next(k for k, total in enumerate(accumulate(weights), 1) if total >= need)
    if sum(weights[count - fewest : count]) >= need:
        return SERIES if fewest == count else PARALLEL if fewest == 1 else VOTE, count, fewest, None
    return DIAGRAM, count, 0, np.array([(0, 0, 0), (0, 0, 0), *numbers], np.intc)


def cuts_of(wiring: Wiring, title: str) -> list[Sequence[int]]:
    """The parts on each minimal cut between the source and the target. The flow is the least that a cut carries."""
    arcs = [((node, 0), (node, 1), part) for node, part in wiring.nodes.items()]
    for a, b, part in wiring.links:
        for tail, head in ((a, b),) if wiring.directed else ((a, b), (b, a)):
            arcs.append(((tail, int(tail in wiring.nodes)), (head, 0), part))
    source, target = (wiring.source, 0), (wiring.target, int(wiring.target in wiring.nodes))
    inner = sorted({end for arc in arcs for end in arc[:2]} - {source, target})
    if len(inner) > MOST_JUNCTIONS:
        raise ProblemError(
            f"the network {title!r} has more than {MOST_JUNCTIONS} junctions between its ends, which is selmaint's "
            "limit under a demand; split it into blocks"
        )
    sides = np.arange(1 << len(inner))
    near = {end: (sides >> bit & 1).astype(bool) for bit, end in enumerate(inner)}
    near |= {source: sides >= 0, target: sides < 0}
    crossing = np.array([near[tail] & ~near[head] for tail, head, _ in arcs]).T
    parts = np.array([part for *_, part in arcs])
    cuts: list[frozenset[int]] = []
    for cut in sorted({frozenset(parts[row].tolist()) for row in crossing}, key=len):
        if -1 not in cut and not any(map(cut.issuperset, cuts)):
            cuts.append(cut)
    return list(map(sorted, cuts))
