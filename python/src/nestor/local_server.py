"""Starts the installed command as a server."""

import os
import re
import shutil
import subprocess
import tempfile
from collections.abc import Iterator
from contextlib import contextmanager
from pathlib import Path

from nestor.errors import NestorError
from nestor.server import Server, connect

# A worker finishes its shards for up to 30 seconds.
STOPPING_SECONDS = 45


@contextmanager
def local(
    data: str | os.PathLike[str] | None = None, command: str | os.PathLike[str] | None = None, token: str | None = None
) -> Iterator[Server]:
    """Runs 'nestor up' on a free port for the length of a with block. Read the results before the block ends.

    data is the data folder, and the default is the command line's. command is the path of nestor, and the default is
    NESTOR_COMMAND, or else the installed one.
    """
    environment = dict(os.environ)
    if data is not None:
        environment["NESTOR_DATA"] = os.fspath(data)

    # That setting would make it a member of a cluster.
    environment.pop("NESTOR_NATS_URL", None)
    with tempfile.TemporaryFile("w+", errors="replace") as log:
        # In a session of its own, it does not get the interrupt that a notebook sends to cancel a run.
        with subprocess.Popen(
            [_find(command), "up", "--port", "0"],
            env=environment,
            stdin=subprocess.DEVNULL,
            stdout=subprocess.PIPE,
            stderr=log,
            text=True,
            start_new_session=True,
        ) as process:
            try:
                url = _address(process)
                if url is None:
                    log.seek(0)
                    raise NestorError(f"'nestor up' did not start: {log.read().strip()}")
                with connect(url, token) as server:
                    yield server
            finally:
                _stop(process)


def _find(command: str | os.PathLike[str] | None) -> str:
    named = command or os.environ.get("NESTOR_COMMAND")
    candidates = [named] if named else ["nestor", Path.home() / ".dotnet" / "tools" / "nestor"]
    for candidate in candidates:
        if found := shutil.which(os.fspath(candidate)):
            return found
    raise NestorError(f"There is no command {candidates[0]}. Install Nestor.Tool, or give its path in NESTOR_COMMAND.")


def _address(process: "subprocess.Popen[str]") -> str | None:
    """None if it ended without serving."""
    for line in process.stdout or []:
        if banner := re.search(r" is up at (\S+)", line):
            return banner[1]
    return None


def _stop(process: "subprocess.Popen[str]") -> None:
    process.terminate()
    try:
        process.wait(STOPPING_SECONDS)
    except subprocess.TimeoutExpired:
        process.kill()
