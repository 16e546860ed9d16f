"""Finds the independent modules of a structure, so that only what is entangled becomes a diagram.

In a depth-first walk, a group of nodes is independent exactly when every visit to it and to what
lies below it falls within one visit to its parent (Dutuit and Rauzy, 1996).
"""

from collections import defaultdict
from collections.abc import Sequence

import numpy as np

from _selmaint.base.clock import Clock
from selmaint.model.expression import PARALLEL, VOTE
from selmaint.model.structure import Graph

from .diagrams import Body, compile_diagram
from .hidden_blocks import add_diagram
from .networks import PERFECT, add_network
from .tree import DIAGRAM, Gates, Tree, vote_rows

_TOP = -1


def tree_of(graph: Graph, clock: Clock) -> Tree:
    """For a structure with no standby and no demand."""
    if None not in graph.compiled:
        gates, root = Gates(graph), graph.root
        if not graph.is_tree:
            root = separated(gates, _replace_networks(gates, graph, clock), clock, list(graph.wiring))
        graph.compiled[None] = gates.tree(root)
    return graph.compiled[None]


def separated(gates: Gates, root: int, clock: Clock, replaced: Sequence[int] = ()) -> int:
    """The root of an equal structure in which nothing is shared. The `replaced` gates are no longer in use."""
    gates.flush()
    return _Modules(gates, root, list(replaced), clock).separate()


def _replace_networks(gates: Gates, graph: Graph, clock: Clock) -> int:
    """Returns the root."""
    new: dict[int, int] = {PERFECT: PERFECT}
    for gate, wiring in graph.wiring.items():
        links = [(a, b, new.get(part, part)) for a, b, part in wiring.links]
        nodes = {name: new.get(part, part) for name, part in wiring.nodes.items()}
        new[gate] = add_network(gates, wiring._replace(links=links, nodes=nodes), graph.titles[gate], clock)
    gates.flush()
    if graph.wiring:
        image = np.arange(gates.leaves + len(gates.kind), dtype=np.intc)
        image[list(graph.wiring)] = [new[gate] for gate in graph.wiring]
        gates.child = image[gates.child]
    return new.get(graph.root, graph.root)


