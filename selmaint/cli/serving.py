"""The command that opens the page for a planning meeting."""

from pathlib import Path
from typing import Any

import click

from selmaint.examples import NAMES
from selmaint.model.checks import ProblemError

from .options import arguments_from, problem_flags


@click.command()
@click.argument("file", nargs=-1)
@click.option(
    "--port", type=click.IntRange(0, 65535), default=0, help="The port on this machine.  [default: 0, a free one]"
)
@click.option("--no-browser", is_flag=True, help="Only print the address.")
@problem_flags
def serve(file: list[str], port: int, no_browser: bool, **flags: Any) -> None:
    """Open a page on this machine that answers "what if" at once."""
    try:
        from selmaint.web.server import serve_meeting
    except ModuleNotFoundError as error:
        if (error.name or "").partition(".")[0] not in ("starlette", "uvicorn"):
            raise
        raise ProblemError('serve needs the extra selmaint[web]; in a clone, run: pip install ".[web]"') from None
    from selmaint.web.inputs import Decision, Inputs, example_inputs
    from selmaint.web.meeting import Meeting

    arguments, required, forbidden = arguments_from(flags)
    arguments = {key: value for key, value in arguments.items() if value not in (None, {}, False)}
    decisions = {name: Decision(required.get(name), name in forbidden) for name in {*required, *forbidden}}
    meeting = Meeting()
    if len(file) == 1 and file[0] in NAMES and not Path(file[0]).exists():
        meeting.begin(example_inputs(file[0]).with_arguments(arguments)._replace(decisions=decisions))
    elif file:
        meeting.begin(Inputs(Path(file[0]).name, list(file), arguments, decisions=decisions))
    elif arguments or decisions:
        raise ProblemError("those flags describe a FILE, and there is none")
    serve_meeting(meeting, port, click.echo, open_browser=not no_browser)
