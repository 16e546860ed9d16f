from collections.abc import Callable

class Stopped(Exception): ...
class Outgrown(Exception): ...

class Clock:
    started: float
    seconds: float
    deadline: float
    memory: float
    work: float
    allowance: float
    cancelled: bool
    poll: Callable[[], bool] | None
    def __init__(self, deadline: float = ..., memory: float = ..., poll: Callable[[], bool] | None = None) -> None: ...
    def check(self, work: float = 0) -> None: ...
