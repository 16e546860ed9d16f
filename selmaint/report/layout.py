"""Lays a structure out as a block diagram, in strips of one page's width. Sizes are in points.

A block too large for a strip, or used in several places, becomes a reference to strips of its own.
"""

from collections import deque
from collections.abc import Iterator, Sequence
from dataclasses import dataclass, replace
from typing import Any, Literal, NamedTuple

from selmaint.model.expression import NETWORK, PARALLEL, SERIES, STANDBY
from selmaint.model.problem import Problem, resolved
from selmaint.model.structure import Wiring

from .drawing import WIDTH, text_width
from .wiring import Wired, wired

FONT, BOX, LINK, GAP, CAPTION = 6.5, 14, 9, 4, 10
ROOM, TALLEST = WIDTH - 4 * LINK, 220
LONGEST_NAME, MOST_BOXES = 26, 800


@dataclass(frozen=True, slots=True)
class Shape:
    """A row is a series; a stack and a grid hold alternatives. The wire passes `wire` below the top."""

    kind: Literal["part", "reference", "row", "stack", "grid", "network"]
    node: int
    width: float
    height: float
    wire: float
    marked: bool  # whether anything in it has failed or gets work
    boxes: int = 1
    caption: str = ""
    children: Sequence["Shape"] = ()
    wired: Wired | None = None


class Strip(NamedTuple):
    """`joins` says how the shapes go together: wired in "series", or as unwired "members" of one block."""

    heading: str
    joins: Literal["series", "members"]
    shapes: list[Shape]

    @property
    def wire(self) -> float:
        return max(shape.wire for shape in self.shapes)

    @property
    def height(self) -> float:
        return self.wire + max(shape.height - shape.wire for shape in self.shapes) + 3 * GAP + 14 * bool(self.heading)


