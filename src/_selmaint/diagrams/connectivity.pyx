"""The decision diagram of "the source reaches the target", built by sweeping the links in order.

Only the nodes in play, those with links both behind and ahead, are remembered. A state says which
of them reach which, as one bit mask for each.
"""

from libc.string cimport memcmp, memcpy

from _selmaint.diagrams.decision_diagram cimport Diagrams, scramble
from _selmaint.base.support cimport Buffer
from _selmaint.base.clock cimport tick

from _selmaint.diagrams.decision_diagram import Full

ctypedef unsigned long long Mask

cdef enum:
    SOURCE = 0  # the place of the row of what the source reaches
    TARGET = 1  # the bit of "reaches the target"

MOST_IN_PLAY = 62


cdef inline void join(Mask* reach, int places, int a, int b) noexcept nogil:
    """Add the arc from place a to place b."""
    cdef Mask gained = reach[b] | (<Mask>1 << b)
    cdef int x
    if a == b or reach[SOURCE] >> b & 1:
        return
    if reach[SOURCE] >> a & 1:
        reach[SOURCE] |= gained
        return
    for x in range(2, places):
        if x == a or reach[x] >> a & 1:
            reach[x] |= gained


cdef inline int settle(Mask* reach, int places, Mask leaving, bint ends_seen) noexcept nogil:
    """Forget what no longer matters. Returns 1 if connected, 0 if it never can be, else 2."""
    cdef Mask reached = reach[SOURCE], target = <Mask>1 << TARGET
    cdef bint open_end = False
    cdef int x
    if reached & target:
        return 1
    for x in range(2, places):
        if (reached | leaving) >> x & 1:
            reach[x] = 0
        elif reach[x] & target:
            reach[x], open_end = target, True
        else:
            reach[x] &= ~(reached | leaving | <Mask>1 << x)
    reach[SOURCE] &= ~leaving
    return 2 if reach[SOURCE] and (open_end or not ends_seen) else 0


def connectivity(Diagrams store not None, const int[:, ::1] links not None, const Mask[::1] leaving not None,
                 int places, int target_link, int target_place):
    """Each link is (can it fail, tail, head, tail, head): two arcs between places, from 2 up.

    The source starts at place 2; the target enters at `target_place` with link `target_link`.
    `leaving[i]` has the places that are free again after link i. Level i of the result is link i.
    """
    cdef Buffer[Mask] states, grown, state
    cdef Buffer[int] table, first, outcomes, nodes, below
    cdef int link, i, side, count = 1, found, x, outcome
    cdef size_t at, mask, row = places * sizeof(Mask)
    cdef Mask key
    states.fill(places, 0)
    states[SOURCE] = 1 << 2
    state.resize(places)
    with nogil:
        for link in range(links.shape[0]):
            first.push(<int>outcomes.size())
            # A state takes several times the memory and time of a node.
            if outcomes.size() + <Py_ssize_t>count * places > store.limit:
                with gil:
                    raise Full
            mask, found = 15, 0
            while mask < 4 * <size_t>count:
                mask = 2 * mask + 1
            table.fill(mask + 1, -1)
            grown.resize(2 * <size_t>count * places)
            for i in range(count):
                tick(store.clock, 60 + 10 * places)
                for side in range(2):
                    memcpy(state.at(0), states.at(<size_t>i * places), row)
                    if link == target_link:
                        state[target_place] = 1 << TARGET
                    if side or not links[link, 0]:
                        join(state.at(0), places, links[link, 1], links[link, 2])
                        join(state.at(0), places, links[link, 3], links[link, 4])
                    outcome = settle(state.at(0), places, leaving[link], link >= target_link)
                    if outcome == 2:
                        key = 0
                        for x in range(places):
                            key = scramble(key, state[x])
                        at = key & mask
                        while table[at] >= 0 and memcmp(grown.at(<size_t>table[at] * places), state.at(0), row):
                            at = (at + 1) & mask
                        if table[at] < 0:
                            table[at] = found
                            memcpy(grown.at(<size_t>found * places), state.at(0), row)
                            found += 1
                        outcome += table[at]
                    outcomes.push(outcome)
            states.swap(grown)
            count = found
        first.push(<int>outcomes.size())
        below.fill(2 + count, 0)
        below[1] = 1
        for link in range(links.shape[0] - 1, -1, -1):
            nodes.fill(2, 0)
            nodes[1] = 1
            for i in range(first[link], first[link + 1], 2):
                nodes.push(store.node(link, below[outcomes[i]], below[outcomes[i + 1]]))
                tick(store.clock, 50)
            nodes.swap(below)
    return below[2]
