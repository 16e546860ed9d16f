"""Shares jobs among crews, quickly and without proof. Lengths are in steps; 0 is no job."""

import heapq
from bisect import bisect_left, insort

import numpy as np

from selmaint.compiler.arrays import Crews
from selmaint.model.arrays import Floats, Ints


def quick_packing(lengths: Floats, crews: Crews) -> Ints | None:
    """Each job's crew, or None if no way was found."""
    jobs = np.argsort(-lengths, kind="stable")[: np.count_nonzero(lengths)].tolist()
    for attempt in (_evenly, best_fit, _fullest):
        crew = attempt(lengths, jobs, crews)
        if (crew >= 0).all():
            return crew
    return None


def _unplaced(lengths: Floats) -> Ints:
    return -(lengths > 0).astype(np.intc)


def _evenly(lengths: Floats, jobs: list[int], crews: Crews) -> Ints:
    """Each job to the crew with the least work: the fairest share, where it fits."""
    crew = _unplaced(lengths)
    loads = [(0.0, number) for number in range(min(crews.number, len(jobs)))]
    for job, length in zip(jobs, lengths[jobs].tolist()):
        load, number = loads[0]
        if load + length > crews.span:
            break
        crew[job] = number
        heapq.heapreplace(loads, (load + length, number))
    return crew


def best_fit(lengths: Floats, jobs: list[int], crews: Crews) -> Ints:
    """Each job in turn to the fullest crew that has room for it, or else to crew -1."""
    crew = _unplaced(lengths)
    rooms = [(crews.span, number) for number in range(min(crews.number, len(jobs)))]
    for job, length in zip(jobs, lengths[jobs].tolist()):
        place = bisect_left(rooms, (length, 0))
        if place < len(rooms):
            room, number = rooms.pop(place)
            crew[job] = number
            insort(rooms, (room - length, number))
    return crew


def _fullest(lengths: Floats, jobs: list[int], crews: Crews) -> Ints:
    """Each crew in turn takes the longest job left, and those that fill its break most exactly."""
    crew = _unplaced(lengths)
    if min(crews.number, len(jobs)) * len(jobs) * (crews.span + 2000) > 4e8:
        return crew
    size = [int(length) for length in lengths.tolist()]
    for number in range(min(crews.number, len(jobs))):
        if not jobs or size[jobs[0]] > crews.span:
            break
        crew[jobs[0]], room = number, int(crews.span) - size[jobs[0]]
        sums, within = [1], (2 << room) - 1  # bit s of sums[i]: the next i jobs can add up to s
        for job in jobs[1:]:
            sums.append((sums[-1] | sums[-1] << size[job]) & within)
            if sums[-1] >> room:
                break
        total = sums[-1].bit_length() - 1
        for i in range(len(sums) - 1, 0, -1):
            if not sums[i - 1] >> total & 1:
                crew[jobs[i]], total = number, total - size[jobs[i]]
        jobs = [job for job in jobs if crew[job] < 0]
    return crew
