"""Which approach runs on which kind of problem, and why. No other file chooses among approaches.

Kind of problem                          Approach            Why
---------------------------------------  ------------------  -------------------------------------------------------
Trades, order, or a confidence           scheduled           Pooled hours give a bound; placing and swaps give plans
 ... and few enough parts                schedule_search     CP-SAT, or branching on conflicts, closes the gap
 ... a confidence, with one crew         length_counts       Fewer jobs of at least each length are never later
Expected cost                            expected_cost       Money adds up, and chords bound a breakdown's price
Set-ups                                  setup_search        Priced, they are a shortest path; else branch on them
Crews                                    crew_search         Pooled hours give a bound, and often a plan that packs
More than FEW_LIMITS limits that bind    lazy_limits         Most touch few parts, and frontiers grow with each limit
 ... and stages in series                priced_core         Prices leave few plans in doubt; branching or HiGHS decides
Independent blocks                       frontier_merge      A block matters only through its undominated plans
 ... under several limits, or a fine one thresholds          A blend of the limits rules out most of each frontier
A diagram at the root                    diagram_search      Its frontier is too large, but its best plan is not
 ... whose cuts are narrow               diagram_search      Level by level, few nodes are undominated
 ... or wide, under one limit            diagram_passes      Its halves and its last levels, solved, sharpen every bound
A vote among a few kinds of like parts   like_parts          Counts are far fewer than permutations
A vote or diagram whose frontier stalls  diagram_search      The same, once it is lifted into the root
A few supplies shared by many stages     scenarios           Given their states, the rest is a series
Whatever is not proven at once           local_search        A good plan prunes the others, and is the answer at worst

The approaches that suit a problem take turns of growing length, until one has a proof. Turns are counted in work,
whose unit is a nanosecond or two, so the same problem gets the same plan on any machine.
"""

import math
from functools import partial

from _selmaint.base.clock import Clock, Outgrown
from _selmaint.frontiers.block_frontiers import Frontiers
from selmaint.compiler.arrays import Flat
from selmaint.compiler.lifting import lifted
from selmaint.compiler.money import Money
from selmaint.compiler.risk import gap_between
from selmaint.compiler.tree import DIAGRAM, Tree
from selmaint.model.checks import ProblemError
from selmaint.model.expression import PARALLEL, VOTE

from .exact.best_first import exhaust
from .exact.crew_search import solve_with_crews
from .exact.diagram_search import search_diagram
from .exact.expected_cost import branch_on_parts, search_spending, solve_stages_by_cost, solve_whole_frontier
from .exact.frontier_merge import merge
from .exact.lazy_limits import add_limits_lazily, solve_with_limits
from .exact.like_parts import count_like_parts
from .exact.scenarios import search_scenarios, widest_diagram
from .exact.setup_search import branch_on_setups, solve_stages_with_setups
from .exact.thresholds import hopeful_bound, thresholds
from .heuristics.greedy import offer_quick_plan
from .heuristics.local_search import improve
from .incumbent import Incumbent
from .scheduled import solve_scheduled
from .time_sharing import Turns, patience, persist

FEW_LIMITS = 3  # with more, a frontier has too many dimensions
FEW_OPTIONS = 40  # with fewer, any number of limits is quick, and sorting them out would cost more
COARSE = 200_000  # steps in one limit, up to which plain merges are the best there is

# The first turn is about what the first approach needs where it works well, so that easy problems pay for no other.
FIRST_TURN, FIRST_DIAGRAM_TURN = 5e5, 2e6
TURN_PER_OPTION = {"one limit": 2e4, "several": 2500}  # under several, merges stall sooner
LAST_TURN_PER_OPTION, LAST_TURN = 1e5, 1e9  # for the local search, once every exact approach has given up

# Each approach's share of a turn. One that is likely to finish gets more.
STALLED_SHARE = 0.1  # the first approach, beside one that suits better
SCENARIO_SHARE = 8
HOPEFUL_SHARE = 0.5  # gives only a bound
THRESHOLD_SHARES = {"stuck on a diagram": 0.25, "with diagrams": 8, "plain": 2000}
LOCAL_SHARE, LEAST_LOCAL_SHARE, LOCAL_SHARE_AT_FULL_GAP = 0.1, 0.03, 0.7
MOST_LIFTS, TURNS_BEFORE_LIFTING = 8, 5


def auto(best: Incumbent, clock: Clock, threads: int = 1) -> None:
    unscheduled = partial(without_schedule, threads=threads)
    if best.flat.work:
        solve_scheduled(best, best.flat.work, unscheduled, clock)
    elif best.flat.crews:
        solve_with_crews(best, best.flat.crews, unscheduled, clock)
    else:
        unscheduled(best, clock)


def without_schedule(best: Incumbent, clock: Clock, threads: int) -> None:
    flat = best.flat
    shared = flat.setups is not None and len(flat.setups.row) > 0
    if flat.money:
        solve_stages_by_cost(best, flat.money, clock)
    elif shared:
        solve_stages_with_setups(best, clock)
    else:
        return within_limits(best, clock, threads)
    if best.settled:
        return
    if shared:
        branch_on_setups(best, partial(without_schedule, threads=threads), clock)
    elif flat.money:
        _least_cost(best, flat.money, clock, threads)


def _least_cost(best: Incumbent, money: Money, clock: Clock, threads: int) -> None:
    best.bound_by_ideal()
    offer_quick_plan(best)
    solve_whole_frontier(best, money, clock)
    local, parts, effort = improve(best, clock), branch_on_parts(best, money, clock), FIRST_DIAGRAM_TURN
    sums = search_spending(best, money, partial(within_limits, threads=threads), clock)
    while not best.settled and effort < patience(clock) / 10 and not best.outgrown:
        exhaust(parts, best, clock, effort / 4)
        exhaust(sums, best, clock, 8 * effort)
        if not best.settled:
            _take_turn(local, effort, best, clock)
        clock.allowance, effort = math.inf, 2 * effort


