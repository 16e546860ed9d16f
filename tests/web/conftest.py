import signal
import subprocess
import sys

import pytest


@pytest.fixture
def serve(tmp_path):
    """Starts the command, and gives its address."""
    servers = []

    def start(*arguments):
        command = [sys.executable, "-m", "selmaint", "serve", *map(str, arguments), "--port", "0", "--no-browser"]
        servers.append(
            subprocess.Popen(command, stdout=subprocess.PIPE, stderr=subprocess.PIPE, text=True, cwd=tmp_path)
        )
        return servers[-1].stdout.readline().strip()

    yield start
    for server in servers:
        server.send_signal(signal.SIGTERM if sys.platform == "win32" else signal.SIGINT)
        assert "Traceback" not in server.communicate(timeout=30)[1]
