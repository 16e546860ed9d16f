"""Compiles entangled gates into one decision diagram, in the first order of variables that stays small."""

from collections import Counter, deque
from collections.abc import Callable, Iterator, Mapping
from typing import NamedTuple

from _selmaint.base.clock import Clock
from _selmaint.diagrams.decision_diagram import Diagrams, Full
from selmaint.model.arrays import Ints
from selmaint.model.expression import SERIES

from .tree import MOST_NODES, too_entangled


class Body(NamedTuple):
    """A gate. A vote or a diagram has `rows`."""

    kind: int
    children: list[int]
    rows: Ints | None = None


Bodies = Mapping[int, Body]


def walk(bodies: Bodies, top: int, key: Callable[[int], float] | None = None) -> tuple[list[int], list[int]]:
    """Depth first from `top`: (the variables as they are met, the gates with children before parents)."""

    def children(gate: int) -> Iterator[int]:
        body = bodies[gate]
        return iter(sorted(body.children, key=key) if key and body.rows is None else body.children)

    variables, gates, seen = [], [], {top}
    trail = [(top, children(top))]
    while trail:
        for node in trail[-1][1]:
            if node not in seen:
                seen.add(node)
                if node in bodies:
                    trail.append((node, children(node)))
                    break
                variables.append(node)
        else:
            gates.append(trail.pop()[0])
    return variables, gates


def _orders(bodies: Bodies, top: int) -> Iterator[tuple[list[int], list[int]]]:
    """As written; then large children first, small ones first, and much shared ones first."""
    variables, gates = walk(bodies, top)
    yield variables, gates
    size = dict.fromkeys(variables, 1.0)
    for gate in gates:
        size[gate] = min(sum(size[child] for child in bodies[gate].children), 1e300)
    uses = Counter(child for gate in gates for child in bodies[gate].children)
    yield walk(bodies, top, lambda node: -size[node])
    yield walk(bodies, top, lambda node: size[node])
    yield walk(bodies, top, lambda node: -uses[node])
    yield _by_weight(bodies, gates, variables), gates


def _by_weight(bodies: Bodies, gates: list[int], variables: list[int]) -> list[int]:
    """Minato's order: share a weight down from the top, take the heaviest variable out, and repeat."""
    order: list[int] = []
    left = dict.fromkeys(variables)
    batch = 1 + len(variables) * sum(len(bodies[gate].children) for gate in gates) // 400_000
    live = {gate: bodies[gate].children for gate in gates}
    while left:
        for gate in list(live):
            live[gate] = [child for child in live[gate] if child in left or child in live]
            if not live[gate]:
                del live[gate]
        weight = dict.fromkeys([*left, *live], 0.0) | {gates[-1]: 1.0}
        for gate, children in reversed(live.items()):
            for child in children:
                weight[child] += weight[gate] / len(children)
        for variable in sorted(left, key=weight.__getitem__, reverse=True)[:batch]:
            order.append(variable)
            del left[variable]
    return order


class _Attempt:
    """One order's diagram, built as far as a limit on nodes allows."""

    def __init__(self, bodies: Bodies, variables: list[int], gates: list[int], clock: Clock) -> None:
        self.bodies, self.variables, self.todo = bodies, variables, deque(gates)
        self.store = Diagrams(len(variables) + 2, clock)
        self.built = {node: self.store.variable(level) for level, node in enumerate(variables)}
        self.uses = Counter(child for gate in gates for child in bodies[gate].children)
        self.operands: list[int] = []
        self.steps = 0

    def advance(self, limit: int) -> bool:
        self.store.limit = limit + 2 * len(self.variables)
        while self.todo:
            try:
                self._build(self.todo[0])
                self.todo.popleft()
            except Full:
                kept = self.store.collect([*self.built.values(), *self.operands])
                self.built, self.operands = dict(zip(self.built, kept)), kept[len(self.built) :]
                if len(self.store) > 0.6 * limit or self.store.made > 3 * limit:
                    return False
        return True

    def _build(self, gate: int) -> None:
        kind, children, rows = self.bodies[gate]
        store = self.store
        if rows is not None:
            self.built[gate] = store.compose(rows, [self.built[child] for child in children])
        else:
            # Neighbours in the order meet first, which keeps what is built on the way small.
            self.operands = self.operands or sorted((self.built[child] for child in children), key=store.top_level)
            queue = deque(self.operands)
            try:
                while len(queue) > 1:
                    queue.append(store.combine(kind == SERIES, queue[0], queue[1]))
                    queue.popleft(), queue.popleft()
                    self.steps += 1
            finally:
                self.operands = list(queue)
            self.built[gate] = self.operands.pop()
        for child in children:
            self.uses[child] -= 1
            if not self.uses[child]:
                del self.built[child]

    def result(self) -> tuple[Ints, list[int]]:
        (root,) = self.built.values()
        rows, levels = self.store.export(root)
        return rows, [self.variables[level] for level in levels]


def compile_diagram(bodies: Bodies, top: int, clock: Clock) -> tuple[Ints, list[int]]:
    """(rows, the node at each position). A node that has no body is a variable."""
    attempts = []
    for variables, gates in _orders(bodies, top):
        attempts.append(_Attempt(bodies, variables, gates, clock))
        if attempts[-1].advance(100_000):
            return attempts[-1].result()
    # The orders that have come furthest go on, with more room.
    for limit, kept in ((600_000, 5), (2_500_000, 2), (MOST_NODES, 1)):
        attempts = sorted(attempts, key=lambda attempt: -attempt.steps)[:kept]
        for attempt in attempts:
            if attempt.advance(limit):
                return attempt.result()
    raise too_entangled(f"a block of {len(attempts[0].variables):,} parts that share components")
