"""Runs an engine on a thread of its own, while this one keeps the clock and goes on with other work."""

import sys
import threading
from collections.abc import Callable, Iterator

from _selmaint.base.clock import Clock

LOOK_EVERY = 0.01  # seconds
GRACE = 0.05  # seconds in which a stopped engine usually ends
SWITCH = 5e-5  # seconds that an engine waits for the interpreter, which it calls often
NAME = "selmaint engine"


def run_beside(
    run: Callable[[], object],
    stop: Callable[[], object],
    look: Callable[[], bool],
    clock: Clock,
    beside: Iterator[None] | None = None,
) -> None:
    """Until `run` ends or `look` returns True. Between looks, `beside` takes steps for as long as it has any."""
    thread = threading.Thread(target=run, name=NAME)
    interval = sys.getswitchinterval()
    sys.setswitchinterval(min(interval, SWITCH) if beside else interval)
    thread.start()
    try:
        while thread.is_alive():
            until = clock.seconds + LOOK_EVERY
            while beside and clock.seconds < until:
                beside = None if next(beside, True) else beside
            thread.join(max(until - clock.seconds, 0))
            if look():
                return
            clock.check()
        look()
    finally:
        sys.setswitchinterval(interval)
        stop()
        thread.join(GRACE)
        stop()  # again, since an engine that has not yet begun does not hear it


def engines_linger() -> bool:
    """Whether a stopped engine has yet to notice: HiGHS does not look up while it presolves."""
    return any(thread.name == NAME for thread in threading.enumerate())
