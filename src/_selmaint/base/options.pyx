"""What there is to choose from, as every kernel takes it."""

cdef double NOTHING = 0


cdef class Options:
    """Group g picks one of rows `start[g]` to `start[g + 1]`; the rows' `use` adds up within `limit`.

    A group is a component, or a block standing in for its components. The first row of a
    component uses nothing. The arrays are shared with the caller, not copied.
    """

    def __init__(
        self,
        const int[::1] start not None,
        const double[:, ::1] use not None,
        const double[::1] loss not None,
        const double[::1] limit not None,
    ):
        self.groups = start.shape[0] - 1
        self.width = limit.shape[0]
        if not (start[self.groups] == loss.shape[0] == use.shape[0] and use.shape[1] == self.width):
            raise ValueError("the arrays of options disagree in shape")
        self.start, self.use, self.loss, self.limit = start, use, loss, limit
        # Pointers that are safe to offset even when there are no resources.
        self.uses = &use[0, 0] if self.width and use.shape[0] else &NOTHING
        self.limits = &limit[0] if self.width else &NOTHING
