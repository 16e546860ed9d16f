from typing import Any

from numpy.typing import NDArray

from _selmaint.base.arrays import Floats, Ints

class Ageing:
    age: memoryview
    factor: memoryview
    rate: memoryview
    working: memoryview
    def __init__(
        self,
        weibull: Floats,
        span: Ints,
        ages: Floats,
        cumulative: Floats,
        first_mode: Ints,
        age: Floats,
        working: NDArray[Any],
    ) -> None: ...
