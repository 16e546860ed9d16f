"""What the readers of workbooks share."""

from collections.abc import Callable, Iterable, Iterator
from contextlib import contextmanager
from typing import Any, NamedTuple

from selmaint.model.checks import ProblemError

from .sheets import MOST_CELLS, Page


class Book(NamedTuple):
    """Each sheet by its name, read only when it is asked for."""

    pages: dict[str, Callable[[], Page]]
    hidden: set[str]


@contextmanager
def unreadable_as(kind: str) -> Iterator[None]:
    """A damaged file can make a library raise anything; Rust's panics are not even an Exception."""
    try:
        yield
    except (ProblemError, KeyboardInterrupt, SystemExit):
        raise
    except BaseException as error:
        raise ProblemError(f"not a readable {kind} ({str(error)[:200] or type(error).__name__})") from None


def xml_root(data: bytes) -> Any:
    from defusedxml.ElementTree import fromstring

    return fromstring(data)


def fill_merged(page: Page, ranges: Iterable[tuple[int, int, int, int]]) -> None:
    """Each range is (top, left, bottom, right), from 0. A cell merged downwards counts for each of its rows."""
    work = 0
    for top, left, bottom, right in ranges:
        rows = page.rows[top : bottom + 1]
        if (work := work + len(rows)) > MOST_CELLS:
            raise ProblemError("its merged cells overlap")
        if not rows or left >= len(rows[0]) or rows[0][left] in ("", None):
            continue
        for number, cells in enumerate(rows, top + 1):
            cells += [None] * (left + 1 - len(cells))
            cells[left] = rows[0][left]
            if right > left:
                page.across.append((number, left, right))
