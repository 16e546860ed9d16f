from collections.abc import Iterable, Sequence

from _selmaint.base.clock import Clock
from _selmaint.base.options import Options
from _selmaint.base.structure import Structure

class Cuts:
    levels: int
    widest: int
    best_slots: list[int]
    @staticmethod
    def of_root(tree: Structure, children: Options, clock: Clock) -> Cuts: ...
    def successors(self, level: int) -> tuple[list[int], list[int]]: ...
    def over(self, levels: Sequence[int], successors: Sequence[Iterable[Iterable[int]]]) -> Cuts: ...
