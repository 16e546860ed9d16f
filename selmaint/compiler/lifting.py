"""Makes one vote or diagram the root, so that it can be searched instead of given a whole frontier."""

from _selmaint.base.clock import Clock
from selmaint.model.expression import PARALLEL

from .diagrams import Body, compile_diagram
from .tree import DIAGRAM, Gates, Tree


def lifted(tree: Tree, gate: int, clock: Clock) -> Tree:
    """An equal tree whose root is a diagram of `gate` and all the gates above it."""
    gates, parents = Gates(tree), tree.parents()
    bodies: dict[int, Body] = {}
    below, node = -1, tree.leaves + gate
    while node >= 0:
        kind, _, children = gates.read(node)
        if kind <= PARALLEL:
            # The other children go last, as one: the search then only gives them what is left.
            bodies[node] = Body(kind, [below, gates.add(kind, [child for child in children if child != below])])
        else:
            bodies[node] = Body(kind, children, gates.diagrams[node])
        below, node = node, int(parents[node])
    rows, nodes = compile_diagram(bodies, below, clock)
    return gates.tree(gates.add(DIAGRAM, nodes, rows=rows))
