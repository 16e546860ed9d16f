"""Results go to standard output and to files; progress and remarks go to standard error."""

import json
import signal
import sys
import threading
import time
from collections.abc import Callable, Iterator, Sequence
from contextlib import ExitStack, contextmanager
from pathlib import Path
from typing import Any

import click

from selmaint.model.problem import Problem, resolved
from selmaint.report.export import check_output, write
from selmaint.report.extras import Extras
from selmaint.report.phrases import sureness
from selmaint.report.terminal import printable

QUIET_SECONDS = 0.5  # work that ends sooner shows no progress


def tell(text: str) -> None:
    click.echo("\n".join(map(printable, text.split("\n"))), err=True)


def check_outputs(kind: type, outputs: Sequence[Path], problem: Problem) -> None:
    for path in outputs:
        check_output(kind, path, resolved(problem).inputs)


def deliver(
    result: Any, text: Callable[[Any], str], as_json: bool, outputs: Sequence[Path], extras: Extras | None = None
) -> None:
    """Print first, so that a file that cannot be written loses nothing. Write even if nobody reads what is printed."""
    sure = extras.sensitivity(result) if extras else None
    try:
        if as_json:
            click.echo(
                json.dumps(result.to_dict() | ({"sensitivity": sure.to_dict()} if sure else {}), allow_nan=False)
            )
        else:
            click.echo(text(result) + (f"\n{printable(sureness(sure))}" if sure else ""))
    finally:
        for path in outputs:
            write(result, path, extras or Extras())
            tell(f"Wrote {path}")


@contextmanager
def progress_bar(title: str) -> Iterator[Callable[..., None]]:
    """Gives `show(share done or None, text)`, which draws only on a terminal."""
    started, bars = time.monotonic(), list[Any]()
    with ExitStack() as stack:

        def show(share: float | None, text: str = "") -> None:
            if not sys.stderr.isatty() or time.monotonic() < started + QUIET_SECONDS:
                return
            if not bars:
                from rich import console, progress

                columns = (
                    progress.TextColumn("{task.description}", markup=False),
                    progress.BarColumn(20),
                    progress.TaskProgressColumn(),
                )
                bars.append(
                    stack.enter_context(
                        progress.Progress(*columns, console=console.Console(stderr=True), transient=True)
                    )
                )
                bars[0].add_task(title, total=None if share is None else 1)
            bars[0].update(
                bars[0].task_ids[0], completed=share, description=f"{title} {time.monotonic() - started:.0f} s {text}"
            )

        yield show


@contextmanager
def interruption() -> Iterator[threading.Event]:
    """The first Ctrl-C only sets the event. A second one ends the program."""
    pressed = threading.Event()

    def note(*_: object) -> None:
        if pressed.is_set():
            raise KeyboardInterrupt
        pressed.set()

    before = signal.signal(signal.SIGINT, note)
    try:
        yield pressed
    finally:
        signal.signal(signal.SIGINT, before)
