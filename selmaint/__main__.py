from selmaint.cli import run

run()
