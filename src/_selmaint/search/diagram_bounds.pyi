from _selmaint.base.arrays import Floats
from _selmaint.base.clock import Clock
from _selmaint.diagrams.cuts import Cuts

class Bounds:
    def __init__(self, cuts: Cuts) -> None: ...
    def tabulate(self, weight: Floats, limit: Floats, survival: bool, effort: float, clock: Clock) -> float: ...
