"""Times the reading of large tables and logs, and the refusal of one that is too long."""

import argparse
import csv
import datetime
import random
import subprocess
import sys
import tempfile
import time
from collections.abc import Iterator
from pathlib import Path
from typing import Any

import xlsxwriter

import selmaint

from .output import duration, write_table

HEADER = ["Tag", "Description", "Subsystem", "Shape", "Scale (days)", "Age (days)", "Status", "Repair time (h)"]
HEADER += ["Replace time (h)", "Repair cost", "Replace cost", "Overhaul time (h)", "Overhaul age factor"]


def rows(count: int) -> Iterator[list[Any]]:
    r = random.Random(1)
    yield HEADER
    for i in range(count):
        life = [round(r.uniform(1.5, 3.5), 2), round(r.uniform(3000, 30_000), 1), r.randint(10, 900)]
        work = [r.randint(2, 8) / 4, r.randint(8, 24) / 4, r.randint(50, 500), r.randint(500, 5000), 2, 0.5]
        yield [f"P-{i}", f"Pump {i}", f"Stage {i // 3}", *life, "Failed" if r.random() < 0.1 else "OK", *work]


def write(path: Path, count: int) -> None:
    if path.suffix == ".csv":
        with path.open("w", newline="") as file:
            csv.writer(file).writerows(rows(count))
        return
    with xlsxwriter.Workbook(path) as book:
        page = book.add_worksheet()
        page.set_column(9, 10, None, book.add_format({"num_format": "$#,##0"}))
        for at, row in enumerate(rows(count)):
            page.write_row(at, 0, row)


def write_log(path: Path, events: int) -> None:
    r, lines = random.Random(1), []
    for part in range(events // 25):
        moment = datetime.datetime(2026, 1, 1)
        for number in reversed(range(25)):
            moment -= datetime.timedelta(days=r.weibullvariate(500, 2.5))
            event = r.choice(["replaced", "failed+replaced", "failed+replaced"]) if number else "installed"
            lines.append(f"{moment:%d/%m/%Y %H:%M},P-{part},type {part % 20},{event}\n")
    r.shuffle(lines)
    path.write_text("Date,Tag,Type,Event\n" + "".join(lines))


def seconds(*arguments: object) -> float:
    start = time.perf_counter()
    subprocess.run([sys.executable, "-m", "selmaint", *map(str, arguments)], capture_output=True, check=False)
    return time.perf_counter() - start


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--quick", action="store_true")
    quick, found = parser.parse_args().quick, []
    with tempfile.TemporaryDirectory() as folder:
        for suffix in (".csv", ".xlsx"):
            for count in (10_000,) if quick else (10_000, 100_000, 300_000):
                write(path := Path(folder, f"parts{suffix}"), count)
                start = time.perf_counter()
                assert len(selmaint.load(path, mission=90).components) == count
                loading = time.perf_counter() - start
                whole = seconds("solve", path, "--mission", 90, "--break", count // 2)
                found.append([f"{count:,} rows of {suffix[1:]}", duration(loading), duration(whole)])
        write_log(path := Path(folder, "log.csv"), events := 50_000 if quick else 1_000_000)
        start = time.perf_counter()
        assert len(selmaint.fit(path, as_of="2026-01-01").types) == 20
        found.append(
            [
                f"A log of {events:,} events",
                duration(time.perf_counter() - start),
                duration(seconds("fit", path, "--as-of", "2026-01-01")),
            ]
        )
        if not quick:
            write(path := Path(folder, "parts.csv"), 1_000_001)
            found.append(["1,000,001 rows of csv, refused", "-", duration(seconds("check", path))])
    write_table("reading.md", ["Table", "load or fit", "The whole command"], found)


if __name__ == "__main__":
    main()
