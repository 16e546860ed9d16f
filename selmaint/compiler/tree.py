"""The tree that kernels work on, and the list of gates from which one is made."""

from collections.abc import Sequence
from functools import lru_cache

import numpy as np

from _selmaint.base.structure import Structure, tidy
from selmaint.model.arrays import Ints
from selmaint.model.checks import ProblemError
from selmaint.model.expression import VOTE
from selmaint.model.structure import Graph

DIAGRAM = 3
MOST_NODES = 12_000_000
_NO_ROWS = np.zeros((0, 3), np.intc)


def too_entangled(what: str) -> ProblemError:
    return ProblemError(
        f"{what} is too entangled: its decision diagram needs more than {MOST_NODES:,} nodes, "
        "which is selmaint's limit. Split it into independent blocks, or leave out minor cross-links"
    )


@lru_cache(maxsize=512)
def _small_vote_rows(count: int, need: int) -> Ints:
    return _vote_rows(count, need)


def _vote_rows(count: int, need: int) -> Ints:
    """One row for each position and each number of children that must still work."""
    if need * (count - need + 1) > MOST_NODES:
        raise too_entangled(f"a vote of {need:,} out of {count:,}")
    positions = np.arange(count, -1, -1, dtype=np.intc)
    fewest = np.maximum(1, need - positions)
    sizes = np.minimum(need, count - positions) - fewest + 1
    zero = (2 + np.cumsum(sizes) - sizes - fewest).astype(np.intc)  # where a position's row for 0 would be
    position = np.repeat(positions, sizes)
    left = np.arange(2, len(position) + 2, dtype=np.intc) - zero[count - position]
    same = zero[count - position - 1] + left
    rows = np.zeros((len(position) + 2, 3), np.intc)
    rows[2:, 0], rows[2:, 1], rows[2:, 2] = position, same * (left < count - position), np.where(left > 1, same - 1, 1)
    return rows


def vote_rows(count: int, need: int) -> Ints:
    return _small_vote_rows(count, need) if count < 64 else _vote_rows(count, need)


class Tree:
    """The arrays of `_selmaint.base.structure.Structure`, which is `kernel`. `diagrams` has each gate's rows.

    The last `levels` leaves are no components: they draw the level of a demand.
    """

    levels = 0

    def __init__(self, leaves: int, kind: Ints, need: Ints, start: Ints, child: Ints, diagrams: dict[int, Ints]):
        self.leaves, self.kind, self.need, self.start, self.child = leaves, kind, need, start, child
        self.diagrams = diagrams
        self.root_kind, self.root_width = int(kind[-1]), int(start[-1] - start[-2])
        first, rows = np.zeros(len(start), np.intc), _NO_ROWS
        if diagrams:
            sizes = [len(rows) for rows in diagrams.values()]
            if sum(sizes) > 4 * MOST_NODES:
                raise too_entangled("the structure")
            first[1:][list(diagrams)] = sizes
            first, rows = np.cumsum(first, dtype=np.intc), np.concatenate(list(diagrams.values()))
        self.kernel = Structure(leaves, kind, need, start, child, first, rows)

    def parents(self) -> Ints:
        """Each node's parent; -1 for the root, and for a component that plays no part."""
        parent = np.full(self.leaves + len(self.kind), -1, np.intc)
        parent[self.child] = np.repeat(np.arange(self.leaves, len(parent)), np.diff(self.start))
        return parent

    def stages(self) -> Ints:
        """For each component, the node among the root's children that holds it."""
        top = self.parents()
        own = (top < 0) | (top == len(top) - 1)
        top[own] = np.flatnonzero(own)
        while not np.array_equal(top, higher := top[top]):
            top = higher
        return top[: self.leaves]


class NoGates:
    def __init__(self, leaves: int) -> None:
        self.leaves, self.start = leaves, np.zeros(1, np.intc)
        self.kind = self.need = self.child = np.zeros(0, np.intc)


class Gates:
    """The gates of a graph or a tree, to which more can be added."""

    def __init__(self, base: "Graph | Tree | NoGates") -> None:
        self.leaves, self.kind, self.need, self.start = base.leaves, base.kind, base.need, base.start
        self.child = base.child
        self.diagrams = {base.leaves + g: rows for g, rows in base.diagrams.items()} if isinstance(base, Tree) else {}
        self._added: list[tuple[int, int, Sequence[int]]] = []
        self.numbers: dict[int, int] = {}  # after `tree`: the gate there of each vote or diagram

    def add(self, kind: int, children: Sequence[int], need: int = 0, rows: Ints | None = None) -> int:
        if len(children) == 1:
            return children[0]
        return self.add_always(kind, children, need, rows)

    def add_always(self, kind: int, children: Sequence[int], need: int = 0, rows: Ints | None = None) -> int:
        self._added.append((kind, need, children))
        node = self.leaves + len(self.kind) + len(self._added) - 1
        if rows is not None:
            self.diagrams[node] = rows
        return node

    def flush(self) -> None:
        """Move the added gates into the arrays."""
        if self._added:
            kinds, needs, lists = zip(*self._added)
            ends = len(self.child) + np.cumsum([len(children) for children in lists])
            children = [child for children in lists for child in children]
            self.kind, self.need, self.start, self.child = (
                np.concatenate([old, np.array(new, np.intc)])
                for old, new in ((self.kind, kinds), (self.need, needs), (self.start, ends), (self.child, children))
            )
            self._added = []

    def read(self, node: int) -> tuple[int, int, list[int]]:
        """(kind, need, children) of a gate in the arrays."""
        gate = node - self.leaves
        return int(self.kind[gate]), int(self.need[gate]), self.child[self.start[gate] : self.start[gate + 1]].tolist()

    def tree(self, root: int) -> Tree:
        self.flush()
        kind, need, start, child, entangled = tidy(self.leaves, self.kind, self.need, self.start, self.child, root)
        diagrams = {}
        if entangled:
            self.numbers = {self.leaves + old: gate for gate, old in entangled.items()}
            kinds, needs, counts = kind.tolist(), need.tolist(), np.diff(start).tolist()
            for gate, old in entangled.items():
                is_vote = kinds[gate] == VOTE
                diagrams[gate] = vote_rows(counts[gate], needs[gate]) if is_vote else self.diagrams[self.leaves + old]
        return Tree(self.leaves, kind, need, start, child, diagrams)
