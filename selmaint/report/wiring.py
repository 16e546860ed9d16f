"""Where a network's junctions and links go: in columns, by their distance from the source."""

from collections import defaultdict
from collections.abc import Callable, Hashable
from typing import NamedTuple

from selmaint.model.structure import Wiring

from .drawing import Point

JUNCTION, ACROSS, DOWN = 3, 9, 9  # points: a junction's size, and the gaps


class Wired(NamedTuple):
    """`places` has each part's node and its top left corner. `arrows` are where a directed link is entered."""

    width: float
    height: float
    places: list[tuple[int, Point]]
    junctions: list[Point]
    wires: list[list[Point]]
    arrows: list[Point]


def _columns(wiring: Wiring) -> list[list[Hashable]]:
    """Junctions by name, and links by number: between their ends' columns, or in that of both."""
    near = defaultdict(list)
    for a, b, _ in wiring.links:
        near[a].append(b)
        near[b].append(a)
    depth, todo = {wiring.source: 0}, [wiring.source]
    for node in todo:
        for other in near[node]:
            if other not in depth and other != wiring.target:
                depth[other] = depth[node] + 1
                todo.append(other)
    last = max(depth.values()) + 1
    depth = {node: depth.get(node, last - (node != wiring.target)) for node in (*todo, *near)}
    columns: list[list[Hashable]] = [[] for _ in range(2 * last + 1)]
    rank: dict[Hashable, float] = {}
    for node, level in depth.items():
        rank[node] = len(columns[2 * level])
        columns[2 * level].append(node)
    for number, (a, b, _) in enumerate(wiring.links):
        rank[number] = (rank[a] + rank[b]) / 2
        columns[2 * min(depth[a], depth[b]) + (depth[a] != depth[b])].append(number)
    return [sorted(column, key=rank.__getitem__) for column in columns]


def wired(wiring: Wiring, size_of: Callable[[int], Point]) -> Wired:
    columns = _columns(wiring)
    parts: dict[Hashable, int] = {
        **dict(wiring.nodes.items()),
        **{n: link[2] for n, link in enumerate(wiring.links) if link[2] >= 0},
    }
    sizes = {
        item: size_of(parts[item]) if item in parts else (JUNCTION, JUNCTION) for column in columns for item in column
    }
    height = max(sum(sizes[item][1] + DOWN for item in column) for column in columns)
    middles, left = dict[Hashable, Point](), 0.0
    for column in filter(None, columns):
        width, top = max(sizes[item][0] for item in column), 0.0
        spare = (height - sum(sizes[item][1] for item in column)) / len(column)
        for item in column:
            middles[item] = left + width / 2, top + (spare + sizes[item][1]) / 2
            top += spare + sizes[item][1]
        left += width + ACROSS

    def side(item: Hashable, towards: Hashable) -> Point:
        (x, y), (other_x, other_y), (width, tall) = (
            middles[item],
            middles[towards],
            sizes[item] if item in parts else (0, 0),
        )
        return (
            (x, y + tall / 2 * (1 if other_y > y else -1))
            if x == other_x
            else (x + width / 2 * (1 if other_x > x else -1), y)
        )

    wires = [[side(end, n), side(n, end)] for n, link in enumerate(wiring.links) for end in link[:2]]
    places = [(part, (middles[i][0] - sizes[i][0] / 2, middles[i][1] - sizes[i][1] / 2)) for i, part in parts.items()]
    junctions = [middle for item, middle in middles.items() if isinstance(item, str) and item not in parts]
    arrows = [side(n, link[0]) for n, link in enumerate(wiring.links) if wiring.directed]
    return Wired(left - ACROSS, height, places, junctions, wires, arrows)
