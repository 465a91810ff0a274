"""Calls the REST API, and waits through a restart of the server."""

import json
import re
import time
from collections.abc import Callable, Iterator
from contextlib import contextmanager
from typing import IO, Any, TypeVar
from urllib.parse import quote

import requests

from nestor.errors import Fault, InputError, NestorError, ServerUnavailable

Json = dict[str, Any]
T = TypeVar("T")

# In seconds. Checking a spec can mean reading a file of gigabytes.
CONNECT_TIMEOUT = 10
READ_TIMEOUT = 3600
RETRY_PAUSE = 0.5

# A proxy answers with the last three while the server is away.
RETRIED_STATUSES = (429, 502, 503, 504)


def step(name: str) -> str:
    """An id as one step of an address, whatever it holds."""
    return quote(name, safe="").replace(".", "%2E") or "-"


class Transport:
    def __init__(self, url: str, token: str | None, patience: float, verify: bool | str) -> None:
        self.url = (url if "://" in url else f"http://{url}").rstrip("/")
        self._token = token
        self._patience = patience
        self._verify = verify
        self._session = requests.Session()
        self._last_heard = time.monotonic()
        self._is_closed = False

    def close(self) -> None:
        self._is_closed = True
        self._session.close()

    def call(self, method: str, path: str, body: object = None, **query: str) -> Json:
        """The call must be safe to repeat."""
        return self.patiently(lambda: self.call_once(method, path, body, **query))

    def call_once(self, method: str, path: str, body: object = None, **query: str) -> Json:
        content = None if body is None else json.dumps(body, ensure_ascii=False).encode()
        with self.open(method, path, query, content) as response:
            answer: Json = response.json()
            return answer

    def upload(self, content: IO[bytes]) -> str:
        """Returns the hash by which a spec names the file."""

        def attempt() -> str:
            content.seek(0)
            with self.open("POST", "/v1/files", {}, content) as response:
                return str(response.json()["sha256"])

        return self.patiently(attempt)

    def lines(self, path: str, query: dict[str, str], timeout: float = READ_TIMEOUT) -> Iterator[Json]:
        """The messages of a stream, as they come."""
        with self.open("GET", path, query, timeout=timeout) as response:
            for line in response.iter_lines(chunk_size=None):
                self._last_heard = time.monotonic()
                if line:
                    yield _message(json.loads(line))

    def patiently(self, attempt: Callable[[], T]) -> T:
        """Tries again until the server has been silent for longer than the caller's patience."""
        first_failure = None
        while True:
            try:
                return attempt()
            except ServerUnavailable:
                first_failure = first_failure or time.monotonic()
                if time.monotonic() - max(first_failure, self._last_heard) >= self._patience:
                    raise
                time.sleep(RETRY_PAUSE)

    @contextmanager
    def open(
        self,
        method: str,
        path: str,
        query: dict[str, str],
        content: bytes | IO[bytes] | None = None,
        timeout: float = READ_TIMEOUT,
    ) -> Iterator[requests.Response]:
        """A connection that is lost while the body is read also raises ServerUnavailable."""
        if self._is_closed:
            raise NestorError("This connection's with block has ended. Read the results inside it, or in another one.")
        try:
            with self._session.request(
                method,
                self.url + path,
                params=query,
                data=content,
                auth=self._sign,
                timeout=(CONNECT_TIMEOUT, timeout),
                allow_redirects=False,
                verify=self._verify,
                stream=True,
            ) as response:
                if response.status_code != 200:
                    raise _refusal(response)
                yield response
        except (requests.exceptions.SSLError, requests.JSONDecodeError) as error:
            raise NestorError(f"{self.url} does not answer as a Nestor server: {error}") from error
        except requests.RequestException as error:
            raise ServerUnavailable(f"No Nestor server answers at {self.url}: {error}") from error

    def _sign(self, request: requests.PreparedRequest) -> requests.PreparedRequest:
        if self._token:
            request.headers["Authorization"] = f"Bearer {self._token}"
        return request


def _refusal(response: requests.Response) -> NestorError:
    try:
        status = response.json()
    except requests.JSONDecodeError:
        status = None
    if not isinstance(status, dict) or "message" not in status:
        status = {"message": f"{response.url} answered {response.status_code} {response.reason}."}
    if response.status_code in RETRIED_STATUSES:
        return ServerUnavailable(status["message"])
    return _error(status)


def _message(line: Json) -> Json:
    """A stream that fails after it has begun ends with a status, in place of a message."""
    if "error" not in line or "code" not in line:
        return line
    unavailable = 14
    status = {"message": line["error"], **line}
    raise ServerUnavailable(status["message"]) if line["code"] == unavailable else _error(status)


def _error(status: Json) -> NestorError:
    violations = [each for detail in status.get("details", []) for each in detail.get("fieldViolations", [])]
    if not violations:
        return NestorError(status["message"])

    # The server counts the lines of the JSON that it was sent, which the user has not seen.
    return InputError(*(Fault(v.get("field", ""), re.sub(r"^line \d+: ", "", v["description"])) for v in violations))
