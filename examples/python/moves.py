"""Streams a random walk of the market to a stored model of a book, and prints its liability and Greeks at each step.

    ./generate                               once, for the stubs
    python3 moves.py MODEL localhost:8081    MODEL is a Greek surface's id

NESTOR_TOKEN is the credential, if one is needed.
"""
import os
import random
import sys
from collections.abc import Iterator

import grpc
from nestor.v1 import metamodel_service_pb2 as api
from nestor.v1 import metamodel_service_pb2_grpc

STEPS = 100


def walk(model: str, indices: list[str], key_rates: list[str]) -> Iterator[api.StreamPredictionsRequest]:
    """Each move is the whole change since the valuation, and not that since the last move."""
    draws = random.Random(1)
    move = api.MarketMove()
    for step in range(STEPS):
        for index in indices:
            move.returns[index] += draws.gauss(0, 0.005)
        for key_rate in key_rates:
            move.shifts_bp[key_rate] += draws.gauss(0, 3)
        yield api.StreamPredictionsRequest(model=model, rows=[api.PredictionRow(id=str(step + 1), move=move)])


def describe(row: api.Prediction) -> str:
    if row.HasField("error"):
        return row.error
    greeks = ", ".join(f"{greek.kind} {greek.factor} {greek.value:,.1f}" for greek in row.revaluation.sensitivities)
    warning = f" (extrapolated: {row.extrapolation})" if row.HasField("extrapolation") else ""
    return f"liability {row.revaluation.value:,.0f}; {greeks}{warning}"


def main(model: str, address: str = "localhost:8081") -> None:
    token = os.environ.get("NESTOR_TOKEN")
    credentials = [("authorization", f"Bearer {token}")] if token else []
    with grpc.insecure_channel(address) as channel:
        models = metamodel_service_pb2_grpc.MetamodelServiceStub(channel)

        # No move gives today's figures, which name the model's indices and key rates.
        unmoved = api.PredictRequest(model=model, rows=[api.PredictionRow(move=api.MarketMove())])
        today = models.Predict(unmoved, metadata=credentials).predictions[0]
        if today.HasField("error"):
            sys.exit(today.error)
        indices = [greek.factor for greek in today.revaluation.sensitivities if greek.kind == "delta"]
        key_rates = [greek.factor for greek in today.revaluation.sensitivities if greek.kind == "rho"]

        for response in models.StreamPredictions(walk(model, indices, key_rates), metadata=credentials):
            for row in response.predictions:
                print(row.id, describe(row))


if __name__ == "__main__":
    if len(sys.argv) not in (2, 3):
        sys.exit(__doc__)
    main(*sys.argv[1:])
