"""The structure as kernels see it: a tree of independent blocks in flat arrays."""

import numpy as np

from cpython.bytearray cimport PyByteArray_FromStringAndSize

from _selmaint.base.support cimport PARALLEL, SERIES, Buffer

cdef object frombuffer = np.frombuffer, INT = np.dtype(np.intc)


cdef class Structure:
    """Nodes below `leaves` are components; node `leaves + g` is gate g, and the last is the root.

    Gate g has the children `child[start[g]:start[g + 1]]`, which come before it. A vote or a
    diagram also has the rows `diagram[diagram_start[g]:diagram_start[g + 1]]`, each (child's
    position, row if it fails, row if it works). Rows 0 and 1 stand for failure and success; the
    others run from the last position to the first, so the last row is the top.
    """

    def __init__(self, int leaves, kind, need, start, child, diagram_start, diagram):
        self.leaves, self.gates = leaves, len(kind)
        self.kind, self.need, self.start, self.child = kind, need, start, child
        self.diagram_start, self.diagram = diagram_start, diagram


cdef object exported(Buffer[int]& values):
    return frombuffer(PyByteArray_FromStringAndSize(<char*>values.at(0), values.size() * sizeof(int)), INT)


def tidy(int leaves, const int[::1] kind, const int[::1] need, const int[::1] start, const int[::1] child, int root):
    """The tree under `root`, children first, with series in series (and the like) spliced.

    Returns (kind, need, start, child, {vote or diagram: its old number}). The result always ends in a gate.
    """
    cdef Buffer[int] origin, kinds, needs, starts, children, pending, gates, cursors, marks
    cdef int node = root, gate, owner, i
    cdef Buffer[int] owners
    starts.push(0)
    while True:
        # Step through gates of one child; then `node` is either placed or opened.
        while (
            node >= leaves
            and kind[node - leaves] <= PARALLEL
            and start[node - leaves + 1] - start[node - leaves] == 1
        ):
            node = child[start[node - leaves]]
        if node < leaves:
            pending.push(node)
        else:
            gate = node - leaves
            owner = owners[owners.size() - 1] if owners.size() else -1
            marks.push(-1 if owner == kind[gate] <= PARALLEL else <int>pending.size())
            owners.push(kind[gate])
            gates.push(gate)
            cursors.push(start[gate])
        while gates.size() and cursors[gates.size() - 1] == start[gates[gates.size() - 1] + 1]:
            gate, owner = gates.pop(), marks.pop()
            cursors.pop()
            owners.pop()
            if owner >= 0:
                for i in range(owner, pending.size()):
                    children.push(pending[i])
                pending.resize(owner)
                pending.push(leaves + <int>origin.size())
                origin.push(gate)
                starts.push(<int>children.size())
        if not gates.size():
            break
        node = child[cursors[gates.size() - 1]]
        cursors[gates.size() - 1] += 1
    entangled = {}
    for i in range(origin.size()):
        kinds.push(kind[origin[i]])
        needs.push(need[origin[i]])
        if kinds[i] > PARALLEL:
            entangled[i] = origin[i]
    if not origin.size():
        kinds.push(SERIES)
        needs.push(0)
        children.push(pending[0])
        starts.push(1)
    return exported(kinds), exported(needs), exported(starts), exported(children), entangled


def depths(Structure tree not None):
    """How many blocks enclose each component; 0 for one that plays no part."""
    array = np.zeros(tree.leaves + tree.gates, np.intc)
    cdef int[::1] depth = array
    cdef int gate, i
    for gate in range(tree.gates - 1, -1, -1):
        for i in range(tree.start[gate], tree.start[gate + 1]):
            depth[tree.child[i]] = depth[tree.leaves + gate] + 1
    return array[:tree.leaves]
