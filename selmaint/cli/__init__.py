"""The `selmaint` command."""

import io
import os
import sys
from collections.abc import Sequence

import click

from selmaint import __version__
from selmaint.engines.threads import engines_linger
from selmaint.model.checks import ProblemError

from .console import tell
from .examples import example
from .planning import evaluate, fleet, replan, solve, tradeoff
from .reading import check, fit
from .serving import serve
from .studies import simulate, tune


@click.group(
    commands=[solve, serve, check, fit, evaluate, replan, tradeoff, simulate, tune, fleet, example],
    context_settings={"help_option_names": ["-h", "--help"]},
)
@click.version_option(__version__, prog_name="selmaint")
def selmaint() -> None:
    """Choose the repairs that fit the break and make the next mission most reliable.

    FILE is a problem file (JSON, TOML), a component table (CSV, TSV, xlsx, xls, ods), a fault tree (XML), or
    the name of an example. Try: selmaint solve paper-28s
    """


def run() -> None:
    """The program. It does not wait for an engine that was told to stop and has yet to hear it."""
    code = main()
    if engines_linger():
        sys.stdout.flush()
        sys.stderr.flush()
        os._exit(code)
    sys.exit(code)


def main(arguments: Sequence[str] | None = None) -> int:
    """Returns 0 with a plan, 1 when there is none, 2 on bad input, and 130 if interrupted with nothing to show."""
    if isinstance(sys.stdout, io.TextIOWrapper):
        sys.stdout.reconfigure(errors="backslashreplace")
    try:
        # Click would expand the * in --structure a*b as a wildcard on Windows.
        return selmaint.main(arguments, "selmaint", standalone_mode=False, windows_expand_args=False) or 0
    except click.ClickException as error:
        error.show()
    except ProblemError as error:
        tell(f"Error: {error}")
    except MemoryError:
        tell("Error: the machine ran out of memory; a lower --memory makes a solve stop in time with its best plan")
    except click.Abort:
        tell("Interrupted.")
        return 130
    return 2
