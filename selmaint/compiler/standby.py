"""The hazard of a standby group under each combination of its members' options.

With G the chance that the spares after a member do not last the time left, the chance that they and it do not is the
integral of G over the moment at which it fails. Steps are halved until Richardson's extrapolation stands still.
"""

import numpy as np

from selmaint.model.arrays import Floats, Ints
from selmaint.model.choices import Choices

FIRST_STEPS, MOST_STEPS = 16, 16384
TOLERANCE = 2e-8  # relative, between the last two extrapolations
AT_ONCE = 1_000_000  # values of hazard curves


def group_hazards(
    choices: Choices, hazards: Floats, mission: float, rows: Ints, trains: list[int], starts: Floats
) -> Floats:
    """Each line of `rows` has the choices of one group's components, and `starts` their chances of starting.

    `trains` has the number of components in each member.
    """
    edges = np.cumsum([0, *trains[:-1]])
    up = np.add.reduceat(hazards[rows], edges, axis=1) < np.inf
    # The first member that works is already running.
    start = np.where(np.cumsum(up, axis=1) == 1, 1, np.multiply.reduceat(starts, edges, axis=1)) * up
    fails, todo, steps = np.ones(len(rows)), np.flatnonzero(up.any(axis=1)), 4 * FIRST_STEPS
    while len(todo):
        moved = []
        for some in np.array_split(todo, 1 + len(todo) * rows.shape[1] * steps // AT_ONCE):
            distinct, place = np.unique(rows[some], return_inverse=True)
            curves = np.zeros((len(distinct), steps + 1))
            curves[:, 1:] = choices.hazard_curves(distinct, mission, np.arange(1, steps + 1) / steps)
            failed = -np.expm1(-np.add.reduceat(curves[place.reshape(-1, rows.shape[1])], edges, axis=1))
            coarse, middle, fine = (_all_fail(failed[:, :, ::stride], start[some]) for stride in (4, 2, 1))
            before, after = (4 * middle - coarse) / 3, (4 * fine - middle) / 3
            fails[some] = after + (after - before) / 15
            moved.append(np.abs(after - before) > 15 * TOLERANCE * np.minimum(fine, 1.001 - fine))
        todo, steps = todo[np.concatenate(moved) & (steps < MOST_STEPS)], 4 * steps
    with np.errstate(divide="ignore"):
        return -np.log1p(-np.clip(fails, 0, 1))


def _all_fail(failed: Floats, start: Floats) -> Floats:
    """`failed[group, member]` is the chance of having failed by each step, once running."""
    steps, chance = failed.shape[2] - 1, start[:, -1:]
    rest = 1 - chance + chance * failed[:, -1]
    for member in range(failed.shape[1] - 2, 0, -1):
        spectra = (np.fft.rfft(x, 2 * steps) for x in (np.diff(failed[:, member]), (rest[:, 1:] + rest[:, :-1]) / 2))
        both = np.fft.irfft(next(spectra) * next(spectra))[:, :steps]
        chance = start[:, member, None]
        rest = (1 - chance) * rest + chance * np.column_stack([np.zeros(len(both)), np.maximum(both, 0)])
    both = (np.diff(failed[:, 0]) * (rest[:, :0:-1] + rest[:, -2::-1])).sum(axis=1) / 2
    return (1 - start[:, 0]) * rest[:, -1] + start[:, 0] * both
