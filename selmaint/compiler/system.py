"""The tree of a problem that has standby groups, a demand or prices on blocks.

A standby group becomes one leaf, its first component. A demand becomes gates that ask whether enough is carried;
with several levels, further leaves draw the level. A priced block becomes a vote of one, so that it stays a block.
"""

from collections.abc import Generator
from typing import NamedTuple

import numpy as np

from _selmaint.base.clock import Clock
from selmaint.model.arrays import Floats
from selmaint.model.expression import NETWORK, PARALLEL, SERIES, STANDBY, VOTE
from selmaint.model.problem import Problem, resolved

from .flows import Flows, cuts_of, weighted_vote
from .modules import separated, tree_of
from .networks import PERFECT, add_network
from .tree import Gates, NoGates, Tree

WORKS = 0  # in place of a flow: the node works, whatever it carries
Step = Generator[tuple[int, int], int, int]


class System(NamedTuple):
    """`hazards` are those of the leaves that draw the level. `gates` has the gate of each priced block that is one."""

    tree: Tree
    hazards: Floats = np.zeros(0)
    gates: dict[int, int] = {}  # noqa: RUF012


def system_of(problem: Problem, clock: Clock, priced: bool = False, spares_run: bool = False) -> System:
    """With `spares_run`, a standby group is a parallel one, for a simulation that does the switching itself."""
    own = resolved(problem)
    graph = own.graph
    blocks = frozenset(node for name in problem.failure_costs if priced and (node := graph.nodes[name]) >= graph.leaves)
    if not blocks and not graph.standby and problem.demand is None:
        return System(tree_of(graph, clock))
    capacities = tuple(part.capacity for part in problem.components) if problem.demand else ()
    key = blocks, spares_run, problem.demand, capacities
    if key not in graph.compiled:
        graph.compiled[key] = Builder(problem, clock, blocks, spares_run).system()
    return graph.compiled[key]


class Builder:
    """Builds one tree: the whole `system`, or `tree_for` one node."""

    def __init__(
        self,
        problem: Problem,
        clock: Clock,
        blocks: frozenset[int] = frozenset(),
        spares_run: bool = False,
        flows: Flows | None = None,
    ) -> None:
        self.graph, self.clock, self.spares_run = resolved(problem).graph, clock, spares_run
        self.flows = None if problem.demand is None else flows or Flows(problem)
        self.extra = len(self.flows.levels) - 1 if self.flows else 0
        self.gates = Gates(NoGates(self.graph.leaves + self.extra))
        self.built: dict[tuple[int, int], int] = {}
        self.marked = {} if self.flows or not blocks else dict.fromkeys(self._independent(blocks), -1)

    def _independent(self, blocks: frozenset[int]) -> list[int]:
        graph = self.graph
        sole, alone = (graph.parents == 1).tolist(), [True] * graph.leaves
        for node in range(graph.leaves, len(sole)):
            alone.append(node not in graph.wiring and all(sole[c] and alone[c] for c in graph.children(node)))
        return [node for node in blocks if alone[node]]

    def system(self) -> System:
        flows = self.flows
        if not flows or not self.extra:
            tree = self.tree_for(self.graph.root, flows.top if flows else WORKS)
            numbers = self.gates.numbers
            return System(tree, gates={node: numbers[gate] for node, gate in self.marked.items() if gate in numbers})
        # Leaf k fails if the level is the k-th highest, given that it is no higher.
        chances = np.array([chance for _, chance in flows.levels])
        left = np.cumsum(chances[::-1])[::-1]
        tree = self._finished(self.gates.add(SERIES, [self._at_each_level(stage, flows) for stage in flows.stages()]))
        tree.levels = self.extra
        return System(tree, np.log(left[:-1] / left[1:]))

    def _at_each_level(self, stage: int, flows: Flows) -> int:
        gates, nodes = self.gates, [self._node(stage, level) if level else PERFECT for level, _ in flows.levels]
        inner = nodes[-1]
        for place in reversed(range(self.extra)):
            if inner != nodes[place]:
                lower = gates.add(SERIES, [self.graph.leaves + place, *([] if inner == PERFECT else [inner])])
                inner = gates.add(PARALLEL, [nodes[place], lower])
        return inner

    def tree_for(self, node: int, flow: int = WORKS) -> Tree:
        return self._finished(self._node(node, flow))

    def _finished(self, root: int) -> Tree:
        self.gates.flush()
        if self.graph.wiring or np.bincount(self.gates.child).max(initial=0) > 1:
            root = separated(self.gates, root, self.clock)
        return self.gates.tree(root)

    def _node(self, node: int, flow: int) -> int:
        """The new node that works while the old one carries `flow`. No recursion, since blocks may nest deeply."""
        trail: list[tuple[tuple[int, int], Step]] = []
        wanted: tuple[int, int] | None = node, flow
        while True:
            if wanted:
                node, flow = wanted
                if flow and not (self.flows and self.flows.rated[node]):
                    flow = WORKS
                found = self.built.get((node, flow))
                if node < self.graph.leaves:
                    carries = not self.flows or self.flows.capacity[node] >= flow
                    found = node if carries else self.gates.add(PARALLEL, [])
                elif found is None:
                    self.clock.check(2000)
                    trail.append(((node, flow), self._gate(node, flow)))
            if not trail:
                assert found is not None
                return found
            try:
                wanted = trail[-1][1].send(found)  # type: ignore[arg-type]
            except StopIteration as end:
                found = self.built[trail.pop()[0]] = end.value
                wanted = None

    def _gate(self, node: int, flow: int) -> Step:
        graph, gates, flows = self.graph, self.gates, self.flows
        kind, children = int(graph.kind[node - graph.leaves]), graph.children(node)
        if kind == STANDBY and (flow or not self.spares_run):
            if not flow:
                return self._marked(node, graph.standby[node][0][0])
            return (
                (yield node, WORKS) if flows and max(flows.values(node), default=0) >= flow else gates.add(PARALLEL, [])
            )
        if flow and flows and kind != SERIES:
            groups = cuts_of(graph.wiring[node], graph.titles[node]) if kind == NETWORK else [children]
            votes = []
            for group in groups:
                votes.append((yield from self._together(list(group), flow, flows)))
            return gates.add(SERIES, votes)
        new = {PERFECT: PERFECT}
        for child in children:
            new[child] = yield child, flow
        if kind == NETWORK:
            wiring = graph.wiring[node]
            links = [(a, b, new[part]) for a, b, part in wiring.links]
            wiring = wiring._replace(links=links, nodes={name: new[part] for name, part in wiring.nodes.items()})
            return add_network(gates, wiring, graph.titles[node], self.clock)
        need = int(graph.need[node - graph.leaves])
        return self._marked(node, gates.add(PARALLEL if kind == STANDBY else kind, [new[c] for c in children], need))

    def _marked(self, node: int, new: int) -> int:
        if node in self.marked:
            new = self.marked[node] = self.gates.add_always(VOTE, [new], 1)
        return new

    def _together(self, members: list[int], flow: int, flows: Flows) -> Step:
        steps = sorted((step for member in members for step in flows.increments(member, flow)), key=lambda s: -s[0])
        kind, count, need, rows = weighted_vote(tuple(step[0] for step in steps), flow)
        children = []
        for _, member, value in steps[:count]:
            children.append(member if member < self.graph.leaves else (yield member, value))
        return self.gates.add(kind, children, need, rows)
