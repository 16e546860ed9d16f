from _selmaint.base.clock import Clock
from _selmaint.base.options import Options
from _selmaint.base.structure import Structure

class Cuts:
    widest: int
    best_slots: list[int]
    @staticmethod
    def of_root(tree: Structure, children: Options, clock: Clock) -> Cuts: ...
