"""Turns a network into gates: series and parallel where it reduces, and a diagram of what remains."""

import heapq
from collections import Counter, defaultdict, deque
from collections.abc import Hashable
from typing import NamedTuple

import numpy as np

from _selmaint.base.clock import Clock
from _selmaint.diagrams.connectivity import MOST_IN_PLAY, connectivity
from _selmaint.diagrams.decision_diagram import Diagrams, Full
from selmaint.model.expression import PARALLEL, SERIES
from selmaint.model.structure import Wiring

from .tree import DIAGRAM, MOST_NODES, Gates, too_entangled

PERFECT = -1


class Link(NamedTuple):
    """One or two arcs that fail together, with `part`."""

    arcs: tuple[tuple[Hashable, Hashable], ...]
    part: int

    def ends(self) -> list[Hashable]:
        return list(dict.fromkeys(node for arc in self.arcs for node in arc))


def add_network(gates: Gates, wiring: Wiring, title: str, clock: Clock) -> int:
    """The node that works while the network does."""
    failing = dict(wiring.nodes)
    ends = [failing.pop(wiring.source, PERFECT), failing.pop(wiring.target, PERFECT)]
    links = _split_nodes(_reduce(gates, wiring, failing, clock), failing, wiring.directed)
    if len(links) == 1:
        return _join(gates, SERIES, [*ends, links[0].part], keep=True)
    orders = (links, _by_distance(links, wiring.source), _by_closing(links, wiring.source))
    links = min(orders, key=lambda order: _cost(order, wiring.source))
    store = Diagrams(MOST_NODES, clock)
    try:
        root = connectivity(store, *_sweep(links, wiring))
    except Full:
        raise too_entangled(f"the network {title!r}") from None
    if root > 1:
        rows, levels = store.export(root)
        ends.append(gates.add(DIAGRAM, [links[level].part for level in levels], rows=rows))
    return _join(gates, SERIES, ends, keep=True)


def _join(gates: Gates, kind: int, parts: list[int], keep: bool = False) -> int:
    """With `keep`, what never fails still gets a gate: a series of nothing."""
    failing = [part for part in parts if part != PERFECT]
    if not keep and (not failing or (kind == PARALLEL and len(failing) < len(parts))):
        return PERFECT
    return gates.add(kind, failing)


def _reduce(gates: Gates, wiring: Wiring, failing: dict[str, int], clock: Clock) -> list[tuple[str, str, int]]:
    """Drop dead ends, and merge links side by side and end to end, until none is left to merge."""
    ahead: dict[str, dict[str, int]] = defaultdict(dict)
    behind: dict[str, dict[str, int]] = defaultdict(dict) if wiring.directed else ahead
    links: dict[tuple[str, str], None] = {}

    def connect(a: str, b: str, part: int) -> None:
        if a == b or (wiring.directed and (a == wiring.target or b == wiring.source)):
            return
        if b in ahead[a]:
            part = _join(gates, PARALLEL, [ahead[a][b], part])
        else:
            links[a, b] = None
        ahead[a][b] = behind[b][a] = part

    for link in wiring.links:
        connect(*link)
    todo = deque({**ahead, **behind})
    while todo:
        node = todo.popleft()
        if node == wiring.source or node == wiring.target:
            continue
        before, after = behind[node], ahead[node]
        if before and after and len(before) + len(after) > (2 if wiring.directed else 4):
            continue
        clock.check(5000)
        entries, exits = list(before.items()), list(after.items())
        for other, _ in entries:
            ahead[other].pop(node, None)
        for other, _ in exits:
            behind[other].pop(node, None)
        before.clear()
        after.clear()
        if entries and exits and entries[0][0] != exits[-1][0]:
            parts = [entries[0][1], failing.get(node, PERFECT), exits[-1][1]]
            connect(entries[0][0], exits[-1][0], _join(gates, SERIES, parts))
        todo.extend(other for other, _ in entries + exits)
    return [(a, b, ahead[a][b]) for a, b in links if b in ahead[a]]


def _split_nodes(links: list[tuple[str, str, int]], failing: dict[str, int], directed: bool) -> list[Link]:
    """A node that can fail becomes an entrance, an exit, and an arc between them."""
    result, split = [], set()
    for a, b, part in links:
        arcs = [(a, b)] if directed else [(a, b), (b, a)]
        result.append(Link(tuple(((tail, "exit") if tail in failing else tail, head) for tail, head in arcs), part))
        for node in (a, b):
            if node in failing and node not in split:
                split.add(node)
                result.append(Link(((node, (node, "exit")),), failing[node]))
    return result


def _links_at(links: list[Link]) -> dict[Hashable, list[int]]:
    at = defaultdict(list)
    for number, link in enumerate(links):
        for node in link.ends():
            at[node].append(number)
    return at


def _by_distance(links: list[Link], source: str) -> list[Link]:
    at, queue, order = _links_at(links), list[Hashable]([source]), dict[int, None]()
    for node in queue:
        for number in at.pop(node, ()):
            if number not in order:
                order[number] = None
                queue += links[number].ends()
    return [links[number] for number in order]


def _by_closing(links: list[Link], source: str) -> list[Link]:
    """Always finish the node in play that has the fewest links left."""
    at, order = _links_at(links), dict[int, None]()
    left = {node: len(numbers) for node, numbers in at.items()}
    entered: dict[Hashable, int] = {source: 0}
    heap: list[tuple[int, int, Hashable]] = [(0, 0, source)]
    while heap:
        for number in at.pop(heapq.heappop(heap)[2], ()):
            if number not in order:
                order[number] = None
                for node in links[number].ends():
                    left[node] -= 1
                    heapq.heappush(heap, (left[node], entered.setdefault(node, len(entered)), node))
    return [links[number] for number in order]


def _cost(links: list[Link], source: str) -> float:
    """Roughly the size of the diagram, from how many nodes are in play at each link."""
    left = Counter(node for link in links for node in link.ends())
    in_play: set[Hashable] = {source}
    total = 0.0
    for link in links:
        for node in link.ends():
            left[node] -= 1
            (in_play.add if left[node] else in_play.discard)(node)
        total += 3.0 ** min(len(in_play), 200)
    return total


def _sweep(links: list[Link], wiring: Wiring) -> tuple[np.ndarray, np.ndarray, int, int, int]:
    """The arguments of `connectivity`: each node holds a numbered place while it is in play."""
    left = Counter(node for link in links for node in link.ends())
    place: dict[Hashable, int] = {wiring.source: 2}
    free = list(range(3, MOST_IN_PLAY + 2))
    rows, leaving, target_link = [], [], 0
    for number, link in enumerate(links):
        ends = link.ends()
        for node in ends:
            if node not in place:
                if not free:
                    raise Full
                place[node] = heapq.heappop(free)
                target_link = number if node == wiring.target else target_link
        rows.append([link.part != PERFECT, *(place[node] for node in link.arcs[0] + link.arcs[-1])])
        left.subtract(ends)
        done = [place[node] for node in ends if not left[node]]
        leaving.append(sum(1 << spot for spot in done))
        for spot in done:
            heapq.heappush(free, spot)
    places = max(place.values()) + 1
    return np.array(rows, np.intc), np.array(leaving, np.ulonglong), places, target_link, place[wiring.target]
