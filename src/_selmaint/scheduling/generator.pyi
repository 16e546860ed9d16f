from _selmaint.base.arrays import Floats, Ints

class Generator:
    work: float
    def __init__(
        self, length: Floats, needs: Ints, ranked: Ints, first: Ints, before: Ints, times: Floats, counts: Ints
    ) -> None: ...
    def tails(self, job: Ints) -> Floats: ...
    def place(
        self, job: Ints, priority: Floats, passes: int, enough: float, release: Floats | None = None
    ) -> tuple[float, Floats]: ...
