"""Approaches take turns. Each is a generator that yields when its turn's work is spent.

Work is counted, not timed, so the same problem takes the same turns on any machine.
"""

import math
from collections.abc import Callable, Generator, Iterator
from contextlib import contextmanager
from typing import TypeVar

from _selmaint.watch import Outgrown, Stopped, Watch

T = TypeVar("T")
Turns = Generator[None, None, T]


def patience(watch: Watch) -> float:
    """Without a timeout, one step gets work in proportion to the memory limit, so that a solve ends."""
    return 10 * watch.memory + 2e8 if watch.deadline == math.inf else math.inf


def spend(watch: Watch, work: float) -> Turns[None]:
    try:
        watch.check(work)
    except Outgrown:
        yield


def persist(watch: Watch, step: Callable[[], T]) -> Turns[T]:
    """Run a step that cannot pause, starting it again in a longer turn whenever it runs out of one."""
    while True:
        before = watch.work
        watch.allowance = min(watch.allowance, before + patience(watch))
        try:
            return step()
        except Outgrown:
            spent = watch.work - before
            if watch.work <= watch.allowance or spent >= patience(watch):
                raise
        yield
        while watch.allowance - watch.work < 3 * spent:
            yield


@contextmanager
def time_slice(watch: Watch, share: float, last: bool = True) -> Iterator[None]:
    """Give a step only this share of the time left, and carry on if it runs out.

    If all the time is gone, that stops the caller too, unless `last` is False.
    """
    deadline, now = watch.deadline, watch.seconds
    watch.deadline = now + share * (deadline - now)
    try:
        yield
    except Stopped:
        if watch.cancelled or (last and watch.seconds >= deadline):
            raise
    finally:
        watch.deadline = deadline
