import os
import random
import socket
import subprocess
import threading
import time

import pytest
from conftest import COMMAND

import nestor

KEY = "0123456789abcdef"
ENDLESS = {"scenarios": {"count": 10_000_000}, "procedure": {"standard": {"inner": 10_000}}}


def free_port():
    """It is below those that the system hands out, and the next one is free too."""
    while True:
        port = 20_000 + 2 * random.randrange(6000)
        try:
            with socket.create_server(("127.0.0.1", port)), socket.create_server(("127.0.0.1", port + 1)):
                return port
        except OSError:
            continue


def test_a_token_is_needed_and_is_taken_from_the_environment(tmp_path, monkeypatch, contract):
    monkeypatch.setenv("NESTOR_API_KEYS", f"notebook:operator:{KEY}")
    with nestor.local(tmp_path, COMMAND, token=KEY) as server:
        with pytest.raises(nestor.NestorError, match="needs a valid API key"):
            nestor.connect(server.url)
        monkeypatch.setenv("NESTOR_TOKEN", KEY)
        assert nestor.connect(server.url).run(contract, progress=False).result["started_by"] == "notebook"

    with pytest.raises(nestor.ServerUnavailable):
        nestor.connect(server.url)


def test_a_server_that_cannot_start_says_why(tmp_path, monkeypatch):
    monkeypatch.setenv("NESTOR_DEVICE", "abacus")

    with pytest.raises(nestor.NestorError, match="NESTOR_DEVICE must be"), nestor.local(tmp_path, COMMAND):
        pass
    with pytest.raises(nestor.NestorError, match="no command"), nestor.local(tmp_path, tmp_path / "missing"):
        pass


def test_a_wait_shows_progress_and_goes_on_through_a_killed_server(tmp_path, contract, server, capsys):
    spec = contract | {"scenarios": {"count": 20_000}, "procedure": {"standard": {"inner": 4000}}, "audit": "none"}
    port = free_port()
    processes = []

    def start():
        command = [COMMAND, "up", "--port", str(port), "--threads", "1"]
        environment = os.environ | {"NESTOR_DATA": str(tmp_path)}
        processes.append(subprocess.Popen(command, env=environment, stdout=subprocess.PIPE, stderr=subprocess.DEVNULL))
        processes[-1].stdout.readline()

    try:
        start()
        run = nestor.connect(f"127.0.0.1:{port}").submit(spec)
        processes[0].kill()
        processes[0].wait()
        threading.Timer(1, start).start()
        losses = run.wait().losses()
    finally:
        for process in processes:
            process.kill()
            process.communicate()

    assert len(processes) == 2
    assert "%" in capsys.readouterr().err
    assert losses.equals(server.run(spec, progress=False).losses())


def test_an_interrupt_cancels_the_run_that_it_was_waiting_for(server, contract, monkeypatch):
    waited_for = []

    def interrupted(run, progress):
        waited_for.append(run)
        raise KeyboardInterrupt

    with monkeypatch.context() as patch, pytest.raises(KeyboardInterrupt):
        patch.setattr(nestor.Run, "wait", interrupted)
        server.run(contract | ENDLESS)

    with pytest.raises(nestor.RunError, match="was cancelled") as failure:
        waited_for[0].wait(progress=False)
    assert failure.value.run_id == waited_for[0].id


def test_patience_runs_out(tmp_path, contract):
    with nestor.local(tmp_path, COMMAND) as started:
        impatient = nestor.connect(started.url, patience=1)
    began = time.monotonic()

    with pytest.raises(nestor.ServerUnavailable):
        impatient.submit(contract)

    assert time.monotonic() - began >= 1


def test_a_result_that_is_read_after_its_block_says_so(server, contract):
    with nestor.connect(server.url) as connection:
        run = connection.run(contract, progress=False)

    with pytest.raises(nestor.NestorError, match="with block has ended"):
        run.losses()
