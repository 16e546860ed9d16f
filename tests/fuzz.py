"""Coverage-guided fuzzing of the parsers: python -m tests.fuzz KIND -max_total_time=SECONDS

KIND is expression, json, csv or xml. Anything but a result or a ProblemError is a find.
"""

import json
import sys
import tempfile
from contextlib import suppress
from pathlib import Path

import atheris

with atheris.instrument_imports(include=["selmaint"]):
    import selmaint
    from selmaint.examples import TABLE

from .oracle import Case
from .test_fault_trees import POWER, A, B, C, house, tree


def seeds(kind, folder):
    if kind == "expression":
        return [b'a * (b + "c d") + atleast(2, a, b * a, "c d")']
    if kind == "json":
        return [json.dumps(Case(seed, "network", 2, seed % 3, decided=True, most=3).data).encode() for seed in range(9)]
    if kind == "csv":
        lines = TABLE.read_bytes().splitlines(keepends=True)[:4]
        return [b"".join(lines), b"Tag;MTBF (h);Up;Repair time;Repair cost\na;1.200,5;no;1:30;$4\n"]
    formula = f'<or><atleast min="2">{A}{B}{C}</atleast><and>{POWER}<house-event name="h"/><gate name="g"/></and></or>'
    return [tree(folder, formula, house("true") + f'<define-gate name="g"><or>{A}{B}</or></define-gate>').read_bytes()]


def main(kind, *flags):
    with tempfile.TemporaryDirectory() as name:
        folder = Path(name)
        path, corpus = folder / f"input.{kind}", folder / "corpus"
        corpus.mkdir()
        for number, seed in enumerate(seeds(kind, folder)):
            (corpus / str(number)).write_bytes(seed)
        parts = [selmaint.Component(name, reliability=0.9) for name in ("a", "b", "c d")]

        def attempt(data):
            with suppress(selmaint.ProblemError):
                if kind == "expression":
                    problem = selmaint.Problem(parts, data.decode(errors="replace"))
                else:
                    path.write_bytes(data)
                    problem = selmaint.load(path, mission=40)
                json.dumps(selmaint.solve(problem, timeout=0.2).to_dict(), allow_nan=False)

        atheris.Setup([sys.argv[0], str(corpus), "-timeout=10", *flags], attempt)
        atheris.Fuzz()


if __name__ == "__main__":
    main(*sys.argv[1:])
