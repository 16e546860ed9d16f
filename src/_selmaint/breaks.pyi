from collections.abc import Callable
from enum import IntEnum

from .arrays import Floats, Ints
from .options import Options
from .structure import Structure
from .watch import Watch
from .wear import Wear

class Policy(IntEnum):
    OPTIMAL = ...
    FAILURES = ...
    OLDEST = ...
    ASK = ...

class Breaks:
    def __init__(
        self,
        tree: Structure,
        options: Options,
        wear: Wear,
        watch: Watch,
        *,
        loss: Floats,
        effects: Floats,
        failed_start: Ints,
        fix: Ints,
        renewal: Ints,
        first: Ints,
        mission: float,
        crews: int,
        policy: Policy,
        ask: Callable[[bool], tuple[Ints, float]],
    ) -> None: ...
