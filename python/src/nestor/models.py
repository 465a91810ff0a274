"""A stored metamodel's predictions."""

import os
import re

import pandas

from nestor import uploads
from nestor.errors import Fault, InputError, warn
from nestor.transport import Json, Transport

# A request holds at most 4,096 rows and 2 MiB.
MOVES_IN_REQUEST = 500

KEY_RATE = re.compile(r"\d+(\.\d+)?y")


class Model:
    """A metamodel in a server's registry. A row that it has no answer for, or extrapolates to, has a note."""

    def __init__(self, transport: Transport, model_id: str) -> None:
        self.id = model_id
        self._transport = transport
        self._path = f"/v1/models/{model_id}"

    def __repr__(self) -> str:
        return f"<nestor.Model {self.id}>"

    def predict(self, table: pandas.DataFrame | str | os.PathLike[str], **settings: str) -> pandas.DataFrame:
        """The loss of each scenario in a table, or the probability of each retirement plan, as from 'nestor predict'.

        The settings say how to read it, as a spec's scenarios do: kind="return", for example.
        """
        sent = uploads.with_hash({**settings, "file": table}, "", self._transport)
        path = f"{self._path}/predictions/{sent.pop('sha256')}"
        query = {"name": sent.pop("file")} | {f"settings.{key}": str(value) for key, value in sent.items()}
        pages = self._transport.patiently(lambda: list(self._transport.lines(path, query)))
        warn(pages[0].get("warnings", []))
        label, outcome = ("plan", "probability") if pages[0].get("plans") else ("scenario", "loss")
        rows = [row for page in pages for row in page.get("predictions", [])]
        columns = {label: [row.get("id", "") for row in rows], outcome: [row.get(outcome) for row in rows]}
        return pandas.DataFrame(columns).astype({outcome: float}).assign(note=_notes(rows))

    def revalue(self, moves: pandas.DataFrame) -> pandas.DataFrame:
        """A book's liability and Greeks after each of some moves of the market, from its Greek surface.

        A column that is named for an index holds its return, such as -0.1. One that is named for a key rate, such
        as "10y", holds its shift in basis points. The result has the same index as the moves.
        """
        moves = pandas.DataFrame(moves)
        requests = [{"move": _move(row)} for row in _as_numbers(moves).to_dict("records")]
        rows: list[Json] = []
        for first in range(0, len(requests), MOVES_IN_REQUEST):
            body = {"rows": requests[first:first + MOVES_IN_REQUEST]}
            rows += self._transport.call("POST", f"{self._path}:predict", body)["predictions"]
        if rows and all("error" in row for row in rows):
            raise InputError(Fault("moves", rows[0]["error"]))
        figures = [_revalued(row["revaluation"]) if "revaluation" in row else {} for row in rows]
        return pandas.DataFrame(figures, index=moves.index).assign(note=_notes(rows))


def _as_numbers(moves: pandas.DataFrame) -> pandas.DataFrame:
    if not moves.columns.is_unique:
        raise InputError(Fault("moves", "has two columns with one name"))
    numbers = moves.apply(pandas.to_numeric, errors="coerce").astype(float)
    for column in numbers:
        if not (numbers[column].abs() < float("inf")).all():
            raise InputError(Fault(f"moves.{column}", "must have a number in every row, and 0 for no move"))
    return numbers


def _move(row: dict[str, float]) -> Json:
    shifts = {name: amount for name, amount in row.items() if KEY_RATE.fullmatch(str(name))}
    return {"returns": {name: amount for name, amount in row.items() if name not in shifts}, "shifts_bp": shifts}


def _revalued(book: Json) -> dict[str, float]:
    """The protos' JSON leaves a 0 out."""
    greeks = {f"{greek['kind']}_{greek['factor']}": greek.get("value", 0.0) for greek in book.get("sensitivities", [])}
    return {"liability": book.get("value", 0.0), "dollar_delta": book.get("dollarDelta", 0.0), **greeks}


def _notes(rows: list[Json]) -> list[str]:
    notes = [str(row.get("error") or row.get("extrapolation", "")) for row in rows]
    if noted := sum(1 for note in notes if note):
        warn([f"{noted:,} of {len(rows):,} rows have no answer, or lie outside what the model saw. Each has a note."])
    return notes
