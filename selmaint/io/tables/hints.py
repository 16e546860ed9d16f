"""What the user has said about how to read a table."""

from collections.abc import Collection, Mapping
from dataclasses import dataclass, field
from typing import NamedTuple

from .sheets import Sheet


class OtherTable(NamedTuple):
    """One that comes with the parts. If it is only `offered`, as a sheet beside them, it is read where it is needed."""

    name: str
    sheet: Sheet
    columns: Mapping[str, str]
    offered: bool = False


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
    history: OtherTable | None = None
    since: float | None = None
    shapes: Mapping[str, float] = field(default_factory=dict)  # stated, by type
    trades: Collection[str] = ()
    has_setups: bool = False
    asked: Collection[str] = ()  # "demand", "money" and "spread"
    machines: int | None = None  # how many must work

    @property
    def features(self) -> set[str]:
        """What is asked for, of all that makes a column count which would otherwise be a note."""
        asked = {"history": self.history, "trades": self.trades, "order": self.trades or self.has_setups}
        return {feature for feature, given in asked.items() if given} | set(self.asked)
