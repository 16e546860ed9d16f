"""`fit`: lives, ages and states from a history in any kind of table."""

import datetime
import os
from collections.abc import Mapping
from dataclasses import replace
from functools import partial
from typing import Any

from selmaint.model.checks import ProblemError
from selmaint.model.fit import Fit

from .arguments import hints_from
from .files import about, collector_paused, opened
from .findings import Findings
from .tables.headers import split_header
from .tables.hints import Hints, OtherTable
from .tables.history import MOST_EVENTS, History
from .tables.history_columns import known_history_headers
from .tables.settings import settings_in
from .tables.sheets import Sheet
from .tables.sources import Tables, is_frame, sheet_from_frame


def fit(
    source: Any,
    *,
    as_of: str | datetime.date | None = None,
    since: str | datetime.date | None = None,
    shapes: Mapping[str, float] | float | None = None,
    unit: str | None = None,
    columns: Mapping[str, str] | None = None,
    words: Mapping[str, str] | None = None,
    dates: str | None = None,
    sheet: str | None = None,
    decimal: str | None = None,
    encoding: str | None = None,
    strict: bool = False,
) -> Fit:
    """Fit a Weibull life to each type of part in an event log or in life data.

    Parts are followed up to `as_of`, and failures count from `since`. `shapes` states the shape of some
    types, or is one shape for all that have too few failures. `unit` is that of the ages to give.
    """
    given = {key: value for key, value in locals().items() if value is not None}
    file, findings = None if is_frame(source) else opened(source), Findings()
    with collector_paused(), about(file and file.name):
        if file:
            tables = Tables(file.data, encoding, findings)
            if page := tables.page_named("settings"):
                given = {
                    key: value for key, value in settings_in(page, Findings()).items() if key in ("as_of", "since")
                } | given
            table = history_sheet(tables, columns or {}, sheet)
        else:
            table = sheet_from_frame(source, MOST_EVENTS)
        hints = hints_from({**given, "units": {"age": unit} if unit else {}})
        history = History(table, hints, findings)
        found = history.fit(hints.shapes)
        warnings = (*found.warnings, *(text for own in history.type_warnings.values() for text in own))
        if strict and warnings:
            raise ProblemError("\n  ".join(["fitting it needs guesses, which --strict refuses:", *warnings]))
    return replace(found, warnings=warnings, inputs=(os.path.abspath(file.path),) if file and file.path else ())


def history_sheet(tables: Tables, columns: Mapping[str, str], name: str | None = None) -> Sheet:
    return tables.sheet(
        partial(known_history_headers, mapping=columns), name or tables.title_of("history"), MOST_EVENTS
    )


def claimed(name: str, sheet: Sheet, parts: Sheet, hints: Hints) -> OtherTable:
    """Takes from `hints` the mappings of the headers that only this other table has."""

    def has(table: Sheet, header: str) -> bool:
        return any(" ".join(header.lower().split()) in (own.lower(), split_header(own)[0]) for own in table.header)

    own = {header: key for header, key in hints.columns.items() if has(sheet, header) and not has(parts, header)}
    shared = {
        header: key
        for header, key in hints.columns.items()
        if has(sheet, header) and key.lower() in ("tag", "name", "type")
    }
    hints.columns = {header: key for header, key in hints.columns.items() if header not in own}
    return OtherTable(name, sheet, own | shared)