class _Modules:
    """Only gates above a shared node or a diagram are `tangled` and looked at; the rest stay as they are."""

    def __init__(self, gates: Gates, root: int, unused: list[int], clock: Clock) -> None:
        self.gates, self.root, self.clock = gates, root, clock
        count = gates.leaves + len(gates.kind)
        owner = np.repeat(np.arange(gates.leaves, count), np.diff(gates.start))
        replaced = np.zeros(count, bool)
        replaced[unused] = True
        child, owner = gates.child[~replaced[owner]], owner[~replaced[owner]]
        shared = np.bincount(child, minlength=count) > 1
        parent = np.full(count, -1)
        parent[child] = owner
        self.shared = set(np.flatnonzero(shared).tolist())
        self.tangled: set[int] = set()
        for node in {*owner[shared[child]].tolist(), *gates.diagrams}:
            while node >= 0 and node not in self.tangled:
                self.tangled.add(node)
                node = int(parent[node])
        self.private: dict[int, list[int]] = {}  # the children of a series or parallel gate that are plainly its own
        self.linked: dict[int, list[int]] = {}  # its other children
        self.first: dict[int, int] = {}  # the dates of the first and last visits to a node or to what is below it
        self.last: dict[int, int] = {}
        self.support: dict[int, frozenset[int]] = {}  # the shared modules that tie a node to others
        self.bodies: dict[int, Body] = {}  # the gates that are no modules
        self.image: dict[int, int] = {}  # what a gate that is a module became

    def separate(self) -> int:
        """Add the gates of an equal structure in which nothing is shared. Returns its root."""
        if self.root in self.tangled:
            for gate, entered, left in self._walk():
                self._close(gate, entered, left)
        return self.image.get(self.root, self.root)

    def _open(self, gate: int) -> list[int]:
        kind, _, children = self.gates.read(gate)
        if kind > PARALLEL:
            self.linked[gate] = children
            return children
        private, linked, todo = [], dict[int, None](), children[::-1]
        while todo:
            node = todo.pop()
            if node in self.shared:
                linked[node] = None
            elif node not in self.tangled:
                private.append(node)
            elif (inner := self.gates.read(node))[0] == kind:
                todo += inner[2][::-1]
            else:
                linked[node] = None
        self.private[gate], self.linked[gate] = private, list(linked)
        return self.linked[gate]

    def _walk(self) -> list[tuple[int, int, int]]:
        """Each tangled gate after its children, with the dates on which the walk entered and left it."""
        date, order = 0, []
        self.first[self.root] = 0
        trail = [(self.root, iter(self._open(self.root)))]
        while trail:
            self.clock.check(3000)
            for node in trail[-1][1]:
                self.last[node] = date = date + 1
                if self.first.setdefault(node, date) == date and node in self.tangled:
                    trail.append((node, iter(self._open(node))))
                    break
            else:
                gate = trail.pop()[0]
                self.last[gate] = date = date + 1
                order.append((gate, self.first[gate], date))
        return order

    def _ties(self, node: int) -> frozenset[int]:
        return self.support.get(node) or frozenset([node] if node in self.shared else ())

    def _clusters(self, children: list[int]) -> list[list[int]]:
        """The children, grouped by what they share."""
        leader = list(range(len(children)))

        def lead(place: int) -> int:
            while leader[place] != place:
                leader[place] = leader[leader[place]]
                place = leader[place]
            return place

        holder: dict[int, int] = {}
        for place, child in enumerate(children):
            for other in {holder.setdefault(tie, place) for tie in self._ties(child)}:
                leader[lead(other)] = lead(place)
        self.clock.check(3000 + 50 * len(holder))
        groups = defaultdict(list)
        for place, child in enumerate(children):
            groups[lead(place)].append(child)
        return list(groups.values())

    def _images(self, nodes: list[int]) -> list[int]:
        return [self.image.get(node, node) for node in nodes]

    def _compiled(self, body: Body) -> int:
        self.bodies[_TOP] = body
        return add_diagram(self.gates, *compile_diagram(self.bodies, _TOP, self.clock), self.clock)

    def _close(self, gate: int, entered: int, left: int) -> None:
        children, place = self.linked[gate], gate - self.gates.leaves
        kind, need = int(self.gates.kind[place]), int(self.gates.need[place])
        own, tied = [], []
        for cluster in self._clusters(children):
            if all(entered < self.first[node] and self.last[node] < left for node in cluster):
                own.append(cluster)
            else:
                tied += cluster
        if tied:
            self.first[gate] = min(self.first[node] for node in (gate, *tied))
            self.last[gate] = max(self.last[node] for node in (gate, *tied))
            self.support[gate] = frozenset().union(*map(self._ties, children if kind > PARALLEL else tied))
        if kind > PARALLEL:
            rows = vote_rows(len(children), need) if kind == VOTE else self.gates.diagrams[gate]
            body = Body(kind, self._images(children), rows)
            if tied:
                self.bodies[gate] = body
            elif len(own) < len(children):
                self.image[gate] = self._compiled(body)
            elif kind == DIAGRAM:
                self.image[gate] = add_diagram(self.gates, rows, body.children, self.clock)
            else:
                self.image[gate] = self.gates.add(VOTE, body.children, need)
            return
        free = self.private[gate]
        for cluster in own:
            nodes = self._images(cluster)
            free.append(
                nodes[0] if len(nodes) == 1 and nodes[0] not in self.bodies else self._compiled(Body(kind, nodes))
            )
        if tied:
            self.bodies[gate] = Body(kind, self._images(tied) + ([self.gates.add(kind, free)] if free else []))
        else:
            self.image[gate] = self.gates.add(kind, free)
