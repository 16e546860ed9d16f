from _selmaint.base.arrays import Floats, Ints
from _selmaint.base.clock import Clock
from _selmaint.base.options import Options

class PenaltyTabu:
    picks: Ints
    value: float
    def __init__(self, options: Options, prices: Floats, picks: Ints, tenure: int, seed: int, clock: Clock) -> None: ...
    def run(self, steps: int) -> None: ...
