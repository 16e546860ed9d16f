"""The types of the arrays that every room passes on."""

import numpy as np
from numpy.typing import NDArray

Floats = NDArray[np.float64]
Ints = NDArray[np.intc]
Flags = NDArray[np.bool_]
