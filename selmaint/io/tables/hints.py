"""What the user has said about how to read a table."""

from collections.abc import Collection, Mapping
from dataclasses import dataclass, field


@dataclass
class Hints:
    columns: Mapping[str, str] = field(default_factory=dict)  # for a header, the text to read in its place
    units: Mapping[str, str] = field(default_factory=dict)
    words: Mapping[str, str] = field(default_factory=dict)
    decimal: str | None = None
    dates: str | None = None
    as_of: float | None = None  # a day number
    structured: bool = True  # whether the structure is the table's to give
    counted: Collection[str] = ()  # the resources that are limited or minimised
