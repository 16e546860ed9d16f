import json
import os
import shutil

import pytest

from selmaint.cli import main


@pytest.fixture
def run(capsys, tmp_path, monkeypatch):
    """Runs the command in an empty folder. Gives what it printed, parsed if it is JSON; `run.errors` has the rest."""
    monkeypatch.chdir(tmp_path)

    def command(*arguments, status=0):
        code = main([str(argument) for argument in arguments])
        out, command.errors = capsys.readouterr()
        assert code == status, command.errors
        return json.loads(out, parse_constant=pytest.fail) if "--json" in arguments and out else out

    return command


@pytest.fixture(scope="module")
def browser():
    """The system's Chromium if there is one, else Playwright's own."""
    api = pytest.importorskip("playwright.sync_api")
    with api.sync_playwright() as playwright:
        path = shutil.which("chromium") or shutil.which("google-chrome") or playwright.chromium.executable_path
        if not os.path.exists(path) and not os.environ.get("CI"):
            pytest.skip("Chromium is not installed")
        # Chromium does not start under the AddressSanitizer that .ci/harden preloads for the core.
        env = {name: value for name, value in os.environ.items() if name != "LD_PRELOAD"}
        yield playwright.chromium.launch(executable_path=path, env=env)