class Layout:
    """`strips` is the diagram, and `labels` names the blocks referred to. `omitted` counts the components not drawn."""

    def __init__(self, problem: Problem, marked: set[int]) -> None:
        self.graph = resolved(problem).graph
        self.labels: dict[int, str] = {}
        self.rated = [problem.demand is not None and part.capacity is not None for part in problem.components]
        self.names = [
            f"{part.name} ({part.capacity:g})" if rated else part.name
            for part, rated in zip(problem.components, self.rated)
        ]
        self.shapes = []
        for node, name in enumerate(self.names):
            width = text_width("x " + name[:LONGEST_NAME], FONT) + 6
            self.shapes.append(Shape("part", node, max(width, 36), BOX, BOX / 2, node in marked))
        for node in range(self.graph.leaves, self.graph.leaves + len(self.graph.kind)):
            self.rated.append(problem.demand is not None and any(self.rated[c] for c in self.graph.children(node)))
            self.shapes.append(self._gate(node))
        self.strips: list[Strip] = []
        self.omitted = len(self.names) - len(self._cut())

    def _inline(self, node: int) -> Shape:
        shape = self.shapes[node]
        if shape.kind == "part" or (shape.width <= ROOM and shape.height <= TALLEST and self.graph.parents[node] == 1):
            return shape
        title = self.graph.titles.get(node, "block 9999")[:LONGEST_NAME]
        return Shape("reference", node, text_width("see " + title, FONT) + 8, BOX, BOX / 2, shape.marked)

    def _gate(self, node: int) -> Shape:
        graph, gate = self.graph, node - self.graph.leaves
        kind, title, children = graph.kind[gate], graph.titles.get(node, "")[:40], list[Shape]()
        for child in dict.fromkeys(graph.children(node)) if kind == NETWORK else graph.children(node):
            shape = self.shapes[child]
            same = child >= graph.leaves and graph.kind[child - graph.leaves] == kind <= PARALLEL
            splice = same and graph.parents[child] == 1 and child not in graph.titles and len(shape.children) < 1000
            children += shape.children if splice else [self._inline(child)]
        base = Shape(
            "row", node, 0, 0, 0, any(c.marked for c in children), sum(c.boxes for c in children), "", children
        )
        if kind == SERIES:
            wire, width = max(c.wire for c in children), sum(c.width + LINK for c in children) - LINK
            shape = replace(base, width=width, wire=wire, height=wire + max(c.height - c.wire for c in children))
            return _captioned(shape, title)
        rule = f"{1 if kind == PARALLEL else graph.need[gate]} of {len(children)} needed"
        if kind == STANDBY:
            rule = "the first runs, the rest stand by"
        elif kind == PARALLEL and self.rated[node]:
            title, rule = f"{title}: capacities add".removeprefix(": "), "capacities add"
        elif kind == NETWORK:
            rule = f"network from {graph.wiring[node].source[:20]} to {graph.wiring[node].target[:20]}"
            if drawn := self._network(base, graph.wiring[node]):
                return _captioned(drawn, f"{title}: {rule}".removeprefix(": "))
            children = self._named_links(graph.wiring[node])
            base = replace(base, children=children)
        widest, height = max((c.width for c in children), default=0), sum(c.height + GAP for c in children) - GAP
        if kind != NETWORK and (len(children) <= 6 or height <= 6 * (BOX + GAP)):
            wire = (children[0].wire + height - children[-1].height + children[-1].wire) / 2
            shape = replace(base, kind="stack", width=widest + 2 * LINK, height=height, wire=wire)
            return _captioned(shape, title if kind == PARALLEL else f"{title}: {rule}".removeprefix(": "))
        tallest, columns = max((c.height for c in children), default=0), grid_columns(children)
        height = -(-len(children) // columns) * (tallest + GAP) + GAP
        shape = replace(base, kind="grid", width=columns * (widest + GAP) + GAP, height=height, wire=height / 2)
        return _captioned(shape, f"{title}: {rule}".removeprefix(": "))

    def _network(self, base: Shape, wiring: Wiring) -> Shape | None:
        """None if it is too large for a page."""
        if len(wiring.links) > MOST_BOXES:
            return None
        own = wired(wiring, lambda part: (self._inline(part).width, self._inline(part).height))
        if own.width > ROOM or own.height > 2 * TALLEST:
            return None
        children = [self._inline(part) for part, _ in own.places]
        sizes: dict[str, Any] = {"width": own.width, "height": own.height, "wire": own.height / 2}
        return replace(base, kind="network", **sizes, children=children, wired=own)

    def _named_links(self, wiring: Wiring) -> list[Shape]:
        """Each part under the names of the junctions that it joins."""
        joins = [
            (part, f"{a[:12]} {'›' if wiring.directed else '–'} {b[:12]}") for a, b, part in wiring.links if part >= 0
        ]
        shapes = [
            (self._inline(part), text) for part, text in joins + [(part, "junction") for part in wiring.nodes.values()]
        ]
        return [_captioned(replace(shape, kind="row", caption="", children=[shape]), text) for shape, text in shapes]

    def _cut(self) -> set[int]:
        """Fill `strips`. Returns the components drawn; in a very large system, those near failures and work."""
        root, drawn, boxes = self.graph.root, set(), 0
        queue, crowded = deque([root]), len(self.names) > MOST_BOXES
        while queue and boxes < MOST_BOXES:
            shape, label = self.shapes[queue[0]], self.labels.get(queue.popleft(), "")
            whole = shape.kind in ("part", "network") or (
                shape.kind != "row" and shape.width <= ROOM and shape.height <= TALLEST
            )
            members = [shape] if whole else [c for c in shape.children if c.marked or not crowded or not shape.marked]
            rule = "" if whole else "in series" if shape.kind == "row" else shape.caption.rpartition(": ")[2]
            if (
                not whole
                and shape.kind == "stack"
                and self.graph.kind[shape.node - self.graph.leaves] == PARALLEL
                and not self.rated[shape.node]
            ):
                rule = f"1 of {len(shape.children)} needed"
            heading = (
                f"{label or 'The system'}: {rule}".removesuffix(": ") if label or rule not in ("", "in series") else ""
            )
            for row in _wrapped(members):
                if boxes < MOST_BOXES:
                    self.strips.append(Strip(heading, "series" if whole or shape.kind == "row" else "members", row))
                    heading, boxes = "", boxes + sum(member.boxes for member in row)
                    for leaf in _leaves(row):
                        if leaf.kind == "part":
                            drawn.add(leaf.node)
                        elif leaf.node not in self.labels:
                            self.labels[leaf.node] = self.graph.titles.get(leaf.node, f"block {len(self.labels) + 1}")
                            queue.append(leaf.node)
        return drawn


def grid_columns(children: Sequence[Shape]) -> int:
    widest = max((child.width for child in children), default=0)
    return max(1, min(-(-len(children) // 4), int((ROOM - GAP) // (widest + GAP))))


def _captioned(shape: Shape, caption: str) -> Shape:
    if not caption:
        return shape
    width = max(shape.width, text_width(caption, FONT))
    return replace(shape, caption=caption, width=width, height=shape.height + CAPTION, wire=shape.wire + CAPTION)


def _wrapped(shapes: Sequence[Shape]) -> Iterator[list[Shape]]:
    row: list[Shape] = []
    width = 0.0
    for shape in shapes:
        if row and width + shape.width > ROOM:
            yield row
            row, width = [], 0
        row.append(shape)
        width += shape.width + LINK
    if row:
        yield row


def _leaves(shapes: Sequence[Shape]) -> Iterator[Shape]:
    for shape in shapes:
        yield from [shape] if shape.kind in ("part", "reference") else _leaves(shape.children)
