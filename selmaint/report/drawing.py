"""A drawing as plain marks. `svg.py` puts one on a page, and `figures.py` makes it a matplotlib figure."""

import math
import re
from collections.abc import Callable, Sequence
from dataclasses import dataclass, field
from typing import Literal, NamedTuple

INK, GREY, FAINT, GRID, BLUE, RED = "#1d2733", "#55626f", "#8a96a3", "#e4e8ec", "#1f5fa8", "#c0322b"
FILLS = {"repair": "#ffd98a", "replace": "#a9d3f5", "other": "#bfe5b8", "failed": "#f7c1bd", "left": "#ffffff"}
FILLS["set-up"] = "#d9d2e9"
WIDTH = 533  # points: the text of an A4 or Letter page
Point = tuple[float, float]
Ticks = Sequence[tuple[float, str]]


class Box(NamedTuple):
    x: float
    y: float
    width: float
    height: float
    fill: str = "none"
    edge: str = INK
    stroke: float = 0.5
    dashed: bool = False
    tip: str = ""


class Line(NamedTuple):
    points: Sequence[Point]
    colour: str = INK
    stroke: float = 0.6
    dashed: bool = False


class Area(NamedTuple):
    points: Sequence[Point]
    fill: str


class Dots(NamedTuple):
    points: Sequence[Point]
    radius: float = 1.8
    fill: str = BLUE
    edge: str = BLUE


class Text(NamedTuple):
    x: float
    y: float
    text: str
    size: float = 7
    colour: str = INK
    anchor: Literal["start", "middle", "end"] = "middle"
    bold: bool = False


class Axis(NamedTuple):
    """It runs from `start`, at the left or the bottom, to `end`."""

    start: float
    end: float
    ticks: Ticks = ()
    title: str = ""
    grid: bool = True


@dataclass
class Drawing:
    """`height` is in points. Without axes the marks are too, from the top left. `title` says what it shows."""

    title: str
    height: float
    x: Axis | None = None
    y: Axis | None = None
    marks: list[Box | Line | Area | Dots | Text] = field(default_factory=list)
    legend: dict[str, str] = field(default_factory=dict)  # each label's colour
    margin: float = 0  # the least room to the left of the axes, so that drawings can line up


def fill_of(action: str) -> str:
    return FILLS.get(action, FILLS["other"]) if action not in ("failed", "left") else FILLS["other"]


def shortened(text: str, longest: int = 40) -> str:
    """Users' text on one line, cut in the middle."""
    text = re.sub("[\x00-\x1f\ud800-\udfff\ufffe\uffff]", " ", text)
    return text if len(text) <= longest else text[: longest // 2] + "…" + text[-(longest - longest // 2 - 1) :]


def text_width(text: str, size: float) -> float:
    """In points, erring on the wide side."""
    from rich.cells import cell_len

    return size * (0.63 * cell_len(text) + 0.3 * sum(map(text.count, "MWmw@%")))


def even_ticks(low: float, high: float, label: Callable[[float], str] = "{:,.10g}".format, most: int = 8) -> Ticks:
    """At round numbers."""
    span = high - low or abs(high) or 1
    size = 10.0 ** math.floor(math.log10(span / most))
    step = next(size * factor for factor in (1, 2, 5, 10) if span / (size * factor) <= most)
    first = math.ceil(low / step - 1e-9)
    places = (float(f"{(first + i) * step:.12g}") for i in range(most + 2))
    return [(place, label(place)) for place in places if place <= high + 1e-9 * step]


def percent(share: float) -> str:
    return f"{100 * share:.8g}%"


def log_ticks(low: float, high: float) -> Ticks:
    """For an axis that holds the log10 of its values."""
    powers = range(math.floor(low), math.ceil(high) + 1, max(math.ceil((high - low) / 7), 1))
    values = (factor * 10.0**power for power in powers for factor in ((1, 2, 5) if high - low < 2.5 else (1,)))
    return [(math.log10(value), f"{value:,.7g}") for value in values if value and low <= math.log10(value) <= high]


def steps(xs: Sequence[float], ys: Sequence[float], end: float) -> list[Point]:
    """The outline of a value that holds from each x to the next, and from the last to `end`."""
    return [point for x, after, y in zip(xs, [*xs[1:], end], ys) for point in ((x, y), (after, y))]
