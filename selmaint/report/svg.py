"""A drawing as SVG. Text stays text, so that a tag can be searched for."""

from collections.abc import Iterator, Sequence
from html import escape

from markupsafe import Markup

from .drawing import FAINT, GRID, INK, WIDTH, Area, Axis, Box, Dots, Drawing, Line, Point, Text, text_width

TICK_SIZE, TITLE_SIZE = 8, 9
_BELOW, _BESIDE, _LEGEND = 30, 14, 16  # room for the x axis, for the title of the y axis, and for a legend


def svg(drawing: Drawing) -> Markup:
    frame = _Frame(drawing)
    body = "".join([*frame.axes(), *map(frame.mark, drawing.marks), *frame.legend()])
    return Markup(
        f'<svg xmlns="http://www.w3.org/2000/svg" viewBox="0 0 {WIDTH} {drawing.height:.1f}" role="img" '
        f'aria-label="{escape(drawing.title)}" font-family="DejaVu Sans, Verdana, sans-serif">{body}</svg>'
    )


def _text(x: float, y: float, mark: Text, more: str = "") -> str:
    bold = ' font-weight="bold"' * mark.bold
    return (
        f'<text x="{x:.1f}" y="{y + 0.35 * mark.size:.1f}" font-size="{mark.size:g}" fill="{mark.colour}" '
        f'text-anchor="{mark.anchor}"{bold}{more}>{escape(mark.text)}</text>'
    )


def _stroke(colour: str, width: float, dashed: bool = False) -> str:
    return f'stroke="{colour}" stroke-width="{width:g}"' + ' stroke-dasharray="4 2"' * bool(dashed)


class _Frame:
    """Turns a drawing's own coordinates into points."""

    def __init__(self, drawing: Drawing) -> None:
        self.drawing, self.left, self.right, self.top, self.bottom = drawing, 0.0, float(WIDTH), 0.0, drawing.height
        self.x, self.y = drawing.x or Axis(0, WIDTH), drawing.y or Axis(drawing.height, 0)
        if drawing.x and drawing.y:
            labels = max((text_width(label, TICK_SIZE) for _, label in self.y.ticks), default=0)
            self.left = max(labels + 6 + _BESIDE * bool(self.y.title), drawing.margin, 12)
            self.right, self.top, self.bottom = WIDTH - 16, 6 + _LEGEND * bool(drawing.legend), drawing.height - _BELOW

    def at(self, x: float, y: float) -> Point:
        across, up = ((value - axis.start) / (axis.end - axis.start or 1) for value, axis in ((x, self.x), (y, self.y)))
        return self.left + across * (self.right - self.left), self.bottom + up * (self.top - self.bottom)

    def _points(self, points: Sequence[Point]) -> str:
        return " ".join("{:.1f},{:.1f}".format(*self.at(*point)) for point in points)

    def mark(self, mark: Box | Line | Area | Dots | Text) -> str:
        if isinstance(mark, Text):
            return _text(*self.at(mark.x, mark.y), mark)
        if isinstance(mark, Box):
            (x, y), (right, bottom) = self.at(mark.x, mark.y), self.at(mark.x + mark.width, mark.y + mark.height)
            tip = f"<title>{escape(mark.tip)}</title>" if mark.tip else ""
            return (
                f'<rect x="{x:.1f}" y="{min(y, bottom):.1f}" width="{max(right - x, 0.6):.1f}" '
                f'height="{abs(bottom - y):.1f}" '
                f'fill="{mark.fill}" {_stroke(mark.edge, mark.stroke, mark.dashed)}>{tip}</rect>'
            )
        if isinstance(mark, Line):
            return f'<polyline points="{self._points(mark.points)}" fill="none" {_stroke(*mark[1:])}/>'
        if isinstance(mark, Area):
            return f'<polygon points="{self._points(mark.points)}" fill="{mark.fill}"/>'
        dots = ('<circle cx="{:.1f}" cy="{:.1f}" r="{}"/>'.format(*self.at(*p), mark.radius) for p in mark.points)
        return f'<g fill="{mark.fill}" {_stroke(mark.edge, 0.8)}>{"".join(dots)}</g>'

    def axes(self) -> Iterator[str]:
        if not self.drawing.x:
            return
        x, y = self.x, self.y
        for place, label in x.ticks:
            yield self.mark(Line([(place, y.start), (place, y.end)], GRID)) * x.grid
            yield _text(self.at(place, 0)[0], self.bottom + 8, Text(0, 0, label, TICK_SIZE))
        for place, label in y.ticks:
            yield self.mark(Line([(x.start, place), (x.end, place)], GRID)) * y.grid
            yield _text(self.left - 4, self.at(0, place)[1], Text(0, 0, label, TICK_SIZE, anchor="end"))
        yield self.mark(Line([(x.start, y.end), (x.start, y.start), (x.end, y.start)], FAINT))
        yield _text((self.left + self.right) / 2, self.bottom + 21, Text(0, 0, x.title, TITLE_SIZE))
        yield _text(-(self.top + self.bottom) / 2, 6, Text(0, 0, y.title, TITLE_SIZE), ' transform="rotate(-90)"')

    def legend(self) -> Iterator[str]:
        x = self.right
        for label, colour in reversed(self.drawing.legend.items()):
            x -= text_width(label, TICK_SIZE) + 18
            yield f'<rect x="{x:.1f}" y="4" width="10" height="7" fill="{colour}" {_stroke(INK, 0.5)}/>'
            yield _text(x + 13, 7.5, Text(0, 0, label, TICK_SIZE, anchor="start"))
