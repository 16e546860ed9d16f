"""Runs the manual's examples: its `pycon` blocks, and its `console` blocks on the files that it shows."""

import doctest
import re
import shlex
from pathlib import Path

import pytest

import selmaint
from selmaint.cli import selmaint as group

ROOT = Path(__file__).parents[1]
PAGES = {path.name: path.read_text(encoding="utf-8") for path in sorted((ROOT / "docs").glob("*.md"))}
BLOCK = re.compile(r"(?:<!-- file: (\S+) -->\n)?```(\w+)\n(.*?)```", re.DOTALL)


@pytest.mark.parametrize("page", [page for page, text in PAGES.items() if re.search("```(console|pycon)", text)])
def test_examples(page, run):
    session = ""
    for name, language, text in BLOCK.findall(PAGES[page]):
        if name:
            Path(name).write_text(text, encoding="utf-8")
        session += text + "\n" if language == "pycon" else ""
        for command, expected in re.findall(r"\$ selmaint (.*)\n([^$]*)", text) if language == "console" else ():
            printed = run(*shlex.split(command))
            assert doctest.OutputChecker().check_output(expected, printed, doctest.ELLIPSIS), printed
    report = []
    outcome = doctest.DocTestRunner().run(
        doctest.DocTestParser().get_doctest(session, {}, page, page, 0), out=report.append
    )
    assert not outcome.failed, "".join(report)


def test_the_readmes_main_command(run):
    command = re.search(r"selmaint (solve .*)", (ROOT / "README.md").read_text(encoding="utf-8"))[1]
    assert "Proven best" in run(*command.replace("selmaint/", f"{Path(selmaint.__file__).parent.as_posix()}/").split())
    assert Path("plan.html").exists()


def test_every_public_name_and_flag_is_in_the_manual():
    assert [name for name in selmaint.__all__ if f"`{name}" not in PAGES["api.md"]] == []
    flags = {
        option.opts[0] for command in group.commands.values() for option in command.params if option.opts[0][0] == "-"
    }
    assert [flag for flag in flags if f"`{flag}" not in PAGES["commands.md"]] == []
