"""The tests use the built command, in real processes."""

import os
import subprocess
from pathlib import Path

import pytest

import nestor

REPOSITORY = Path(__file__).resolve().parents[2]
EXAMPLES = REPOSITORY / "examples"
COMMAND = REPOSITORY / "nestor"


@pytest.fixture(scope="session")
def server(tmp_path_factory):
    with nestor.local(tmp_path_factory.mktemp("data"), COMMAND) as started:
        yield started


@pytest.fixture(scope="session")
def book_spec():
    """The quarter-end example, made small."""
    spec = nestor.read_spec(EXAMPLES / "quarter-end.yaml")
    spec["book"]["valuation_paths"] = 200
    spec["scenarios"]["count"] = 100
    spec["procedure"] = {"single_stage": {"pilot_states": 4000, "pilot_inner": 4}}
    spec["audit"] = "none"
    spec["shocks"] = {"list": [{"name": "crash", "indices": {"stocks": -0.3}}]}
    del spec["effectiveness"]
    return spec


@pytest.fixture(scope="session")
def book(server, book_spec):
    with pytest.warns(nestor.NestorWarning, match="98% CVaR rests on 2 of 100"):
        return server.run(book_spec, progress=False)


@pytest.fixture
def contract():
    return {
        "market": {"per": "year", "rate": 0.03, "gbm": {"drift": 0.06, "volatility": 0.2}},
        "annuity": {"rider": "gmmb", "period": "year", "term": 5, "premium": 100, "gross_fee": 0.02, "net_fee": 0.01},
        "scenarios": {"count": 1000},
    }


@pytest.fixture
def shell(tmp_path):
    """Runs a script in an empty folder, with its own data folder and with nestor on the path."""
    (tmp_path / "bin").mkdir()
    (tmp_path / "bin" / "nestor").symlink_to(COMMAND)
    settings = {"NESTOR_DATA": str(tmp_path / "data"), "PATH": f"{tmp_path / 'bin'}:{os.environ['PATH']}"}

    def run(script, **more):
        done = subprocess.run(
            ["bash", "-euc", script], cwd=tmp_path, env=os.environ | settings | more, capture_output=True, text=True
        )
        assert done.returncode == 0, done.stdout + done.stderr
        return done.stdout

    return run
