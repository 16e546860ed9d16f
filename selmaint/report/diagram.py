"""Draws the block diagram: which parts have failed, and which get what work."""

from collections.abc import Sequence

from selmaint.model.problem import resolved
from selmaint.model.result import Plan

from .drawing import BLUE, FAINT, FILLS, GREY, INK, RED, Box, Drawing, Line, Text, shortened, text_width
from .layout import BOX, CAPTION, FONT, GAP, LINK, LONGEST_NAME, Layout, Shape, Strip, grid_columns
from .wiring import Wired

# Marks as well as colours, for a black and white printer.
MARKS = {"left": "", "failed": "× ", "repair": "▲ ", "replace": "● ", "other": "◆ "}
LEGEND = {
    "left": "working, no work",
    "failed": "left failed",
    "repair": "repaired",
    "replace": "replaced",
    "other": "other work",
}
LEGEND_HEIGHT = 24


class Diagram:
    def __init__(self, plan: Plan) -> None:
        self.parts, index = plan.problem.components, resolved(plan.problem).index
        self.states = {node: "failed" for node, part in enumerate(self.parts) if not part.working}
        self.states |= {
            index[job.component]: job.action if job.action in ("repair", "replace") else "other" for job in plan.actions
        }
        self.layout = Layout(plan.problem, set(self.states))

    def drawings(self, tallest: float = float("inf")) -> list[Drawing]:
        """The strips, in as many drawings as keep each within `tallest` points."""
        groups: list[list[int]] = [[]]
        strips, height = self.layout.strips, 0.0
        for place, strip in enumerate(strips):
            if groups[-1] and height + strip.height > tallest:
                groups, height = [*groups, []], 0
            groups[-1].append(place)
            height += strip.height
        return [_Canvas(self, group).drawing for group in groups]


class _Canvas:
    """One drawing, measured in points from its top left corner."""

    def __init__(self, diagram: Diagram, places: Sequence[int]) -> None:
        self.diagram, self.wires, self.boxes, self.texts = diagram, list[Line](), list[Box](), list[Text]()
        strips, top = diagram.layout.strips, 2.0 if places[0] else LEGEND_HEIGHT
        if not places[0]:
            self._legend()
        for place in places:
            goes_on = place + 1 < len(strips) and not strips[place + 1].heading
            self._strip(strips[place], top, bool(place) and not strips[place].heading, goes_on)
            top += strips[place].height
        self.drawing = Drawing("Block diagram of the system", top, marks=[*self.wires, *self.boxes, *self.texts])

    def _text(self, x: float, y: float, text: str, colour: str = INK, size: float = FONT) -> None:
        self.texts.append(Text(x, y, text, size, colour))

    def _wire(self, left: float, right: float, y: float) -> None:
        self.wires.append(Line([(left, y), (right, y)]))

    def _box(self, x: float, y: float, width: float, text: str, state: str, failed: bool, shared: bool = False) -> None:
        self.boxes.append(Box(x, y, width, BOX, FILLS[state], RED if failed else INK, 1.4 if failed else 0.6, shared))
        self._text(x + width / 2, y + BOX / 2, MARKS[state] + text)

    def _legend(self) -> None:
        entries = [(text, state, state == "failed", False) for state, text in LEGEND.items()] + [
            ("had failed", "left", True, False)
        ]
        if (self.diagram.layout.graph.parents[: len(self.diagram.parts)] > 1).any():
            entries.append(("shared", "left", False, True))
        x = 1.0
        for text, state, failed, shared in entries:
            width = text_width(MARKS[state] + text, FONT) + 4
            self._box(x, 2, width, text, state, failed, shared)
            x += width + 6

    def _strip(self, strip: Strip, top: float, continued: bool, goes_on: bool) -> None:
        if strip.heading:
            self.texts.append(Text(1, top + 8, shortened(strip.heading, 100), 7.5, BLUE, "start", bold=True))
            top += 14
        x, y, wired = 2.0 * LINK, top + GAP + strip.wire, strip.joins == "series"
        for shape in strip.shapes:
            if wired:
                self._wire(x - LINK, x, y)
            self._shape(shape, x, y - shape.wire)
            x += shape.width + LINK
        if wired:
            self._wire(x - LINK, x, y)
            self._text(LINK - 2, y, "›" if continued else "○", size=9 if continued else FONT)
            self._text(x + 2, y, "›" if goes_on else "○", size=9 if goes_on else FONT)

    def _shape(self, shape: Shape, x: float, top: float) -> None:
        layout, y, right = self.diagram.layout, top + shape.wire, x + shape.width
        if shape.caption:
            self._text(x + shape.width / 2, top + 3.5, shortened(shape.caption, 200), GREY)
            top += CAPTION
        if shape.kind == "part":
            part, state = self.diagram.parts[shape.node], self.diagram.states.get(shape.node, "left")
            shared = layout.graph.parents[shape.node] > 1
            self._box(
                x, top, shape.width, shortened(layout.names[shape.node], LONGEST_NAME), state, not part.working, shared
            )
        elif shape.kind == "reference":
            self.boxes.append(Box(x, top, shape.width, BOX, "#eef1f4", BLUE, 0.6))
            self._text(x + shape.width / 2, y, "see " + shortened(layout.labels[shape.node], LONGEST_NAME), BLUE)
        elif shape.kind == "row":
            at = x + (shape.width - sum(child.width + LINK for child in shape.children) + LINK) / 2
            for child in shape.children:
                self._wire(x, at, y)
                self._shape(child, at, y - child.wire)
                x, at = at + child.width, at + child.width + LINK
            self._wire(x, right, y)
        elif shape.wired:
            self._network(shape, shape.wired, x, top)
        elif shape.kind == "stack":
            self._stack(shape, x, top, y)
        else:
            height = shape.height - CAPTION
            self.boxes.append(Box(x, top, shape.width, height, edge=FAINT, stroke=0.8))
            columns = grid_columns(shape.children)
            across, down = (shape.width - GAP) / columns, max((c.height for c in shape.children), default=0) + GAP
            for place, child in enumerate(shape.children):
                row, column = divmod(place, columns)
                self._shape(child, x + GAP / 2 + (column + 0.5) * across - child.width / 2, top + GAP + row * down)

    def _network(self, shape: Shape, wired: Wired, x: float, top: float) -> None:
        left, y = x + (shape.width - wired.width) / 2, top + wired.height / 2
        self._wire(x, left + 2, y)
        self._wire(left + wired.width - 2, x + shape.width, y)
        self.wires += [Line([(left + across, top + down) for across, down in wire]) for wire in wired.wires]
        self.boxes += [Box(left + across - 1.5, top + down - 1.5, 3, 3, INK) for across, down in wired.junctions]
        self.boxes += [
            Box(left + across - 2, top + down - 2, 4, 4, "white", BLUE, 1, tip="way in")
            for across, down in wired.arrows
        ]
        for child, (_, (across, down)) in zip(shape.children, wired.places):
            self._shape(child, left + across, top + down)

    def _stack(self, shape: Shape, x: float, top: float, y: float) -> None:
        half, middle = max(child.width for child in shape.children) / 2 + LINK / 2, x + shape.width / 2
        self._wire(x, middle - half, y)
        self._wire(middle + half, x + shape.width, y)
        first = last = top + shape.children[0].wire
        for child in shape.children:
            last = top + child.wire
            self._wire(middle - half, middle - child.width / 2, last)
            self._wire(middle + child.width / 2, middle + half, last)
            self._shape(child, middle - child.width / 2, top)
            top += child.height + GAP
        self.wires += [Line([(bus, first), (bus, last)]) for bus in (middle - half, middle + half)]
