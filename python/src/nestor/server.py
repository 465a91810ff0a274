"""A connection to a Nestor server."""

import os
import uuid
from types import TracebackType

from nestor import specs
from nestor.errors import Fault, InputError, warn
from nestor.models import Model
from nestor.runs import Run
from nestor.transport import Json, Transport, step


def connect(url: str, token: str | None = None, patience: float = 90, verify: bool | str = True) -> "Server":
    """Connects to the address that a browser opens, such as http://127.0.0.1:8080.

    token is an API key or a token, and the default is NESTOR_TOKEN. patience is how many seconds a call waits for a
    server that has gone away. verify may name the file of a private certificate authority.
    """
    credential = (token or os.environ.get("NESTOR_TOKEN") or "").strip()
    if not all("!" <= character <= "~" for character in credential):
        raise InputError(Fault("token", "must be an API key or a token, with no spaces"))
    transport = Transport(url, credential, patience, verify)

    # A wrong address or token is found out at once, and not waited for.
    transport.call_once("GET", "/v1/status")
    return Server(transport)


class Server:
    """Starts runs, and finds those that are stored. A spec is a path, or a dict with the same keys as a file has."""

    def __init__(self, transport: Transport) -> None:
        self._transport = transport

    def __repr__(self) -> str:
        return f"<nestor.Server {self.url}>"

    def __enter__(self) -> "Server":
        return self

    def __exit__(
        self, kind: type[BaseException] | None, error: BaseException | None, trace: TracebackType | None
    ) -> None:
        self._transport.close()

    @property
    def url(self) -> str:
        """The dashboard's address too."""
        return self._transport.url

    def run(self, spec: specs.Spec, progress: bool = True) -> Run:
        """Starts a run, and waits for it to succeed. An interrupt cancels it."""
        run = self.submit(spec)
        try:
            return run.wait(progress)
        except KeyboardInterrupt:
            run.cancel()
            raise

    def submit(self, spec: specs.Spec) -> Run:
        """Starts a run, and returns at once."""
        prepared = specs.prepare(spec, self._transport)

        # With the same id, a request that is sent again returns the first run.
        started = self._transport.call("POST", "/v1/runs", prepared, request_id=str(uuid.uuid4()))
        return Run(self._transport, started["id"])

    def check(self, spec: specs.Spec) -> Json:
        """Validates a spec and its files, and estimates its seconds, path_steps and memory_bytes."""
        found = self._transport.call("POST", "/v1/runs:check", specs.prepare(spec, self._transport))
        warn(found.get("warnings", []))
        return {
            "seconds": found.get("seconds"),
            "path_steps": found.get("pathSteps", 0),
            "memory_bytes": int(found.get("memoryBytes", 0)),
            "inputs": {each["name"]: each["description"] for each in found.get("inputs", [])},
            "warnings": found.get("warnings", []),
        }

    def get(self, run_id: str) -> Run:
        """A stored run, whoever started it."""
        return Run(self._transport, self._transport.call("GET", f"/v1/runs/{step(run_id)}")["id"])

    def model(self, model_id: str) -> Model:
        """A stored metamodel."""
        return Model(self._transport, self._transport.call("GET", f"/v1/models/{step(model_id)}")["id"])

    def explain(self, earlier: Run | str, later: Run | str, figure: str | None = None, progress: bool = True) -> Run:
        """Finds why a figure moved from one run to another. Run.steps() has the answer.

        figure is "liability", "reserve" or a measure such as "cvar:0.98". The default is the reserve, or else the
        first measure that both runs have, or else the liability.
        """
        ids = [run.id if isinstance(run, Run) else run for run in (earlier, later)]
        question = {"from": ids[0], "to": ids[1]}
        if figure:
            question["figure"] = figure
        return self.run({"explain": question}, progress)
