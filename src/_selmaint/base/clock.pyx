"""The limits of one solve: its clock, its memory, its effort and Ctrl-C."""

from cpython.exc cimport PyErr_CheckSignals
from libc.math cimport INFINITY

from _selmaint.base.support cimport clock_seconds

cdef double POLL_SECONDS = 0.02


class Stopped(Exception):
    """Time is up, or the caller asked to stop."""


class Outgrown(Exception):
    """This approach needs more memory or work than it was allowed; another may still do."""


cdef class Clock:
    """`deadline` counts seconds from the start; `poll()` may return True to stop the solve.

    Work is counted, not timed, so which approach runs never depends on the machine's speed.
    """

    def __init__(self, double deadline=INFINITY, double memory=INFINITY, poll=None):
        self.started = clock_seconds()
        self.next_poll = POLL_SECONDS
        self.deadline = deadline
        self.memory = memory
        self.allowance = INFINITY
        self.poll = poll

    @property
    def seconds(self):
        return clock_seconds() - self.started

    def check(self, double work=0):
        """What kernels do every few microseconds, for loops written in Python."""
        self.unchecked += work
        self.look()

    cdef int look(self) except -1 nogil:
        cdef double now = clock_seconds() - self.started
        self.work += self.unchecked
        self.unchecked = 0
        if now >= self.next_poll:
            self.next_poll = now + POLL_SECONDS
            with gil:
                PyErr_CheckSignals()
                if self.poll is not None and self.poll():
                    self.cancelled = True
        if self.cancelled or now >= self.deadline:
            with gil:
                raise Stopped
        if self.work > self.allowance:
            self.outgrown()
        return 0

    cdef int outgrown(self) except -1 nogil:
        with gil:
            raise Outgrown
