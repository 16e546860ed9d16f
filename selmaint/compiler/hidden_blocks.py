"""Takes out of a decision diagram the series and parallel blocks that are hidden in it.

`Polynomial` guesses them. Each guess is checked by building the diagram again from its parts.
"""

import math
from collections import defaultdict
from collections.abc import Iterable
from functools import partial, reduce

from _selmaint.base.clock import Clock, Stopped
from _selmaint.diagrams.decision_diagram import Diagrams, Full
from _selmaint.diagrams.factoring import Polynomial
from selmaint.model.arrays import Ints
from selmaint.model.expression import PARALLEL, SERIES

from .tree import DIAGRAM, Gates

MOST_ROWS = 300_000
GRACE = 0.4  # seconds beyond a timeout for compiling, since no plan can be scored without the tree


def add_diagram(gates: Gates, rows: Ints, nodes: list[int], clock: Clock, depth: int = 0) -> int:
    """The node for this diagram over independent `nodes`, with as little left entangled as can be found."""
    deadline = clock.deadline
    clock.deadline -= GRACE * (not depth)  # this is optional, so it gets none
    try:
        while len(nodes) > 1 and len(rows) <= MOST_ROWS and depth < 100:
            polynomial = Polynomial(rows, clock)
            if merged := _merge_twins(gates, rows, nodes, polynomial, clock):
                rows, nodes = merged
                continue
            for kind in (SERIES, PARALLEL) if len(rows) * len(nodes) < 1e8 else ():
                if factors := factors_of(rows, kind, polynomial, clock):
                    parts = [add_diagram(gates, r, [nodes[i] for i in at], clock, depth + 1) for r, at in factors]
                    return gates.add(kind, parts)
            break
    except (Full, Stopped):
        if clock.cancelled:
            raise
    finally:
        clock.deadline = deadline
    return gates.add(DIAGRAM, nodes, rows=rows)


def _groups(keys: Iterable[int]) -> list[list[int]]:
    found = defaultdict(list)
    for position, key in enumerate(keys):
        found[key].append(position)
    return list(found.values())


def _neutral(kind: int) -> int:
    """The constant that changes nothing in a block of this kind."""
    return int(kind == SERIES)


def _joined(store: Diagrams, kind: int, roots: list[int]) -> int:
    return reduce(partial(store.combine, kind == SERIES), reversed(roots))


def _merge_twins(
    gates: Gates, rows: Ints, nodes: list[int], polynomial: Polynomial, clock: Clock
) -> tuple[Ints, list[int]] | None:
    """Let the first of each group of children in series, or in parallel, stand for the group."""
    twins = [(kind, g) for kind in (SERIES, PARALLEL) for g in _groups(polynomial.twins(kind == SERIES)) if len(g) > 1]
    if not twins:
        return None
    store = Diagrams(20 * MOST_ROWS, clock)
    variables = [store.variable(position) for position in range(len(nodes))]
    narrowed, widened, nodes = variables.copy(), variables.copy(), nodes.copy()
    for kind, group in twins:
        widened[group[0]] = _joined(store, kind, [variables[position] for position in group])
        nodes[group[0]] = gates.add(kind, [nodes[position] for position in group])
        for position in group[1:]:
            narrowed[position] = _neutral(kind)
    smaller, kept = store.export(store.compose(rows, narrowed))
    if store.compose(smaller, [widened[position] for position in kept]) != store.compose(rows, variables):
        return None
    return smaller, [nodes[position] for position in kept]


def factors_of(
    rows: Ints, kind: int, polynomial: Polynomial, clock: Clock, largest: float = math.inf
) -> list[tuple[Ints, Ints]]:
    """The (rows, positions) of independent blocks that make the whole when joined in that way, if none is too large."""
    groups = _groups(polynomial.factors(kind == SERIES).tolist())
    if len(groups) == 1 or max(map(len, groups)) > largest:
        return []
    store = Diagrams(20 * MOST_ROWS, clock)
    variables = [store.variable(position) for position in range(sum(map(len, groups)))]
    roots = []
    for group in groups:
        inputs = [_neutral(kind)] * len(variables)
        for position in group:
            inputs[position] = variables[position]
        roots.append(store.compose(rows, inputs))
    if _joined(store, kind, roots) != store.compose(rows, variables):
        return []
    return [store.export(root) for root in roots]
