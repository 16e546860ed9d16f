from _selmaint.base.arrays import Ints
from _selmaint.base.clock import Clock
from _selmaint.base.options import Options

class Knapsack:
    picks: Ints
    value: float
    bound: float
    proven: bool
    def __init__(self, options: Options, clock: Clock, whole: bool = False) -> None: ...
    def start(self) -> None: ...
    def search(self, beam: int) -> None: ...
