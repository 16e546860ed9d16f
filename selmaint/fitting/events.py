"""Follows each part through an event log, to the spans over which it was watched and the state it is in."""

from collections import defaultdict
from collections.abc import Iterator
from dataclasses import dataclass, field
from enum import IntEnum
from itertools import groupby
from operator import itemgetter
from typing import NamedTuple

import numpy as np

from selmaint.model.arrays import Floats, Ints
from selmaint.model.fit import Spans


class Event(IntEnum):
    """In the order in which the rows of one moment count."""

    IGNORE = 0
    FAILED = 1
    CORRECTED = 2  # repaired, after a failure that may or may not have a row of its own
    FAILED_REPAIRED = 3
    FAILED_REPLACED = 4
    REPAIRED = 5
    REPLACED = 6


class Log(NamedTuple):
    """An entry for each row. `kind` is the number of its type, or -1; `meter` is NaN where it was not read."""

    row: Ints
    tag: Ints
    day: Floats
    event: Ints
    kind: Ints
    meter: Floats | None


class State(NamedTuple):
    kind: int
    age: float
    known: bool  # otherwise the age counts from the first row
    working: bool


@dataclass
class Course:
    """`oddities` has the rows that needed a guess, by what was odd about them."""

    spans: dict[int, Spans] = field(default_factory=dict)
    states: dict[int, State] = field(default_factory=dict)
    oddities: dict[str, list[int]] = field(default_factory=lambda: defaultdict(list))


# A meter that falls after this share of renewals is the part's own, and starts again with each.
OWN_METER = 0.25


def follow(log: Log, today: float, since: float) -> Course:
    """Failures count from `since`. Ages are in days, or in the meter's unit."""
    course = Course()
    course.oddities["late"] = log.row[log.day > today].tolist()
    order = np.lexsort((log.event, log.day, log.tag))
    order = order[log.day[order] <= today]
    log = Log(*(None if column is None else column[order] for column in log))  # type: ignore[arg-type]
    first = np.append(True, log.tag[1:] != log.tag[:-1])[: len(order)]
    run = np.diff(log.day, prepend=0) if log.meter is None else _meter_runs(log, first, course)
    found: list[tuple[int, float, float, bool]] = []
    rows = zip(
        *(column.tolist() for column in (log.tag, log.row, log.day, log.event, log.kind, np.where(first, 0, run)))
    )
    for tag, own in groupby(rows, itemgetter(0)):
        course.states[tag] = _follow_part(
            list(own), today if log.meter is None else None, since, found, course.oddities
        )
    table = np.array(found, float).reshape(-1, 4)
    table = table[np.argsort(table[:, 0], kind="stable")]
    for own_rows in np.split(table, np.flatnonzero(np.diff(table[:, 0])) + 1) if found else ():
        kind, entry, end, failed = own_rows.T
        course.spans[int(kind[0])] = Spans(entry, end, failed > 0, np.ones(len(end)))
    return course


def _follow_part(
    rows: list[tuple[int, int, float, int, int, float]],
    today: float | None,
    since: float,
    found: list[tuple[int, float, float, bool]],
    odd: dict[str, list[int]],
) -> State:
    """Adds the part's spans to `found`. Without `today`, its age ends at its last row."""
    ignore, failed, corrected, failed_repaired, failed_replaced, repaired, replaced = map(int, Event)
    kind = next((row[4] for row in rows if row[4] >= 0), -1)
    age = entry = 0.0
    known, working, before, failed_on = False, True, rows[0][2], None
    if today is not None:
        rows.append((0, 0, today, ignore, -1, today - rows[-1][2]))
    for _, row, day, event, stated, run in rows:
        fails = failed <= event <= failed_replaced and day != failed_on
        if fails and not working and event != corrected:
            # A meter that went on shows that the part ran, so its repair was not logged.
            ran = today is None and run > 0
            odd["ran while down" if ran else "failed twice"].append(row)
            working, entry = ran, age
        if working:
            if before < since:
                entry = age + run * (1 if day <= since else (since - before) / (day - before))
            age += run
        if fails and working:
            if not known:
                odd["no age"].append(row)
            elif day >= since:
                found.append((kind, entry, age, True))
            working, entry, failed_on = False, age, day
        if event in (replaced, failed_replaced):
            if known and working and age > entry:
                found.append((kind, entry, age, False))
            known, working, age, entry, kind = True, True, 0.0, 0.0, kind if stated < 0 else stated
        elif event in (repaired, corrected, failed_repaired):
            if working and day != failed_on and day != before:
                odd["repaired only"].append(row)
            working = True
        if 0 <= stated != kind and event != ignore:
            odd["other type"].append(row)
        before = day
    if known and working and age > entry:
        found.append((kind, entry, age, False))
    return State(kind, age, known, working)


def _meter_runs(log: Log, first: np.ndarray, course: Course) -> Floats:
    """How far the meter ran up to each row."""
    assert log.meter is not None
    meter = np.where(first & (log.event == Event.REPLACED) & np.isnan(log.meter), -1, log.meter)
    course.oddities["no reading"] = log.row[np.isnan(meter) & (log.event != Event.IGNORE)].tolist()
    for part in _parts(first) if np.isnan(meter).any() else ():
        days, readings = log.day[part], np.maximum(meter[part], 0)
        read = ~np.isnan(readings)
        meter[part] = np.where(read, readings, np.interp(days, days[read], readings[read]) if read.any() else 0)
    meter = np.maximum(meter, 0)
    run = np.where(first, 0, np.diff(meter, prepend=0))
    renews = np.isin(log.event, (Event.REPLACED, Event.FAILED_REPLACED))
    after_renewal = np.append(False, renews[:-1] & (meter[:-1] > 0))[: len(run)] & ~first
    falls = np.count_nonzero(after_renewal & (run < 0))
    restarts = after_renewal & (falls > max(1, OWN_METER * np.count_nonzero(after_renewal)))
    course.oddities["own meter"] = log.row[restarts].tolist()
    # A new part's meter may read 0 once the old one's last reading is in.
    expected = renews & (meter == 0) & (np.append(0, log.event[:-1])[: len(run)] == Event.FAILED)
    course.oddities["reset"] = log.row[(run < 0) & ~restarts & ~expected].tolist()
    return np.where((run < 0) | restarts, meter, run)


def _parts(first: np.ndarray) -> Iterator[slice]:
    starts = np.flatnonzero(first).tolist()
    return map(slice, starts, [*starts[1:], None])
