cdef class Structure:
    cdef readonly int leaves, gates
    cdef const int[::1] kind, need, start, child, diagram_start
    cdef const int[:, ::1] diagram
