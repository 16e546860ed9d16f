"""`export` and `plot`: results as files and as figures. Matplotlib is loaded only when one is drawn."""

from pathlib import Path
from typing import TYPE_CHECKING, Any, Literal

from selmaint.io.files import Source, check_not_input, json_bytes, path_of, write_atomically
from selmaint.io.tables.writing import csv_bytes, workbook_bytes
from selmaint.io.work_order import with_warnings, work_order_rows
from selmaint.model.checks import ProblemError, shown
from selmaint.model.problem import Problem, resolved
from selmaint.model.result import Evaluation, Plan, Result, Tradeoff
from selmaint.simulation.estimates import Simulation
from selmaint.simulation.tune import Tuning

from .phrases import facts, verdict
from .tables import tradeoff_rows, tuning_rows

if TYPE_CHECKING:
    from matplotlib.figure import Figure

_PICTURES = (".png", ".svg", ".pdf")
_SUFFIXES: dict[type, tuple[str, ...]] = {
    Plan: (".xlsx", ".csv", ".json", ".html"),
    Tradeoff: (".xlsx", ".csv", ".json", *_PICTURES),
    Tuning: (".xlsx", ".csv", ".json", *_PICTURES),
    Simulation: (".json",),
}


def check_output(kind: type, path: Path, problem: Problem) -> None:
    """What can be known before the work is done."""
    suffixes = next(suffixes for known, suffixes in _SUFFIXES.items() if issubclass(kind, known))
    check_not_input(path, resolved(problem).inputs)
    if path.suffix.lower() not in suffixes:
        raise ProblemError(f"{path}: the name must end in {' or '.join(suffixes)}")
    if path.suffix.lower() in (".html", *_PICTURES):
        _check_matplotlib()
    if not path.absolute().parent.is_dir():
        raise ProblemError(f"{path}: there is no folder {path.parent}")


def _check_matplotlib() -> None:
    try:
        import matplotlib  # noqa: F401
    except ImportError:
        raise ProblemError(
            "reports and figures need matplotlib, which is missing; run: pip install matplotlib"
        ) from None


def export(result: Result | Evaluation | Tradeoff | Tuning | Simulation, path: Source) -> None:
    """Write a work order or report page, a curve or a study, in the format that the path's suffix names."""
    if not isinstance(result, tuple(_SUFFIXES)):
        raise ProblemError(f"export takes a result, not {shown(result)}; save writes a problem")
    file = path_of(path)
    origin = (
        result.results[0]
        if isinstance(result, Tradeoff)
        else result.confirmation
        if isinstance(result, Tuning)
        else result
    )
    check_output(type(result), file, origin.problem)
    write_atomically(file, _contents(result, file.suffix.lower()))


def _contents(result: Any, suffix: str) -> bytes:
    if suffix == ".json":
        return json_bytes(result.to_dict())
    if suffix == ".html":
        from .page import page_bytes

        return page_bytes(result)
    if suffix in _PICTURES:
        from .drawing import image_bytes

        return image_bytes(plot(result), suffix[1:])
    if not isinstance(result, Plan):
        rows = tradeoff_rows(result) if isinstance(result, Tradeoff) else tuning_rows(result)
        return csv_bytes(rows) if suffix == ".csv" else workbook_bytes({type(result).__name__: rows})
    if suffix == ".csv":
        return csv_bytes(with_warnings(work_order_rows(result), result.problem))
    summary = [("Summary", ""), *facts(result), ("Verdict", verdict(result))]
    summary += [("Warning", warning) for warning in result.problem.warnings]
    summary += [("Input", remark) for remark in result.problem.remarks]
    return workbook_bytes({"Work order": work_order_rows(result), "Summary": summary})


def plot(
    result: Result | Evaluation | Tradeoff | Tuning, view: Literal["system", "crews", "worth"] | None = None
) -> "Figure":
    """A matplotlib figure, which is not shown. A plan has three views, of which the default is the system."""
    _check_matplotlib()
    from . import charts
    from .diagram import Diagram

    if isinstance(result, Tradeoff | Tuning) and view is None:
        return charts.tradeoff_chart(result) if isinstance(result, Tradeoff) else charts.tuning_chart(result)
    if not isinstance(result, Plan) or view not in (None, "system", "crews", "worth"):
        raise ProblemError(
            f"plot takes a curve, a tuning, or a plan and the view 'system', 'crews' or 'worth'; "
            f"not {shown(result)} and {shown(view)}"
        )
    if view == "crews":
        return charts.crew_chart(result)
    return charts.worth_chart(result) if view == "worth" else Diagram(result).figures()[0]
