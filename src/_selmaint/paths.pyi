from .arrays import Flags, Floats
from .structure import Structure

def cheapest_path(tree: Structure, price: Floats) -> Flags: ...
