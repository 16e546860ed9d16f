"""Text from files as people save them, and writing that never leaves half a file."""

import codecs
import gc
import json
import os
import re
import shutil
import tomllib
import uuid
from collections.abc import Iterator
from contextlib import contextmanager
from pathlib import Path
from typing import Any, NamedTuple

from selmaint.model.checks import ProblemError, shown

LARGEST_FILE = 1_000_000_000
_MARKS = {
    codecs.BOM_UTF32_LE: "utf-32",
    codecs.BOM_UTF32_BE: "utf-32",
    codecs.BOM_UTF8: "utf-8",
    codecs.BOM_UTF16_LE: "utf-16",
    codecs.BOM_UTF16_BE: "utf-16",
}


Source = str | os.PathLike[str]


class File(NamedTuple):
    """`path` is None for one that came as an open file, such as an upload."""

    name: str
    data: bytes
    path: Path | None

    @property
    def suffix(self) -> str:
        return os.path.splitext(self.name)[1].lower()


@contextmanager
def about(name: object) -> Iterator[None]:
    """Put the file's name before what is wrong with it."""
    try:
        yield
    except ProblemError as error:
        raise ProblemError(f"{name}: {error}" if name else str(error)) from None


@contextmanager
def collector_paused() -> Iterator[None]:
    """Loading makes many objects and no cycles; looking for cycles among them would take most of its time."""
    running = gc.isenabled()
    gc.disable()
    try:
        yield
    finally:
        if running:
            gc.enable()


def opened(source: Any) -> File:
    """From a path, or from a file that is open for reading."""
    if hasattr(source, "read"):
        data, name = source.read(LARGEST_FILE + 1), str(getattr(source, "name", ""))
        with about(name):
            _check_size(len(data))
        return File(name, data.encode(errors="replace") if isinstance(data, str) else data, None)
    path = path_of(source)
    with about(path):
        try:
            _check_size(path.stat().st_size)
            return File(str(path), path.read_bytes(), path)
        except OSError as error:
            raise ProblemError(f"cannot be read: {error.strerror}") from None


def _check_size(size: int) -> None:
    if size > LARGEST_FILE:
        raise ProblemError("the file is larger than 1 GB, which is selmaint's limit")


def path_of(value: Any) -> Path:
    if not isinstance(value, str | os.PathLike):
        raise ProblemError(f"expected the path of a file, not {shown(value)}")
    return Path(value)


def decoded(data: bytes, encoding: str | None, remarks: list[str]) -> str:
    """By the byte-order mark, else by `encoding`, else as UTF-16, UTF-8 or Windows-1252, whichever fits."""
    encoding = next((name for mark, name in _MARKS.items() if data.startswith(mark)), encoding)
    if not encoding and 8 * data[:200].count(0) > len(data[:200]):
        encoding = "utf-16-be" if data[:200:2].count(0) > data[1:200:2].count(0) else "utf-16-le"
    try:
        text = data.decode(encoding or "utf-8")
    except LookupError:
        raise ProblemError(f"unknown encoding {shown(encoding)}") from None
    except UnicodeError as error:
        if encoding or any(byte in data for byte in b"\x81\x8d\x8f\x90\x9d"):
            line = data.count(b"\n", 0, getattr(error, "start", 0)) + 1
            raise ProblemError(
                f"line {line} is not {encoding or 'UTF-8 or Windows-1252'} text; name its encoding with --encoding"
            ) from None
        remarks.append("The file is not UTF-8, and was read as Windows-1252. If names look wrong, give --encoding.")
        text = data.decode("cp1252")
    text = text.lstrip("\ufeff").rstrip("\x1a\x00")
    if not text.strip():
        raise ProblemError("the file is empty")
    return text


def _without_repeats(pairs: list[tuple[str, Any]]) -> dict[str, Any]:
    entry = dict(pairs)
    if len(entry) < len(pairs):
        seen: set[str] = set()
        for key, _ in pairs:
            if key in seen:
                place = f" in {shown(entry['name'])}" if "name" in entry else ""
                raise ProblemError(f"the key {shown(key)} is given twice{place}")
            seen.add(key)
    return entry


def parsed(text: str, toml: bool = False) -> Any:
    """JSON or TOML as plain data."""
    try:
        return tomllib.loads(text) if toml else json.loads(text, object_pairs_hook=_without_repeats)
    except RecursionError:
        raise ProblemError("its lists and tables are nested far deeper than the format has them") from None
    except ProblemError:
        raise
    except ValueError as error:
        raise ProblemError(f"not valid {'TOML' if toml else 'JSON'}: {error}") from None


def write_atomically(path: Path, data: bytes) -> None:
    """Write beside the target and then rename, so that a failure leaves what was there."""
    target = Path(os.path.realpath(path))
    scratch = target.with_name(f".{uuid.uuid4().hex}.tmp")
    try:
        try:
            with scratch.open("xb") as file:
                file.write(data)
                file.flush()
                os.fsync(file.fileno())
            if target.exists():
                shutil.copymode(target, scratch)
            scratch.replace(target)
        finally:
            scratch.unlink(missing_ok=True)
    except OSError as error:
        raise ProblemError(f"{path}: cannot be written: {error.strerror}") from None


def check_not_input(path: Path, inputs: Any) -> None:
    for source in inputs:
        if path.exists() and os.path.exists(source) and path.samefile(source):
            raise ProblemError(f"{path} is an input, and is never written over; choose another name")


def fit_for_xml(text: str) -> str:
    """With a replacement mark for each character that XML cannot hold."""
    return re.sub("[\x00-\x08\x0b\x0c\x0e-\x1f\ud800-\udfff\ufffe\uffff]", "\ufffd", text)


def json_bytes(data: Any) -> bytes:
    return (json.dumps(data, indent=1, ensure_ascii=False, allow_nan=False) + "\n").encode(errors="backslashreplace")
