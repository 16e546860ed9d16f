"""Where benchmarks write, and the tables they write."""

from collections.abc import Sequence
from pathlib import Path

FOLDER = Path(__file__).with_name("output")


def path_for(name: str) -> Path:
    FOLDER.mkdir(exist_ok=True)
    return FOLDER / name


def duration(seconds: float) -> str:
    return (
        f"{seconds * 1000:.3g} ms" if seconds < 0.9995 else f"{seconds:.3g} s" if seconds < 999 else f"{seconds:,.0f} s"
    )


def write_table(name: str, header: Sequence[str], rows: Sequence[Sequence[object]]) -> None:
    """As Markdown, to a file and to the screen."""
    text = "".join(f"| {' | '.join(map(str, row))} |\n" for row in [header, ["---"] * len(header), *rows])
    path_for(name).write_text(text, encoding="utf-8")
    print(f"\n{name}\n{text}", flush=True)
