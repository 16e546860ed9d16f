from _selmaint.base.arrays import Floats, Ints

def finishes(
    lengths: Floats, first: Ints, before: Ints, first_need: Ints, need: Ints, pool_start: Ints, away: Floats
) -> Floats: ...
