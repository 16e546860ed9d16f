from _selmaint.base.arrays import Flags, Floats
from _selmaint.base.structure import Structure

def cheapest_path(tree: Structure, price: Floats) -> Flags: ...
