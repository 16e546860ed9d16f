"""One meeting's state, and the solve that runs behind it. A new change ends the old solve."""

import threading
from collections.abc import Callable, Mapping
from contextlib import suppress
from dataclasses import dataclass, replace
from typing import Any

import selmaint
from selmaint import Problem, ProblemError, Result, Tradeoff
from selmaint.io.load import Reading

from .inputs import Decision, Inputs

# Each solve starts afresh with longer, so that a hard problem shows a plan at once and better ones as they come.
TIMEOUTS = 0.4, 2, 10, 60
CURVE_SECONDS, CURVE_POINTS = 1.5, 40
WHY_SECONDS = 2
MOMENT = 0.12  # seconds: a plan that comes this soon is shown in one go, and has that long to itself before the curve


@dataclass(frozen=True)
class State:
    """All that the page shows. `pending` is a file that could not be read, which corrections may yet mend."""

    revision: int = 0
    inputs: Inputs | None = None
    reading: Reading | None = None
    pending: Inputs | None = None
    error: str = ""
    plan: Result | None = None
    stale: bool = False  # the plan is from before the last change
    busy: bool = False
    curve: Tradeoff | None = None
    pinned: Result | None = None
    why: tuple[str, Result | str] | None = (
        None  # a part, and the best plan with a job forced on it or why there is none
    )
    search: str = ""


class Meeting:
    def __init__(self) -> None:
        self.state, self.changed, self.editing = State(), threading.Condition(), threading.RLock()
        self.cancelled = threading.Event()  # that of the newest solve
        self.solved: tuple[Inputs, Reading] | None = None  # what the plan shown belongs to

    def _update(self, unless: threading.Event | None = None, **changes: Any) -> None:
        with self.changed:
            if not (unless and unless.is_set()):
                self.state = replace(self.state, revision=self.state.revision + 1, **changes)
                self.changed.notify_all()

    def after(self, revision: int, seconds: float) -> State:
        """Waits that long for a later one."""
        with self.changed:
            self.changed.wait_for(lambda: self.state.revision > revision, seconds)
            self.changed.wait_for(lambda: not self.state.stale, MOMENT)
            return self.state

    def close(self) -> None:
        self.cancelled.set()
        self._update(busy=False)

    def refuse(self, message: str) -> None:
        self._update(error=message)

    def begin(self, inputs: Inputs) -> None:
        """With another file. A table that names no mission takes that of the file before, and its break."""
        with self.editing:
            before = self.state.reading
            if not self._take(inputs, pinned=None, search="") and "--mission" in self.state.error and before:
                problem = before.problem
                kept = {"mission": problem.mission, "break": problem.limits.get("time")}
                units = {"mission": problem.units.get("age", ""), "break": problem.units.get("time", "")}
                for named in (units, {}):
                    settings = {key: f"{value:g} {named.get(key, '')}".strip() for key, value in kept.items() if value}
                    if self._take(inputs.with_settings(settings), pinned=None, search=""):
                        return
                self._take(inputs)

    def correct(self, arguments: Mapping[str, Any]) -> None:
        """How the file is read."""
        with self.editing:
            self._take((self.state.pending or self._inputs()).with_arguments(arguments))

    def go_back(self) -> None:
        self._update(pending=None, error="")

    def set(self, settings: Mapping[str, str]) -> None:
        with self.editing:
            pending = self.state.pending
            if pending and (self._take(pending.with_settings(settings)) or not self.state.inputs):
                return
            self._take(self._inputs().with_settings(settings), keep=False)

    def decide(self, name: str, **changes: Any) -> None:
        with self.editing:
            inputs = self._inputs()
            decision = inputs.decisions.get(name, Decision(overrides=False))._replace(**changes)
            self._take(inputs._replace(decisions={**inputs.decisions, name: decision}), keep=False)

    def pin(self, pinned: bool) -> None:
        self._update(pinned=self.state.plan if pinned else None)

    def find(self, text: str) -> None:
        self._update(search=text)

    def plan(self) -> Result:
        if not (plan := self.state.plan):
            raise ProblemError("there is no plan yet")
        return plan

    def why_not(self, name: str) -> None:
        """Force the best job on a part that the plan leaves alone."""
        plan, cancelled = self.plan(), self.cancelled
        action = next((job.action for job, _ in selmaint.explain(plan).left_out if job.component == name), None)
        answer: Result | str = "No job on it would make the mission any more reliable, with the rest as planned."
        if action:
            parts = [replace(p, require=action, forbid=False) if p.name == name else p for p in plan.problem.components]
            try:
                forced = plan.problem.replace(components=parts)
                answer = selmaint.solve(forced, timeout=WHY_SECONDS, progress=lambda *_: cancelled.is_set())
            except ProblemError as error:
                answer = f"It cannot be forced: {error}."
        self._update(cancelled, why=(name, answer))

    def _inputs(self) -> Inputs:
        if not self.state.inputs:
            raise ProblemError("open a file or an example first")
        return self.state.inputs

    def _take(self, inputs: Inputs, keep: bool = True, **changes: Any) -> bool:
        """Returns whether they could be read. If not, they are pending with `keep`, and the last good plan stays."""
        try:
            reading = inputs.reading()
        except ProblemError as error:
            self._update(error=str(error), pending=inputs if keep else None)
            return False
        with self.changed:
            self.cancelled.set()
            self.cancelled = threading.Event()
            self._update(inputs=inputs, reading=reading, pending=None, error="", stale=True, busy=True, **changes)
        threading.Thread(target=self._solve, args=(inputs, reading, self.cancelled)).start()
        return True

    def _solve(self, inputs: Inputs, reading: Reading, cancelled: threading.Event) -> None:
        problem, best = reading.problem, None

        def stop(*_: float) -> bool:
            return cancelled.is_set()

        try:
            for timeout in TIMEOUTS:
                try:
                    plan = selmaint.solve(problem, timeout=timeout, progress=stop)
                except ProblemError as error:
                    if timeout < TIMEOUTS[-1] and ("the timeout" in str(error) or "found in time" in str(error)):
                        continue
                    raise
                first, best = best is None, plan if best is None or _rank(plan) <= _rank(best) else best
                with self.changed:
                    self.solved = self.solved if cancelled.is_set() else (inputs, reading)
                    self._update(cancelled, plan=best, stale=False, **({"why": None, "curve": None} if first else {}))
                if first and not cancelled.wait(MOMENT):
                    self._update(cancelled, curve=_curve(problem, best, stop))
                if plan.stopped != "timeout" or cancelled.is_set():
                    break
        except ProblemError as error:
            before: dict[str, Any] = dict(zip(("inputs", "reading"), self.solved or (inputs, reading)))
            self._update(cancelled, error=str(error), **before)
        except KeyboardInterrupt:  # cancelled before there was any plan
            pass
        finally:
            self._update(cancelled, busy=False, stale=False)


def _rank(plan: Result) -> tuple[bool, float]:
    aim, missed = plan.problem.minimize, plan.status in ("infeasible", "unknown")
    return missed, -plan.log_reliability if missed or not aim else (plan.finish or 0) if aim == "time" else plan.used[
        aim
    ]


def _curve(problem: Problem, plan: Result, stop: Callable[..., bool]) -> Tradeoff | None:
    if "time" in plan.used and (usual := problem.limits.get("time") or plan.finish):
        with suppress(ProblemError):
            return selmaint.tradeoff(problem, stop=2 * usual, points=CURVE_POINTS, timeout=CURVE_SECONDS, progress=stop)
    return None
