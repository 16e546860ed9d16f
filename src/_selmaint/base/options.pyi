from _selmaint.base.arrays import Floats, Ints

class Options:
    groups: int
    width: int
    def __init__(self, start: Ints, use: Floats, loss: Floats, limit: Floats) -> None: ...
