"""Coverage-guided fuzzing of the parsers: python -m tests.fuzz KIND -max_total_time=SECONDS

KIND is expression, json, csv, xml, or a workbook: xlsx, ods, xls or html.
Anything but a result or a ProblemError is a find.
"""

import io
import json
import sys
import tempfile
import zipfile
from contextlib import suppress
from pathlib import Path

import atheris

with atheris.instrument_imports(include=["selmaint"]):
    import selmaint
    from selmaint.examples import TABLE

from .io.tables import test_sources as workbooks
from .io.test_open_psa import POWER, A, B, C, house, tree
from .oracle import Case

# In an archive, the sheet is what is changed: a changed archive would only fail its checksum.
PARTS = {"xlsx": "xl/worksheets/sheet1.xml", "ods": "content.xml"}


def seeds(kind, folder):
    if kind == "expression":
        return [b'a * (b + "c d") + atleast(2, a, b * a, "c d")']
    if kind == "json":
        return [json.dumps(Case(seed, "network", 2, seed % 3, decided=True, most=3).data).encode() for seed in range(9)]
    if kind in PARTS:
        return [zipfile.ZipFile(io.BytesIO(getattr(workbooks, kind)())).read(PARTS[kind])]
    if kind in ("xls", "html"):
        return [workbooks.xls()] if kind == "xls" else [workbooks.html(), workbooks.xml()]
    if kind == "csv":
        tables = [path.read_bytes() for path in sorted(Path(workbooks.__file__).parent.glob("planners/*.csv"))]
        lines = TABLE.read_bytes().splitlines(keepends=True)[:4]
        return [b"".join(lines), b"Tag;MTBF (h);Up;Repair time;Repair cost\na;1.200,5;no;1:30;$4\n", *tables]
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

        archive = getattr(workbooks, kind)() if kind in PARTS else None

        def attempt(data):
            with suppress(selmaint.ProblemError):
                if kind == "expression":
                    problem = selmaint.Problem(parts, data.decode(errors="replace"))
                else:
                    path.write_bytes(workbooks.rewritten(archive, lambda _: data, PARTS[kind]) if archive else data)
                    problem = selmaint.load(path, mission=40)
                json.dumps(selmaint.solve(problem, timeout=0.2).to_dict(), allow_nan=False)

        atheris.Setup([sys.argv[0], str(corpus), "-timeout=10", *flags], attempt)
        atheris.Fuzz()


if __name__ == "__main__":
    main(*sys.argv[1:])
