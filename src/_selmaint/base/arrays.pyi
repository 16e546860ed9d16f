# For the stubs alone: there is no such module at run time.
from typing import TypeAlias

import numpy as np
from numpy.typing import NDArray

Floats: TypeAlias = NDArray[np.float64]
Ints: TypeAlias = NDArray[np.intc]
Flags: TypeAlias = NDArray[np.bool_]
