from _selmaint.base.arrays import Floats
from _selmaint.base.clock import Clock
from _selmaint.layers import Layers

class Bounds:
    def __init__(self, layers: Layers) -> None: ...
    def tabulate(self, weight: Floats, limit: Floats, survival: bool, effort: float, clock: Clock) -> float: ...
