"""Regenerates the paper's Tables 3 and 4 and Figures 7 and 8, beside the published values."""

import argparse

from matplotlib.figure import Figure

import selmaint

from .output import duration, path_for, write_table
from .published import OPTIMA, SYSTEMS, TABLE_3, TABLE_4


def run(system: str, method: str) -> selmaint.Result:
    """The quickest of up to five solves."""
    results: list[selmaint.Result] = []
    while len(results) < 5 and sum(result.seconds for result in results) < 1:
        results.append(selmaint.solve(selmaint.example(f"paper-{system}"), method))
    return min(results, key=lambda result: result.seconds)


def title(system: str) -> str:
    return system.replace("s", r"\*").replace("p", "+")


def table_3(enumerated: int) -> None:
    rows = []
    for system in SYSTEMS:
        best = run(system, "auto")
        row = [title(system), f"{best.reliability:.4f} ({OPTIMA[system]:.3f})", duration(best.seconds)]
        for method, published in TABLE_3.items():
            ours = "-"
            if method != "enumeration" or len(best.problem.components) <= enumerated:
                result = run(system, method)
                if result.status != "optimal" or abs(result.reliability - best.reliability) > 1e-12:
                    raise SystemExit(f"{method} disagrees on {system}")
                ours = duration(result.seconds)
            row.append(f"{ours} ({f'{published[system]:,g} s' if system in published else '-'})")
        rows.append(row)
    write_table("table-3.md", ["System", "Optimum (paper)", "auto", *(f"{m} (paper)" for m in TABLE_3)], rows)


def table_4() -> None:
    rows = []
    for system in TABLE_4["tabu"]:
        row, optimum = [title(system)], run(system, "auto").reliability
        for method, published in TABLE_4.items():
            result, (reliability, seconds) = run(system, method), published[system]
            row += [f"{result.reliability:.4f} ({reliability:.3f})", f"{abs(1 - result.reliability / optimum):.2%}"]
            row.append(f"{duration(result.seconds)} ({seconds:g} s)")
        rows.append(row)
    header = [name for method in TABLE_4 for name in (f"{method} (paper)", "Below the optimum", "Time (paper)")]
    write_table("table-4.md", ["System", *header], rows)


def figures(step: int) -> None:
    """The paper's text gives numbers for only the breaks of 4 and 42 hours; those are marked."""
    problem, breaks = selmaint.example("paper-28s"), range(0, 121, step)

    def curve(method: str) -> list[float]:
        return [selmaint.solve(problem.replace(limits={"time": hours}), method).reliability for hours in breaks]

    exact = curve("dfbb")
    for number, method, quoted in ((7, "tabu", {}), (8, "construction", {4: 0.0})):
        figure = Figure(figsize=(7, 3.6), layout="constrained")
        axes = figure.add_subplot(xlabel="Break (hours)", ylabel="Reliability", title=f"Figure {number}: system 28*")
        axes.plot(breaks, exact, label="dfbb")
        axes.plot(breaks, curve(method), ".--", label=method)
        published = [(4, 0.42), (42, OPTIMA["28s"]), (42, TABLE_4[method]["28s"][0]), *quoted.items()]
        axes.scatter(*zip(*published), s=70, facecolors="none", edgecolors="black", label="published", zorder=3)
        axes.legend()
        figure.savefig(path_for(f"figure-{number}.png"), dpi=110)


if __name__ == "__main__":
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--quick", action="store_true", help="enumerate up to 16 components, not 20")
    quick = parser.parse_args().quick
    table_3(16 if quick else 20)
    table_4()
    figures(4 if quick else 2)
