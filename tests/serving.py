"""The real server, in a process of its own on loopback."""

import contextlib
import os
import re
import signal
import subprocess
import sys

from tests.builders import document

# 10,000 plans, which take minutes.
ENDLESS = document(sweep={"vary": {"year": [2026] * 100, "name": ["a"] * 100}, "ignoring": True})


@contextlib.contextmanager
def serving(temporary, *options):
    """Its address. It must stop at Ctrl-C without a word, and leave no file behind."""
    command = [sys.executable, "-m", "slowsteam", "serve", "--port", "0", *options]
    env = os.environ | {"TMPDIR": str(temporary), "SLOWSTEAM_CORES": "1"}
    with subprocess.Popen(command, env=env, stderr=subprocess.PIPE, text=True) as server:
        try:
            yield re.search(r"http://127\.0\.0\.1:\d+", server.stderr.readline())[0]
            server.send_signal(signal.SIGINT)
            said = server.communicate(timeout=60)[1]
            assert (said, server.returncode) == ("", 0), said
            assert not list(temporary.iterdir())
        finally:
            server.kill()
