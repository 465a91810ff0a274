"""Runs Nestor's nested simulations over its REST API, and gives their results as data frames."""

import pkgutil

from nestor.errors import Fault, InputError, NestorError, NestorWarning, RunError, ServerUnavailable
from nestor.local_server import local
from nestor.models import Model
from nestor.runs import Run
from nestor.server import Server, connect
from nestor.specs import read_spec

# Stubs that are generated from the protos are the package nestor.v1, in a folder of their own.
__path__ = pkgutil.extend_path(__path__, __name__)

__all__ = [
    "Fault",
    "InputError",
    "Model",
    "NestorError",
    "NestorWarning",
    "Run",
    "RunError",
    "Server",
    "ServerUnavailable",
    "connect",
    "local",
    "read_spec",
]
