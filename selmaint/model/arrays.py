"""The types of the arrays that every room passes on."""

import numpy as np
from numpy.typing import NDArray

Floats = NDArray[np.float64]
Ints = NDArray[np.intc]
Flags = NDArray[np.bool_]


def ranges(low: np.ndarray, high: np.ndarray) -> np.ndarray:
    """The whole numbers from each `low` up to its `high`, end to end."""
    sizes = high - low
    return np.repeat(high - np.cumsum(sizes), sizes) + np.arange(sizes.sum())
