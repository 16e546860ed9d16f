"""The least cost where one amount has a price, and all else costs less the more of it there is."""

from collections.abc import Callable

from _selmaint.base.clock import Clock
from selmaint.compiler.risk import risk_of_hazard
from selmaint.solvers.incumbent import Incumbent
from selmaint.solvers.time_sharing import Turns

from .best_first import best_first

Interval = tuple[float, float]


def search_amounts(
    best: Incumbent, price: float, most: float, within: Callable[[float], tuple[float, float]], clock: Clock
) -> Turns[None]:
    """Plans whose amount lies in an interval cost at least the price of its start, plus the least within its end.

    `within(amount)` offers what it finds, and returns (a bound on all else, the amount that its best plan takes).
    """
    known: dict[float, tuple[float, float]] = {}

    def expand(path: list[Interval], _: float) -> tuple[float, list[Interval]]:
        low, high = path[-1] if path else (0, most)
        if high not in known:
            known[high] = within(high)
        cost, taken = known[high]
        bound = risk_of_hazard(cost + price * low)
        if low >= high or taken <= low:
            return bound, []
        if taken < high:
            known.setdefault(taken, known[high])
            return bound, [(low, taken), (taken, high)]
        middle = (low + high) // 2
        return bound, [(low, middle), (middle + 1, high)]

    return best_first(best, expand, clock)
