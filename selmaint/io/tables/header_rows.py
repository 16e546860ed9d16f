"""Finds a page's header: under a title, over two rows, or with its units in a row above or below."""

import re
from collections.abc import Callable
from itertools import islice, zip_longest
from typing import Any, NamedTuple

from selmaint.model.checks import ProblemError

from .cells import is_amount, is_label
from .sheets import HEADER_WITHIN, Page, Sheet, check_size, columns_from, text_of, tidied, too_many_rows

Recognise = Callable[[list[Any]], int]  # how many different known headers a row holds
_NO_UNIT = re.compile(
    r"-*|–|units?:?|uom|einheit|unités?|text|y/n|yes/no|#|no\.?|1|n/a|none|id|name|date", re.IGNORECASE
)


class _Header(NamedTuple):
    score: int
    first: int
    last: int
    titles: list[str]


def _texts(cells: list[Any]) -> list[str]:
    return [" ".join(text_of(cell).split()) for cell in cells]


def _joined(upper: list[str], lower: list[str]) -> list[str]:
    """A title in the upper row stands over the lower cells to its right, until the next title."""
    titles, group = [], ""
    for above, below in zip_longest(upper, lower, fillvalue=""):
        below = "" if below == above else below
        group = (above or group) if below else ""
        titles.append(f"{group} {below}".strip() or above)
    return titles


def _two_rows(upper: list[str], lower: list[str], recognise: Recognise) -> list[str]:
    """Where a title such as Life adds nothing to the cell under it, that cell counts alone."""
    return [
        below if recognise([below]) and not recognise([title]) else title
        for title, below in zip_longest(_joined(upper, lower), lower, fillvalue="")
    ]


def _best_header(rows: list[list[Any]], recognise: Recognise) -> _Header:
    best = _Header(0, 0, 0, [])
    for at, cells in enumerate(rows[:HEADER_WITHIN]):
        if (score := recognise(cells)) > best.score:
            best = _Header(score, at, at, _texts(cells))
    for at in range(max(best.first - 1, 0), min(best.first + 1, len(rows) - 1)):
        upper, lower = rows[at], rows[at + 1]
        if not any(map(is_amount, upper + lower)) and not _units_in(lower) and not _units_in(upper):
            titles = _two_rows(_texts(upper), _texts(lower), recognise)
            if (score := recognise(titles)) > best.score:
                best = _Header(score, at, at + 1, titles)
    return best


def header_score(rows: list[list[Any]], recognise: Recognise) -> int:
    return _best_header(rows, recognise).score


def first_rows(page: Page) -> dict[int, list[Any]]:
    """The first rows that are not empty, by their place."""
    rows = ((at, cells) for at, cells in enumerate(map(tidied, page.rows)) if cells.count(None) < len(cells))
    return dict(islice(rows, HEADER_WITHIN + 3))


def _units_in(cells: list[Any], header: list[str] | None = None) -> list[str]:
    """Each column's unit, if the row holds units and nothing else. A cell merged with the header repeats it."""
    units = [
        "" if text == title or _NO_UNIT.fullmatch(bare := text.strip("()[] ")) else bare
        for text, title in zip_longest(_texts(cells), header or [], fillvalue="")
    ]
    known = sum(map(is_label, filter(None, units)))
    strange = [unit for unit in units if unit and not is_label(unit)]
    return units if known > len(strange) and not any(map(is_amount, strange)) else []


def sheet_of(page: Page, recognise: Recognise, most_rows: int) -> Sheet:
    first = first_rows(page)
    if not first:
        raise ProblemError("the table is empty")
    places, rows = list(first), list(first.values())
    score, top, last, header = _best_header(rows, recognise)
    if not score:
        top = last = max(range(len(rows)), key=lambda at: len(rows[at]) - rows[at].count(None))
        header = _texts(rows[top])
    units: list[str] = []
    if last + 1 < len(rows) and (units := _units_in(rows[last + 1], header)):
        last += 1
    elif top and (units := _units_in(rows[top - 1])):
        top -= 1
    header = [
        f"{title} ({unit})" if unit and title else title for title, unit in zip(header, units + [""] * len(header))
    ]
    body = page.rows[places[last] + 1 :]
    lengths = list(map(len, body))
    check_size(len(body), width := max([len(header), *lengths]))
    columns = columns_from(body, width)
    titles = [text for cells in rows[:top] for text in _texts(cells) if text]
    sheet = Sheet(header, columns, list(page.numbers[places[last] + 1 :]), lengths, page, titles)
    sheet = sheet.without(_idle_rows(sheet, rows[top : last + 1]))
    if len(sheet.numbers) > most_rows:
        raise too_many_rows(most_rows)
    return sheet


def _idle_rows(sheet: Sheet, heading: list[list[Any]]) -> set[int]:
    """Those that are empty, or that repeat the header as a printout does."""

    def folded(cells: list[Any]) -> list[str]:
        return [text.casefold() for text in _texts(cells) if text]

    repeats = [folded(cells) for cells in heading]
    words = {word for row in repeats for word in row}
    # One full column rules out nearly every row.
    column = min(sheet.columns, key=lambda cells: (cells[:1000].count(None), len(set(cells[:1000]))))
    suspect = {c for c in set(column) if c is None or (type(c) is str and " ".join(c.split()).casefold() in words)}
    places = (at for at, cell in enumerate(column) if cell in suspect) if suspect else ()
    return {at for at in places if not (cells := folded(sheet.row(at))) or cells in repeats}
