"""The structure with its names resolved: a graph of gates over the components."""

from collections.abc import Iterator, Mapping
from typing import Any, NamedTuple

import numpy as np

from .checks import ProblemError, hint
from .expression import NETWORK, SERIES, STANDBY, Expression
from .network import Network, nodes_of


class Wiring(NamedTuple):
    """A network whose links and nodes name what they fail with by its number; -1 never fails."""

    source: str
    target: str
    directed: bool
    links: list[tuple[str, str, int]]
    nodes: dict[str, int]


class Graph:
    """Nodes below `leaves` are components, and node `leaves + g` is gate g, which follows its children.

    Gate g has the children `child[start[g]:start[g + 1]]`. A node may be a child many times.
    """

    def __init__(self, names: Mapping[str, int], structure: str, blocks: Mapping[str, str | Network]) -> None:
        self.leaves = len(names)
        self.wiring: dict[int, Wiring] = {}
        self.titles: dict[int, str] = {}
        self.compiled: dict[Any, Any] = {}  # what the compiler derives from it, kept for the next solve
        self._nodes, self._gates, self._children = dict(names), [0], list[int]()
        expression = Expression(structure, "structure")
        if blocks:
            self._add_blocks(expression, blocks)
        self.root = expression.build(self._node, self._gate)
        self.start, self.kind, self.need = (np.array(self._gates[place::3], np.intc) for place in range(3))
        self.child = np.array(self._children, np.intc)
        self.nodes = self._nodes  # of the components and blocks, by name
        del self._gates, self._children
        self.parents = np.bincount(np.append(self.child, self.root), minlength=self.leaves + len(self.kind))
        self.is_tree = not self.wiring and self.parents.max() == 1
        if not self.parents[: self.leaves].all():
            missing = [repr(name) for name, node in names.items() if not self.parents[node]]
            more = f" and {len(missing) - 5} more" if len(missing) > 5 else ""
            subject = "component {} is" if len(missing) == 1 else "components {} are"
            raise ProblemError(subject.format(", ".join(missing[:5]) + more) + " missing from the structure")
        self.standby = {
            gate: self._trains(gate) for gate in (self.leaves + np.flatnonzero(self.kind == STANDBY)).tolist()
        }

    def name_of(self, node: int) -> str:
        return self.titles.get(node) or next((name for name, own in self.nodes.items() if own == node), "a bracket")

    def _trains(self, gate: int) -> list[list[int]]:
        """The components of each member of a standby group."""
        trains = []
        for member in self.children(gate):
            todo = [member]
            for node in todo:
                if self.parents[node] > 1:
                    raise ProblemError(
                        f"standby: {self.name_of(node)!r} is also used elsewhere, so it cannot wait its turn"
                    )
                if node >= self.leaves and self.kind[node - self.leaves] != SERIES:
                    raise ProblemError(
                        f"standby takes components, or trains of them in series; {self.name_of(node)!r} is neither"
                    )
                todo += self.children(node) if node >= self.leaves else ()
            trains.append([node for node in todo if node < self.leaves])
        return trains

    def children(self, node: int) -> list[int]:
        gate = node - self.leaves
        return self.child[self.start[gate] : self.start[gate + 1]].tolist()

    def _node(self, name: str) -> int:
        try:
            return self._nodes[name]
        except KeyError:
            raise ProblemError(f"{name!r} is not a component or block{hint(name, self._nodes)}") from None

    def _gate(self, kind: int, need: int, children: list[int]) -> int:
        self._children += children
        self._gates += kind, need, len(self._children)
        return self.leaves + len(self._gates) // 3 - 1

    def _add_blocks(self, structure: Expression, blocks: Mapping[str, str | Network]) -> None:
        """Add each block after those it names."""
        for name in blocks:
            if name in self._nodes:
                raise ProblemError(f"{name!r} is both a component and a block")
        opened: dict[str, Expression | Network] = {}
        # The structure's own names go first, so that a misspelt block is reported as that.
        trail: list[Iterator[str]] = [iter(structure.names())]
        while trail:
            name = next((name for name in trail[-1] if name in blocks and name not in self._nodes), "")
            if name in opened:
                circle = list(opened)[list(opened).index(name) :]
                raise ProblemError(f"block {name!r} contains itself: {' -> '.join([*circle[:9], name])}")
            if name:
                block = blocks[name]
                opened[name] = body = Expression(block, f"block {name!r}") if isinstance(block, str) else block
                names = body.names() if isinstance(body, Expression) else [n for link in body.links for n in link]
                trail.append(iter(names))
                continue
            trail.pop()
            if opened:
                name, body = opened.popitem()
                node = body.build(self._node, self._gate) if isinstance(body, Expression) else self._wire(name, body)
                self._nodes[name] = node
                self.titles.setdefault(node, name)
        if unused := [name for name in blocks if name not in self._nodes]:
            self._nodes.update(dict.fromkeys(unused, 0))
            structure.build(self._node, self._gate)
            raise ProblemError(f"block {unused[0]!r} is missing from the structure")

    def _wire(self, name: str, network: Network) -> int:
        links = []
        for place, (a, b, *part) in enumerate(network.links, 1):
            try:
                links.append((a, b, self._node(part[0]) if part else -1))
            except ProblemError as error:
                raise ProblemError(f"block {name!r}, link {place}: {error}") from None
        nodes = {node: self._nodes[node] for node in nodes_of(network) if node in self._nodes}
        gate = self._gate(NETWORK, 0, [part for *_, part in links if part >= 0] + list(nodes.values()))
        self.wiring[gate] = Wiring(network.source, network.target, network.directed, links, nodes)
        return gate
