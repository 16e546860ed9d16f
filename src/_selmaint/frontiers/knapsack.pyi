from _selmaint.base.arrays import Floats, Ints
from _selmaint.base.clock import Clock
from _selmaint.base.options import Options

class Knapsack:
    picks: Ints
    prices: Floats
    value: float
    bound: float
    proven: bool
    def __init__(self, options: Options, clock: Clock, whole: bool = False) -> None: ...
    def start(self) -> None: ...
    def search(self, beam: int) -> None: ...
