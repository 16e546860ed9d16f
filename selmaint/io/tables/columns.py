"""Gives each column of a component table its meaning, by its header and by its cells."""

import re
from collections.abc import Callable
from itertools import islice
from typing import Any

from selmaint.model.checks import hint, shown

from ..findings import Findings
from .cells import amount_in, is_amount, is_blank
from .dates import is_date
from .further_columns import settle_further
from .headers import (
    BUILT_IN,
    EFFECTS,
    HEADERS,
    KEYS,
    LIVES,
    NOTE,
    OPT_IN,
    USUAL,
    Column,
    other_meaning,
    own_meaning,
    split_header,
)
from .hints import Hints
from .sheets import Sheet, text_of
from .synonyms import NAME_ORDER, plain_words

SAMPLE = 200  # cells by which a column is judged
_SAME = {"failed": "working"}
_MANY = ("installed", "percentile", "rate")  # keys that several columns may give


def sample_of(cells: list[Any]) -> list[Any]:
    return list(islice((cell for cell in cells if not is_blank(cell)), SAMPLE))


def mostly(test: Callable[[Any], Any], cells: list[Any]) -> bool:
    sample = sample_of(cells)
    return 2 * sum(map(bool, map(test, sample))) > len(sample)


def column_for(columns: list[Column], *meanings: str) -> Column | None:
    return next((column for column in columns if column.meaning in meanings), None)


def titled_columns(sheet: Sheet, hints: Hints, findings: Findings) -> list[Column]:
    """Each with the words and unit of its header, or of the text that the user mapped it to."""
    meant = {" ".join(header.lower().split()): text for header, text in hints.columns.items()}
    columns, unused = [], set(meant)
    for place in range(len(sheet.columns)):
        header = sheet.header[place] if place < len(sheet.header) else ""
        column = Column(place, header, *split_header(header))
        if spelling := next((spelling for spelling in (header.lower(), column.words) if spelling in meant), None):
            column.words, unit = split_header(meant[spelling])
            column.unit, column.mapped = unit or column.unit or plain_words(split_header(header)[0])[1], True
            unused.discard(spelling)
        columns.append(column)
    findings.faults += [f"there is no column {shown(text)} to map{hint(text, sheet.header)}" for text in sorted(unused)]
    return columns


def columns_of(sheet: Sheet, hints: Hints, findings: Findings) -> list[Column]:
    columns = titled_columns(sheet, hints, findings)
    effect = re.compile("(.+) (?:age factor|hazard factor|reliability)")
    actions = [match[1] for column in columns if (match := effect.fullmatch(column.words))]
    # A lone "Target reliability" is no action: one also has a column of what it uses.
    actions = [name for name in actions if sum(column.words.startswith(name + " ") for column in columns) > 1]
    for column in columns:
        _by_header(column, actions, sheet.columns[column.place], hints)
    settle_further(columns, actions, sheet, hints, findings)
    _choose_name(columns, sheet, findings)
    for column in columns:
        if column.guessed and _is_needless(column, columns, sheet, hints):
            column.leave_unread()
    for column in columns:
        if column.words == column.key == "location" and not column.mapped and not column.unit:
            _settle_location(column, columns, sheet, findings)
        if cause := _clash(column, columns):
            findings.faults.append(f"column {column.header!r}: {cause}")
    return columns


def _by_header(column: Column, actions: list[str], cells: list[Any], hints: Hints) -> None:
    key, feature = OPT_IN.get(column.words.replace(" ", ""), ("", ""))
    if key and (feature in hints.features or not feature or column.mapped):
        column.key, column.guessed = key, not column.mapped and column.words != key
        return
    column.key, column.action = own_meaning(column.words, actions) or (NOTE, "")
    open_ended = bool(column.action) and column.key not in ("time", "cost", *EFFECTS)
    other = other_meaning(column.words, column.unit)
    if other and (column.key == NOTE or (open_ended and not column.dimension and column.key not in hints.counted)):
        key, action = other
        if column.mapped or _suits(key, cells):
            column.key, column.action, column.guessed = key, action, not column.mapped
            column.unit = column.unit or plain_words(column.words)[1]
            return
    if (open_ended or column.key == "location") and not column.mapped and not any(map(is_amount, sample_of(cells))):
        column.leave_unread()  # such as a room, or "Repair notes"


def _suits(key: str, cells: list[Any]) -> bool:
    """Whether the cells bear a synonym out. A status or a redundancy is judged once the rows are known."""
    if key == "installed":
        return mostly(lambda cell: is_date(cell) or re.fullmatch("[0-9]{4,5}|[0-9]{8}", text_of(cell)), cells)
    return mostly(bool if key in ("name", "subsystem", "train", "working", "failed", "required") else is_amount, cells)


