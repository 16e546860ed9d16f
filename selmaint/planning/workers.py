"""Runs independent tasks on local cores, or on any `concurrent.futures` executor."""

import threading
from collections.abc import Callable, Sequence
from concurrent.futures import Executor, Future, ThreadPoolExecutor, wait
from typing import Any

from selmaint.model.checks import ProblemError, shown, whole
from selmaint.solvers.methods import cores

# A task takes a pulse: a function to call now and then with the share done, which returns True to stop it.
Pulse = Callable[[float], bool]


def no_pulse(_: float) -> bool:
    return False


def spread(
    tasks: Sequence[Callable[[Pulse], Any]],
    executor: Executor | None,
    workers: int | None,
    progress: Callable[[float], object] | None,
    keep_errors: bool = False,
) -> list[Any]:
    """Each task's value, in order. With `keep_errors`, a task that fails gives its exception."""
    if executor is not None and hasattr(executor, "get_executor"):  # a Dask client
        executor = executor.get_executor(pure=False)
    if executor is not None and not hasattr(executor, "submit"):
        raise ProblemError(f"executor must be a concurrent.futures executor or a Dask client, not {shown(executor)}")
    # Threads will do locally: the kernels release the GIL, and nothing has to pickle.
    pool = executor or ThreadPoolExecutor(cores() if workers is None else whole(workers, "workers"))
    shares, stop = [0.0] * len(tasks), threading.Event()

    def pulse_of(place: int) -> Pulse:
        def pulse(share: float) -> bool:
            shares[place] = share
            return stop.is_set()

        return pulse if isinstance(pool, ThreadPoolExecutor) else no_pulse

    futures: dict[Future[Any], int] = {}
    try:
        for place, task in enumerate(tasks):
            futures[pool.submit(task, pulse_of(place))] = place
        pending = set(futures)
        while pending:
            done, pending = wait(pending, 0.1)
            for future in done:
                shares[futures[future]] = 1
                if not keep_errors:
                    future.result()
            if progress:
                progress(sum(shares) / len(tasks))
        return [future.exception() or future.result() for future in futures]
    finally:
        stop.set()
        for future in futures:
            future.cancel()
        if executor is None:
            pool.shutdown()
