"""`export` and `plot`: results as files and as figures. Matplotlib is loaded only when one is drawn."""

from collections.abc import Sequence
from pathlib import Path
from typing import TYPE_CHECKING, Any, Literal

from selmaint.io.files import Source, check_not_input, json_bytes, path_of, write_atomically
from selmaint.io.tables.writing import csv_bytes, workbook_bytes
from selmaint.io.work_order import with_warnings, work_order_rows
from selmaint.model.checks import ProblemError, shown
from selmaint.model.fit import Fit
from selmaint.model.problem import resolved
from selmaint.model.result import Evaluation, Plan, Result, Tradeoff
from selmaint.planning.explain import explain
from selmaint.simulation.estimates import Simulation
from selmaint.simulation.tune import Tuning

from .charts import tradeoff_chart, worth_chart
from .diagram import Diagram
from .extras import Extras
from .fits import fit_rows, parts_rows, probability_plots
from .gantt import gantt_chart, lanes_of, load_charts
from .tables import tradeoff_rows, tuning_rows
from .workbook import plan_workbook

if TYPE_CHECKING:
    from matplotlib.figure import Figure

_PICTURES = (".png", ".svg", ".pdf")
_SUFFIXES: dict[type, tuple[str, ...]] = {
    Plan: (".xlsx", ".csv", ".json", ".html", ".xml"),
    Tradeoff: (".xlsx", ".csv", ".json", *_PICTURES),
    Tuning: (".xlsx", ".csv", ".json", *_PICTURES),
    Simulation: (".json",),
    Fit: (".xlsx", ".csv", ".json", ".html", *_PICTURES),
}


def check_output(kind: type, path: Path, inputs: Sequence[str]) -> None:
    """What can be known before the work is done."""
    suffixes = next(suffixes for known, suffixes in _SUFFIXES.items() if issubclass(kind, known))
    check_not_input(path, inputs)
    if path.suffix.lower() not in suffixes:
        raise ProblemError(f"{path}: the name must end in {' or '.join(suffixes)}")
    if path.suffix.lower() in _PICTURES:
        _check_matplotlib()
    if not path.absolute().parent.is_dir():
        raise ProblemError(f"{path}: there is no folder {path.parent}")


def _check_matplotlib() -> None:
    try:
        import matplotlib  # noqa: F401
    except ImportError:
        raise ProblemError("pictures need matplotlib, which is missing; run: pip install matplotlib") from None


def export(
    result: Result | Evaluation | Tradeoff | Tuning | Simulation | Fit, path: Source, *, timeout: float | None = None
) -> None:
    """Write a work order or report page, a curve, a study or a fit, in the format that the path's suffix names.

    A page solves again to say what more time would buy and which jobs are sure; `timeout` is the seconds for that.
    """
    write(result, path_of(path), Extras(timeout))


def write(result: Any, path: Path, extras: Extras) -> None:
    if not isinstance(result, tuple(_SUFFIXES)):
        raise ProblemError(f"export takes a result, not {shown(result)}; save writes a problem")
    origin: Any = result.results[0] if isinstance(result, Tradeoff) else getattr(result, "confirmation", result)
    check_output(type(result), path, result.inputs if isinstance(result, Fit) else resolved(origin.problem).inputs)
    write_atomically(path, contents(result, path.suffix.lower(), extras))


def contents(result: Any, suffix: str, extras: Extras) -> bytes:
    if suffix == ".json":
        return json_bytes(result.to_dict())
    if suffix == ".html":
        from .page import fit_page_bytes, page_bytes

        return fit_page_bytes(result) if isinstance(result, Fit) else page_bytes(result, extras)
    if suffix == ".xml":
        from .project import project_bytes

        return project_bytes(result)
    if suffix in _PICTURES:
        from .figures import image_bytes

        return image_bytes(plot(result), suffix[1:])
    if isinstance(result, Plan):
        rows = work_order_rows(result)
        return csv_bytes(with_warnings(rows, result.problem)) if suffix == ".csv" else plan_workbook(result, extras)
    if isinstance(result, Fit):
        sheets = {
            "Components": parts_rows(result),
            "Fits": [*fit_rows(result, 12), *([text] for text in result.warnings)],
        }
    else:
        sheets = {type(result).__name__: tradeoff_rows(result) if isinstance(result, Tradeoff) else tuning_rows(result)}
    return csv_bytes(next(iter(sheets.values()))) if suffix == ".csv" else workbook_bytes(sheets)


def plot(
    result: Result | Evaluation | Tradeoff | Tuning | Fit, view: Literal["system", "crews", "worth"] | None = None
) -> "Figure":
    """A matplotlib figure, which is not shown. A plan has three views, of which the default is the system."""
    _check_matplotlib()
    from .figures import figure_of, tuning_figure

    if isinstance(result, Tuning) and view is None:
        return tuning_figure(result)
    if isinstance(result, Tradeoff) and view is None:
        return figure_of([tradeoff_chart(result)])
    if isinstance(result, Fit) and view is None:
        if not (plots := probability_plots(result)):
            raise ProblemError("no type has a fitted life, so there is nothing to plot")
        return figure_of(plots)
    if not isinstance(result, Plan) or view not in (None, "system", "crews", "worth"):
        raise ProblemError(
            f"plot takes a curve, a tuning, a fit, or a plan and the view 'system', 'crews' or 'worth'; "
            f"not {shown(result)} and {shown(view)}"
        )
    if view == "crews":
        return figure_of([gantt_chart(result, lanes_of(result)), *load_charts(result)])
    return figure_of([worth_chart(result, explain(result).worth)] if view == "worth" else Diagram(result).drawings())