def _choose_name(columns: list[Column], sheet: Sheet, findings: Findings) -> None:
    def unique(column: Column) -> bool:
        cells = sample_of(sheet.columns[column.place])
        return len(set(cells)) == len(cells) > 0

    def rank(column: Column) -> tuple[bool, bool, int]:
        order = list(KEYS) if column.words.replace(" ", "") in KEYS else NAME_ORDER
        words = " ".join(plain_words(column.words)[0]) if order is NAME_ORDER else column.words.replace(" ", "")
        return not column.mapped, column.guessed, order.index(words)

    names = sorted((column for column in columns if column.meaning == "name"), key=rank)
    if names and not names[0].mapped and not unique(names[0]) and not column_for(columns, "mode", "machine"):
        names.sort(key=lambda column: not (column.guessed and column.words.split()[-1] != "serial" and unique(column)))
    for column in names[1:]:
        if column.words != names[0].words or column.guessed or (names[0].mapped and not column.mapped):
            column.leave_unread()
    if names:
        names[0].guessed = False
        return
    texts = (
        c for c in columns if c.key == NOTE and c.header and not c.mapped and mostly(_is_text, sheet.columns[c.place])
    )
    if any(column.meaning in LIVES for column in columns) and (chosen := next(filter(unique, texts), None)):
        chosen.key = "name"
        return
    found = ", ".join(repr(header) for header in sheet.header[:20] if header)
    findings.faults.append(
        f"no column names the components. Call one Tag or Name, or map it with --column; there are {found}"
    )


def _is_text(cell: Any) -> bool:
    return isinstance(cell, str) and not is_amount(cell) and not is_date(cell)


def _is_needless(column: Column, columns: list[Column], sheet: Sheet, hints: Hints) -> bool:
    """Whether other columns already give what this guess would."""
    sure = [other for other in columns if not other.guessed]
    if column.key in ("percentile", "rate") or column.meaning in ("mtbf", "reliability"):
        lives = [sheet.columns[other.place] for other in sure if other.meaning in LIVES]
        cells = sheet.columns[column.place]
        if all(is_blank(cell) or not all(map(is_blank, given)) for cell, *given in zip(cells, *lives)):
            return True
    if column.key == "installed":
        return bool(column_for(columns, "age")) or not (column_for(columns, "shape", "mu") or hints.history)
    if column.key in ("labour_cost", "parts_cost") and column_for(sure, f"{column.action.replace('_', ' ')} cost"):
        return True
    return any(_SAME.get(o.meaning, o.meaning) == _SAME.get(column.meaning, column.meaning) for o in sure)


def _settle_location(column: Column, columns: list[Column], sheet: Sheet, findings: Findings) -> None:
    """A bare Location of numbers is the Weibull's if it follows the shape and scale, or is no room's number."""
    values = [amount_in(cell).value for cell in sample_of(sheet.columns[column.place]) if is_amount(cell)]
    follows = column.place > 0 and columns[column.place - 1].meaning in ("shape", "scale")
    if not column_for(columns, "scale"):
        column.leave_unread()
    elif follows or 0 in values:
        if any(values):
            findings.warnings.append(
                f"The column {column.header!r} was read as the Weibull location, a time without failures. If it is a "
                f'place, give --column "{column.header}=note"; if not, call it Weibull location.'
            )
    else:
        column.leave_unread()
        findings.warnings.append(
            f"The column {column.header!r} was taken for a place, not for the Weibull location. Say which it is with "
            f'--column "{column.header}=note" or "{column.header}=weibull location".'
        )


def _clash(column: Column, columns: list[Column]) -> str:
    if column.mapped and column.key == NOTE and column.words != NOTE:
        known = [*HEADERS, *USUAL, *OPT_IN, "quantity", "installed", "failure rate"]
        return f"it is mapped to the unknown key {column.words!r}{hint(column.words, known)}"
    if column.action in BUILT_IN and column.key in EFFECTS:
        return "repair and replace have a fixed effect; give an imperfect action a name of its own"
    if (
        column.key == NOTE
        or column.key in _MANY
        or (column.guessed and column.key in ("working", "failed", "required"))
    ):
        return ""
    for other in columns[: column.place]:
        if _SAME.get(other.meaning, other.meaning) == _SAME.get(column.meaning, column.meaning):
            return f"it gives the {column.meaning}, as {other.header!r} does; map one to note with --column"
    return ""