def within_limits(best: Incumbent, clock: Clock, threads: int) -> None:
    """Any problem whose only rules are limits on sums."""
    flat = best.flat
    if len(flat.limit) == 1 or (flat.limit.size and len(flat.hazard) < FEW_OPTIONS):
        return portfolio(best, clock, threads)
    binding, inner = flat.binding(), partial(portfolio, threads=threads)
    if len(binding) == len(flat.limit) <= FEW_LIMITS and binding:
        return inner(best, clock)
    if len(binding) <= FEW_LIMITS:
        return solve_with_limits(best, binding, inner, clock)
    return add_limits_lazily(best, binding, FEW_LIMITS, inner, clock)


def portfolio(best: Incumbent, clock: Clock, threads: int) -> None:
    flat = best.flat
    frontiers = Frontiers(flat.tree.kernel, flat.options, clock)
    entangled = flat.tree.root_kind == DIAGRAM
    first = search_diagram(best, frontiers, flat.tree, clock, threads) if entangled else merge(best, frontiers, clock)
    plain = len(flat.limit) == 1 and flat.limit[0] <= COARSE and not flat.tree.diagrams
    per_option = TURN_PER_OPTION["several" if len(flat.limit) > 1 else "one limit"]
    effort = FIRST_DIAGRAM_TURN if entangled else FIRST_TURN + per_option * len(flat.hazard)
    shares: dict[Turns[None], float] = {}
    try:
        going = _take_turn(first, math.inf if plain else effort, best, clock)
        if best.settled:
            return
        best.bound_by_ideal()
        if flat.tree.root_kind == VOTE and frontiers.gate == len(flat.tree.kind) - 1:
            clock.allowance = math.inf
            count_like_parts(best, Frontiers(flat.tree.kernel, flat.options, clock), clock)
        shares = _others(best, frontiers, clock, threads)
        if going:
            shares[first] = STALLED_SHARE if shares and not _stuck_on_diagram(flat.tree, frontiers) else 1
        if (gate := widest_diagram(flat.tree)) is not None:
            shares = {search_scenarios(best, gate, clock): SCENARIO_SHARE, **shares}
        local, first_round = improve(best, clock), True
        while shares and not best.settled:
            # The wider the gap, the less likely a proof, and the more a good plan matters.
            need = LEAST_LOCAL_SHARE + LOCAL_SHARE_AT_FULL_GAP * gap_between(best.risk, best.bound) ** 3
            if flat.tree.diagrams or not first_round:
                _take_turn(local, effort * (need if flat.tree.diagrams else LOCAL_SHARE), best, clock)
            for approach, share in list(shares.items()):
                if not best.settled and not _take_turn(approach, share * effort, best, clock):
                    del shares[approach]
            effort, first_round = 2 * effort, False
        if not best.settled:
            _take_turn(local, min(LAST_TURN_PER_OPTION * len(flat.hazard), LAST_TURN), best, clock)
    finally:
        clock.allowance = math.inf
        for approach in (first, *shares):
            approach.close()


def _take_turn(approach: Turns[None], work: float, best: Incumbent, clock: Clock) -> bool:
    """Returns whether the approach has more to do."""
    clock.allowance = clock.work + work
    try:
        next(approach)
    except StopIteration:
        return False
    except Outgrown:
        best.count(0, outgrown=True)
        return False
    return True


def _stuck_on_diagram(tree: Tree, frontiers: Frontiers) -> bool:
    return frontiers.gate >= 0 and tree.kind[frontiers.gate] > PARALLEL


def _others(best: Incumbent, frontiers: Frontiers, clock: Clock, threads: int) -> dict[Turns[None], float]:
    """The approaches to add once the first has not finished at once, each with its share of the work."""
    flat: Flat = best.flat
    tree = flat.tree
    if tree.root_kind == DIAGRAM and frontiers.gate == len(tree.kind) - 1:
        return {}
    shares: dict[Turns[None], float] = {}
    stuck = _stuck_on_diagram(tree, frontiers)
    if tree.diagrams:
        shares[hopeful_bound(best, clock)] = HOPEFUL_SHARE
        shares[_search_lifted(best, frontiers, clock, threads)] = 1
    if len(flat.limit) > 1 or flat.limit[0] > COARSE:
        kind = "stuck on a diagram" if stuck else "with diagrams" if tree.diagrams else "plain"
        shares[thresholds(best, clock, threads)] = THRESHOLD_SHARES[kind]
    return shares


def _search_lifted(best: Incumbent, frontiers: Frontiers, clock: Clock, threads: int) -> Turns[None]:
    """Lift into the root each vote or diagram whose frontier does not come in time, and search that."""
    tree = best.flat.tree
    if not _stuck_on_diagram(tree, frontiers):
        return
    for _ in range(MOST_LIFTS):
        gate = frontiers.gate
        try:
            tree = yield from persist(clock, lambda: lifted(tree, gate, clock))  # noqa: B023
        except ProblemError:
            return
        frontiers = Frontiers(tree.kernel, best.flat.options, clock)
        search = search_diagram(best, frontiers, tree, clock, threads)
        for turns, _ in enumerate(search):
            yield
            if (
                turns >= TURNS_BEFORE_LIFTING
                and frontiers.gate < len(tree.kind) - 1
                and _stuck_on_diagram(tree, frontiers)
            ):
                break
        else:
            return
