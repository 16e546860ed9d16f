"""The cells of a table, whatever kind of file they came from."""

from collections.abc import Sequence
from dataclasses import dataclass, field, replace
from itertools import zip_longest
from typing import Any, NamedTuple

from selmaint.model.checks import ProblemError, label

HEADER_WITHIN = 50  # rows
MOST_CELLS = 60_000_000
_BATCH = 1000  # rows
_INVISIBLE = dict.fromkeys(map(ord, "\u200b\u200e\u200f\ufeff\u2060"))


class Unreadable(NamedTuple):
    """A cell without a value."""

    cause: str


class Formatted(NamedTuple):
    """A value whose unit stands outside it: in its number format, or in a column of units."""

    value: Any
    label: str = ""  # as written: "min", "€" or "%"
    shown: str = ""  # as a name, where the format pads it with zeros
    thousands: bool = False


@dataclass
class Page:
    """A file's rows as they are. `numbers` has the number that a spreadsheet shows for each."""

    rows: list[list[Any]]
    numbers: Sequence[int]
    delimiter: str = ""
    across: list[tuple[int, int, int]] = field(default_factory=list)  # merged cells: row, first and last column
    hidden: set[int] = field(default_factory=set)
    struck: set[tuple[int, int]] = field(default_factory=set)  # row and column


@dataclass
class Sheet:
    """A table by columns; None is an empty cell. `lengths` has the number of cells that each row came with."""

    header: list[str]
    columns: list[list[Any]]
    numbers: list[int]
    lengths: list[int]
    page: Page
    titles: list[str] = field(default_factory=list)  # the text above the header

    def row(self, at: int) -> list[Any]:
        return [column[at] for column in self.columns]

    def taking(self, places: Sequence[int]) -> "Sheet":
        """With only these rows, in this order."""
        numbers, lengths, *columns = (
            list(map(cells.__getitem__, places)) for cells in (self.numbers, self.lengths, *self.columns)
        )
        return replace(self, columns=columns, numbers=numbers, lengths=lengths)

    def without(self, places: set[int]) -> "Sheet":
        return self.taking([at for at in range(len(self.numbers)) if at not in places]) if places else self


def tidied(cells: Sequence[Any]) -> list[Any]:
    """Without stray spaces, and with None for what is empty. True becomes text, or it would equal 1."""
    return [
        ((cell if cell.isascii() else cell.translate(_INVISIBLE)).strip() or None)
        if type(cell) is str
        else str(cell)
        if type(cell) is bool
        else cell
        for cell in cells
    ]


class _Tidy(dict[Any, Any]):
    def __missing__(self, cell: Any) -> Any:
        self[cell] = tidy = tidied([cell])[0]
        return tidy


def columns_from(rows: list[list[Any]], width: int) -> list[list[Any]]:
    """Tidied. Like cells become one object, so that later passes over a long column stay in the processor's cache."""
    columns, known = [list[Any]() for _ in range(width)], [_Tidy() for _ in range(width)]
    for start in range(0, len(rows), _BATCH):
        for column, tidy, cells in zip(columns, known, zip_longest(*rows[start : start + _BATCH], [None] * width)):
            mostly_new = len(tidy) > _BATCH + start // 2
            column += (
                tidied(cells[:-1]) if mostly_new or bool in map(type, cells) else map(tidy.__getitem__, cells[:-1])
            )
    return columns


def text_of(cell: Any) -> str:
    """A name as the spreadsheet shows it: 101, not 101.0."""
    if type(cell) is str:
        return cell
    if isinstance(cell, Formatted):
        return cell.shown or text_of(cell.value)
    if isinstance(cell, Unreadable):
        return f"({cell.cause})"
    return "" if cell is None else str(int(cell) if isinstance(cell, float) and cell.is_integer() else cell)


def text_in(cell: Any) -> str:
    if type(cell) is str and cell.isascii():
        return cell
    if isinstance(cell, Unreadable):
        raise ProblemError(cell.cause)
    return label(text_of(cell), "it")


def check_size(rows: int, columns: int) -> None:
    if rows * columns > MOST_CELLS:
        raise ProblemError(
            f"its cells spread over {rows:,} rows and {columns:,} columns, and selmaint's limit is {MOST_CELLS:,} "
            "cells; delete any stray cell far from the table"
        )


def too_many_rows(most: int) -> ProblemError:
    return ProblemError(f"the table has more than {most:,} rows, which is selmaint's limit")
