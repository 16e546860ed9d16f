"""The methods by name, and the settings of one solve."""

import math
import os
from collections.abc import Callable
from functools import cache, partial

from _selmaint.base.clock import Clock
from selmaint.model.checks import ProblemError, hint, number, positive, shown, whole

from .auto import auto
from .incumbent import Method
from .paper.branch_and_bound import branch_and_bound
from .paper.construction import construction
from .paper.enumeration import enumeration
from .paper.tabu import tabu

MEMORY = 2000  # megabytes
PAPER_KEYS = {"modes", "spread", "start", "capacity", "failure_costs", "breakdown_cost", "downtime_cost"}


@cache
def cores() -> int:
    return len(os.sched_getaffinity(0)) if hasattr(os, "sched_getaffinity") else os.cpu_count() or 1


METHODS: dict[str, Callable[..., object]] = {
    "auto": auto,
    "construction": construction,
    "tabu": tabu,
    "dfbb": partial(branch_and_bound, best_first=False),
    "bfbb": partial(branch_and_bound, best_first=True),
    "enumeration": enumeration,
}


PAPER_METHODS = construction, tabu, branch_and_bound, enumeration


def method_for(
    name: str,
    crews: int | None = None,
    threads: int | None = None,
    iterations: int | None = None,
    tenure: int | None = None,
) -> Method:
    if not isinstance(name, str) or name not in METHODS:
        raise ProblemError(f"unknown method {shown(name)}{hint(name, METHODS) or '; use ' + ', '.join(METHODS)}")
    if name != "auto" and (crews or 1) > 1:
        raise ProblemError(f"the method {name} does not schedule crews; use the method auto")
    threads = cores() if threads is None else whole(threads, "threads")
    if name == "auto" and iterations is None and tenure is None:
        return partial(auto, threads=threads)
    given = {"iterations": iterations, "tenure": tenure}
    settings = {key: whole(value, key, 0, 1e15) for key, value in given.items() if value is not None}
    if settings and name != "tabu":
        raise ProblemError(f"{' and '.join(settings)} can be set only for the method tabu")
    return partial(METHODS[name], **settings)


def check_keys(name: str, keys: set[str]) -> None:
    """The paper's methods know only options, a structure and limits on sums."""
    if name != "auto" and (unknown := sorted(keys - PAPER_KEYS)):
        raise ProblemError(f"the method {name} does not honour {' or '.join(unknown)}; use the method auto")


def new_clock(timeout: float | None, memory: float) -> Clock:
    deadline = math.inf if timeout is None or timeout == math.inf else number(timeout, "timeout")
    return Clock(deadline, 1e6 * positive(memory, "memory"))
