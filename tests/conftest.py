import json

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
