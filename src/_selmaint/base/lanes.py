"""A kernel's long step, cut into two lanes that can run on a core each.

It is cut on one thread too, and the second lane has its own clock, so the outcome and the work counted are the same.
"""

from collections.abc import Callable
from concurrent.futures import ThreadPoolExecutor, wait

from _selmaint.base.clock import Clock

LOOK_EVERY = 0.01  # seconds


def run_lanes(lane: Callable[[int, Clock], None], clock: Clock, threads: int) -> None:
    own = Clock(memory=clock.memory)
    with ThreadPoolExecutor(1) as pool:
        try:
            second = pool.submit(lane, 1, own) if threads > 1 else None
            lane(0, clock)
            clock.check()
            second = second or pool.submit(lane, 1, own)
            while wait([second], LOOK_EVERY).not_done:
                clock.check()
            second.result()
        finally:
            own.cancelled = True
    clock.check(own.work)
