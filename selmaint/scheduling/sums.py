"""The chance that independent lognormal durations add up to no more than a time."""

from typing import Any

import numpy as np

from selmaint.model.arrays import Floats

SMOOTH = 0.15  # the skew under which three moments are right to about 1e-4
CELLS = 512  # of a convolution, and twice as many for every fourfold of jobs beyond FEW_JOBS
FEW_JOBS, MOST_CELLS = 16, 16384


def moments(lengths: Floats, spreads: Floats) -> Floats:
    """Each duration's mean, variance and third central moment, all of which add."""
    return np.array([lengths, (lengths * spreads) ** 2, (spreads**2 + 3) * spreads**4 * lengths**3])


def absolute_third(lengths: Floats, spreads: Floats) -> Floats:
    """Each duration's third absolute central moment; for a small spread, where this would cancel, a bound on it."""
    from scipy.special import ndtr

    sigma = np.sqrt(np.log1p(spreads**2))
    below = [(1 + spreads**2) ** (k * (k - 1) / 2) * ndtr(sigma * (0.5 - k)) for k in range(4)]
    shortfall = np.where(spreads < 0.01, spreads**3, below[0] - 3 * below[1] + 3 * below[2] - below[3])
    return np.asarray(moments(lengths, spreads)[2] + 2 * shortfall * lengths**3)


def rough_chance(sums: Floats, end: Any) -> Floats:
    """By the shifted lognormal with these three moments. A normal would be too kind in the right tail."""
    from scipy.special import ndtr

    mean, variance, third = sums
    deviation = np.sqrt(np.maximum(variance, 1e-18))
    skew = np.clip(third / deviation**3, 1e-6, 1e3)
    spread = 2 * np.sinh(np.arcsinh(skew / 2) / 3)
    sigma = np.sqrt(np.log1p(spread**2))
    above = np.maximum((end + 1e-6 - mean) * spread / deviation, 1e-12 - 1)
    return np.asarray(ndtr(np.log1p(above) / sigma + sigma / 2))


def is_smooth(sums: Floats) -> bool:
    return bool(sums[2] < SMOOTH * sums[1] ** 1.5)


def chance_within(lengths: Floats, spreads: Floats, ends: Floats) -> Floats:
    """For each of the `ends`. Few or very unlike jobs are convolved."""
    from scipy.special import ndtr

    varying = lengths * spreads > 0
    sums = moments(lengths, spreads).sum(axis=1)
    ends, fixed = ends - lengths[~varying].sum(), lengths[~varying].sum()
    if varying.sum() < 2 or is_smooth(sums) or ends.max() <= 0:
        return rough_chance(sums, ends + fixed)
    kinds, copies = np.unique(lengths[varying] + 1j * spreads[varying], return_counts=True)
    mean, sigma = kinds.real[:, None], np.sqrt(np.log1p(kinds.imag[:, None] ** 2))
    cells = int(min(CELLS * 2 ** max(np.ceil(np.log2(copies.sum() / FEW_JOBS) / 2), 0), MOST_CELLS))
    # Each job counts from the least that it can take, so that the cells go where the sum varies.
    least = mean * np.exp(-sigma * (6 + sigma / 2))
    ends = ends - least[:, 0] @ copies
    width = min(ends.max(), (mean - least)[:, 0] @ copies + 100 * sums[1] ** 0.5)
    if width <= 0:
        return np.zeros(len(ends))
    edges = (np.arange(cells) + 0.5) * width / (cells - 1)
    spectrum = np.ones(cells + 1, complex)
    # Damping keeps what lies beyond the last cell from wrapping round.
    damping = np.exp(-8 * np.arange(cells) / cells)
    for some in np.array_split(np.arange(len(mean)), 1 + len(mean) // 64):
        below = ndtr(np.log((least[some] + edges) / mean[some]) / sigma[some] + sigma[some] / 2)
        spectrum *= (np.fft.rfft(np.diff(below, prepend=0) * damping, 2 * cells) ** copies[some, None]).prod(axis=0)
    below = np.cumsum(np.fft.irfft(spectrum)[:cells] / damping)
    return np.clip(np.interp(ends, edges, below, left=0), 0, 1)
