"""Approaches take turns. Each is a generator that yields when its turn's work is spent.

Work is counted, not timed, so the same problem takes the same turns on any machine.
"""

import math
from collections.abc import Callable, Generator, Iterator
from contextlib import contextmanager
from typing import TypeVar

from _selmaint.base.clock import Clock, Outgrown, Stopped

T = TypeVar("T")
Turns = Generator[None, None, T]


def patience(clock: Clock) -> float:
    """Without a timeout, one step gets work in proportion to the memory limit, so that a solve ends."""
    return 10 * clock.memory + 2e8 if clock.deadline == math.inf else math.inf


def spend(clock: Clock, work: float) -> Turns[None]:
    try:
        clock.check(work)
    except Outgrown:
        yield


def persist(clock: Clock, step: Callable[[], T]) -> Turns[T]:
    """Run a step that cannot pause, starting it again in a longer turn whenever it runs out of one."""
    while True:
        before = clock.work
        clock.allowance = min(clock.allowance, before + patience(clock))
        try:
            return step()
        except Outgrown:
            spent = clock.work - before
            if clock.work <= clock.allowance or spent >= patience(clock):
                raise
        yield
        while clock.allowance - clock.work < 3 * spent:
            yield


@contextmanager
def time_slice(clock: Clock, share: float, last: bool = True) -> Iterator[None]:
    """Give a step only this share of the time left, and carry on if it runs out.

    If all the time is gone or the solve is cancelled, that stops the caller too, unless `last` is False.
    """
    deadline, now, allowance = clock.deadline, clock.seconds, clock.allowance
    clock.deadline = now + share * (deadline - now)
    try:
        yield
    except Stopped:
        if last and (clock.cancelled or clock.seconds >= deadline):
            raise
    finally:
        clock.deadline, clock.allowance = deadline, allowance
