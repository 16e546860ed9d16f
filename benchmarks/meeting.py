"""How soon the meeting's page shows a change, in Chromium; and how long a report and a simulated cycle take."""

import shutil
import signal
import subprocess
import sys
import time
from statistics import median

from playwright.sync_api import sync_playwright

import selmaint

from .cases import build
from .output import duration, path_for, write_table

# From the event to the frame after the summary has changed.
CHANGE = """value => new Promise(done => {
    const field = document.getElementById("set-break"), started = performance.now();
    const shown = () => requestAnimationFrame(() => setTimeout(() => done((performance.now() - started) / 1000)));
    new MutationObserver((_, self) => { self.disconnect(); shown(); }).observe(document.getElementById("summary"),
    {childList: true}); field.value = value;
    field.dispatchEvent(new Event("change", {bubbles: true}));
})"""


def delays(source: str, breaks: range) -> list[float]:
    command = [sys.executable, "-m", "selmaint", "serve", source, "--no-browser"]
    with subprocess.Popen(command, stdout=subprocess.PIPE, text=True) as server, sync_playwright() as playwright:
        try:
            assert server.stdout
            page = playwright.chromium.launch(executable_path=shutil.which("chromium")).new_page()
            page.goto(server.stdout.readline().strip())
            found = []
            for hours in breaks:
                page.wait_for_selector("body[data-busy=false] #reliability")
                found.append(page.evaluate(CHANGE, str(hours)))
            return found
        finally:
            server.send_signal(signal.SIGINT)


if __name__ == "__main__":
    rows = []
    selmaint.save(selmaint.load(build("budget-1000-1")), large := path_for("budget-1000-1.json"))
    for title, source, breaks in (
        ("waterworks", "waterworks", range(13, 23)),
        (large.stem, str(large), range(700, 800, 20)),
    ):
        found = delays(source, breaks)
        rows.append([f"A change on the page, {title}", f"{duration(median(found))}; at most {duration(max(found))}"])
    for case in ("budget-1000-1", "shutdown-1000-1"):
        plan = selmaint.solve(selmaint.load(build(case)), timeout=2)
        started = time.perf_counter()
        selmaint.export(plan, path_for("report.html"))
        rows.append([f"The HTML report, {case}", duration(time.perf_counter() - started)])
    for case in ("crews-24-1", "crews-100-1"):
        problem, started = selmaint.load(build(case), units={"age": "day", "time": "hour"}), time.perf_counter()
        selmaint.simulate(problem, cycles=100, runs=5, workers=1)
        rows.append([f"A simulated cycle, {case}", duration((time.perf_counter() - started) / 500)])
    write_table("meeting.md", ["What", "Time"], rows)
