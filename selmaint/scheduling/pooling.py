"""What a schedule's rules imply for sums, which is all that choosing sees of them."""

import numpy as np

from selmaint.compiler.arrays import Flat
from selmaint.model.arrays import Floats

MOST_STEPS = 2.0**50  # in a sum, so that it stays exact


def pooled_hours(flat: Flat, length: Floats | None = None) -> Flat:
    """A relaxation: each trade's hours are a limit, the last ones, and a job that cannot fit alone is ruled out.

    With another `length` for each job, the hours are left for the caller to limit.
    """
    work = flat.work
    assert work
    amounts = (work.length if length is None else length)[:, None] * work.needs
    hours = work.hours() if length is None else amounts.sum(axis=0)
    scale = np.minimum(1, MOST_STEPS / np.maximum(amounts.sum(axis=0), 1))
    pooled = flat.pooled(np.floor(amounts * scale), np.floor(hours * scale))
    count, setups = len(work.length) - len(work.sure), work.length[len(work.length) - len(work.sure) :]
    around = np.zeros((2, len(work.idle)))  # the longest set-up before each component's job, and after it
    np.maximum.at(around, (work.closing[work.setup].astype(int), work.user), setups[work.setup])
    part = np.searchsorted(work.idle, np.arange(count), "right") - 1
    too_long = (work.length[:count] + around.sum(axis=0)[part] > work.span) & (work.idle[part] != np.arange(count))
    rows = np.setdiff1d(np.flatnonzero(flat.summed(too_long)), flat.start)
    return pooled.without(rows) if len(rows) else pooled
