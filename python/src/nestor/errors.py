"""What can go wrong."""

import warnings
from collections.abc import Iterable
from dataclasses import dataclass


class NestorError(Exception):
    """The server refused a call, or could not answer it."""


class ServerUnavailable(NestorError):
    """The server does not answer. A run that has started goes on without its caller."""


@dataclass(frozen=True)
class Fault:
    """Something wrong with an input. The path is a field's, such as "funds[1].fee", or empty for the whole."""

    path: str
    message: str

    def __str__(self) -> str:
        return f"{self.path}: {self.message}" if self.path else self.message


class InputError(NestorError):
    """A spec, or a file that it names, is at fault. Nothing was run."""

    def __init__(self, *faults: Fault) -> None:
        super().__init__(*faults)
        self.faults = faults

    @property
    def path(self) -> str:
        """That of the first fault."""
        return self.faults[0].path

    def __str__(self) -> str:
        return "\n".join(str(fault) for fault in self.faults)


class RunError(NestorError):
    """A run failed or was cancelled. Server.get(run_id).resume() carries on with it."""

    def __init__(self, run_id: str, message: str) -> None:
        super().__init__(run_id, message)
        self.run_id = run_id
        self.message = message

    def __str__(self) -> str:
        return self.message


class NestorWarning(UserWarning):
    """A doubt about an input or a result."""


def warn(messages: Iterable[str]) -> None:
    """Python's own filters would show a repeated text only once, though it is of another run."""
    for message in messages:
        warnings.warn_explicit(message, NestorWarning, filename="nestor", lineno=0)
