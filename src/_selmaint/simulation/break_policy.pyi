from collections.abc import Callable
from enum import IntEnum

import numpy as np

from _selmaint.base.arrays import Floats, Ints
from _selmaint.base.clock import Clock
from _selmaint.base.options import Options
from _selmaint.base.structure import Structure
from _selmaint.simulation.ageing import Ageing

class Policy(IntEnum):
    OPTIMAL = ...
    FAILURES = ...
    OLDEST = ...
    ASK = ...

class Breaks:
    def __init__(
        self,
        tree: Structure,
        options: Options,
        ageing: Ageing,
        clock: Clock,
        *,
        loss: Floats,
        effects: Floats,
        touched: np.ndarray,
        failed_start: Ints,
        fix: Ints,
        renewal: Ints,
        first: Ints,
        mission: float,
        crews: int,
        policy: Policy,
        ask: Callable[[bool, float], tuple[Ints, float, float]],
    ) -> None: ...
