"""A run, and its results as data frames."""

import copy
import tempfile
from typing import Any, NoReturn

import pandas
from tqdm import tqdm

from nestor.errors import NestorError, RunError, ServerUnavailable, warn
from nestor.models import Model
from nestor.transport import Json, Transport

ENDED = ("RUN_STATE_SUCCEEDED", "RUN_STATE_FAILED", "RUN_STATE_CANCELLED")

# In seconds. The server sends something at least every five.
LONGEST_SILENCE = 30

# These hold users' own labels, which stay text even where they look like numbers.
LABEL_COLUMNS = ("scenario", "policy", "product")

MEASURE_COLUMNS = ["kind", "level", "threshold", "value", "low", "high", "bias", "unhedged", "exact", "error"]
GREEK_COLUMNS = ["kind", "factor", "value", "standard_error"]


class Run:
    """A run on a server. Tables have the columns that the command line writes, and a positive loss is money lost."""

    def __init__(self, transport: Transport, run_id: str) -> None:
        self.id = run_id
        self._transport = transport
        self._path = f"/v1/runs/{run_id}"
        self._final: Json | None = None

    def __repr__(self) -> str:
        return f"<nestor.Run {self.id} at {self.url}>"

    @property
    def url(self) -> str:
        """Its page in the dashboard."""
        return f"{self._transport.url}/runs/{self.id}"

    @property
    def result(self) -> Json:
        """The run as it stands, as 'nestor run --json' prints it."""
        return copy.deepcopy(self._current())

    @property
    def state(self) -> str:
        """running, interrupted, succeeded, failed or cancelled."""
        return str(self._current()["state"])

    @property
    def warnings(self) -> list[str]:
        return list(self._current().get("warnings", []))

    @property
    def model(self) -> Model:
        """The metamodel that it trained or used."""
        return Model(self._transport, self._part("model", "it has no metamodel"))

    def wait(self, progress: bool = True) -> "Run":
        """Waits for it to succeed, through any restart of the server, and then raises its warnings as Python's."""
        with tqdm(total=100, disable=not progress, leave=False, bar_format="{percentage:3.0f}% {bar} {desc}") as bar:
            self._transport.patiently(lambda: self._follow(bar))
        result = self._current()
        if result["state"] == "cancelled":
            raise RunError(self.id, f"Run {self.id} was cancelled.")
        if result["state"] != "succeeded":
            raise RunError(self.id, f"Run {self.id} failed. {result.get('failure', '')}")
        warn(self.warnings)
        return self

    def cancel(self) -> None:
        """Asks it to stop, which takes about a second. Its finished shards are kept, so it can be resumed."""
        self._transport.call("POST", f"{self._path}:cancel")

    def resume(self, progress: bool = True) -> "Run":
        """Carries on after a cancel or a failure, and waits."""
        self._transport.call("POST", f"{self._path}:resume")
        return self.wait(progress)

    def measures(self) -> pandas.DataFrame:
        """A row for each risk measure of the loss, with its 95% interval from low to high."""
        return _measure_table(self._part("measures", "its spec has no scenarios"))

    def reserve(self) -> pandas.DataFrame:
        """The stochastic reserve, its best-efforts and adjusted parts and its CTE 98, in the same form."""
        return _measure_table(self._part("reserve", "its spec has no reserve")["figures"])

    def greeks(self) -> pandas.DataFrame:
        """The liability today, and then each delta, rho and vega."""
        valuation = self._part("valuation", "its spec has no book and no valuation")
        return pandas.DataFrame(_figures(valuation), columns=GREEK_COLUMNS)

    def shocks(self) -> pandas.DataFrame:
        """The same figures under each shock, with their changes from the run's own."""
        rows = [
            {"shock": shock["name"], **figure, "change": change["value"], "change_se": change.get("standard_error")}
            for shock in self._part("shocks", "its spec has no shocks")
            for figure, change in zip(_figures(shock["valuation"]), _figures(shock["change"]), strict=True)
        ]
        return pandas.DataFrame(rows, columns=["shock", *GREEK_COLUMNS, "change", "change_se"])

    def steps(self) -> pandas.DataFrame:
        """Of an explanation: the change from each cause. With the last row, they sum to the whole change."""
        explanation = self._part("explanation", "it is not from Server.explain")
        rows = [*explanation.get("steps", []), {"name": "unexplained", "change": explanation["unexplained"]}]
        return pandas.DataFrame(rows, columns=["name", "change", "standard_error"])

    def losses(self) -> pandas.DataFrame:
        """A row for each scenario, as from --losses --unhedged."""
        return self._table("losses")

    def policies(self) -> pandas.DataFrame:
        """A row for each policy of a book, as from --table."""
        return self._table("policies")

    def cash_flows(self, by_product: bool = False) -> pandas.DataFrame:
        """A row for each date, as from --cash-flows. The spec must have cash_flows."""
        return self._table("cash-flows-by-product" if by_product else "cash-flows")

    def study(self) -> pandas.DataFrame:
        """A row for each combination and measure of a study, as from --table."""
        return self._table("study")

    def _current(self) -> Json:
        """A run that has succeeded never changes, so it is fetched once. Callers must not change what this returns."""
        result = self._final or self._transport.call("GET", f"{self._path}/result")
        if result["state"] == "succeeded":
            self._final = result
        return result

    def _follow(self, bar: "tqdm[NoReturn]") -> None:
        for run in self._transport.lines(f"{self._path}/watch", {}, LONGEST_SILENCE):
            if run["state"] in ENDED:
                return
            progress = run.get("progress", {})
            left = f", about {tqdm.format_interval(progress['secondsLeft'])} left" if "secondsLeft" in progress else ""
            bar.n = 100 * progress.get("fraction", 0)
            bar.set_description_str(progress.get("stage", "") + left)
        raise ServerUnavailable(f"The server stopped reporting on run {self.id}.")

    def _part(self, key: str, why_not: str) -> Any:
        result = self._current()
        if result["state"] != "succeeded":
            raise NestorError(f"Run {self.id} has no {key}: its state is {result['state']}.")
        if not result.get(key):
            raise NestorError(f"Run {self.id} has no {key}: {why_not}.")
        return result[key]

    def _table(self, name: str) -> pandas.DataFrame:
        def download() -> pandas.DataFrame:
            with tempfile.TemporaryFile() as content:
                with self._transport.open("GET", f"{self._path}/tables/{name}", {"verbatim": "true"}) as response:
                    content.writelines(response.iter_content(1 << 20))
                content.seek(0)
                return pandas.read_csv(
                    content,
                    dtype=dict.fromkeys(LABEL_COLUMNS, str),
                    keep_default_na=False,
                    na_values=[""],
                    float_precision="round_trip",
                )

        return self._transport.patiently(download)


def _measure_table(measures: list[Json]) -> pandas.DataFrame:
    return pandas.DataFrame(measures, columns=MEASURE_COLUMNS).dropna(axis="columns", how="all")


def _figures(valuation: Json) -> list[Json]:
    """The dollar delta is the sum of the deltas, so it stands in where the spec asks for no Greeks."""

    def figure(kind: str, key: str) -> Json:
        error = valuation.get(f"{key}_standard_error")
        return {"kind": kind, "factor": "", "value": valuation[key], "standard_error": error}

    greeks = valuation.get("sensitivities") or [figure("dollar_delta", "dollar_delta")]
    return [figure("liability", "value"), *greeks]
