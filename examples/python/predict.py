"""Streams random scenarios to a stored model through the gateway, and prints their predicted losses.

    ./generate                                 once, for the stubs
    python3 predict.py MODEL localhost:8081    MODEL is an id from `nestor models list`

NESTOR_TOKEN is the credential, if one is needed.
"""
import math
import os
import random
import sys
from collections.abc import Iterator

import grpc
from nestor.v1 import metamodel_service_pb2 as api
from nestor.v1 import metamodel_service_pb2_grpc


def requests(model: str, periods: int, count: int) -> Iterator[api.StreamPredictionsRequest]:
    """gRPC takes from this only as fast as the server answers. Up to 4,096 rows can share a request."""
    draws = random.Random(1)
    for number in range(count):
        returns = [math.expm1(draws.gauss(0.004, 0.045)) for _ in range(periods)]
        yield api.StreamPredictionsRequest(model=model, rows=[api.PredictionRow(id=str(number + 1), returns=returns)])


def main(model: str, address: str = "localhost:8081") -> None:
    token = os.environ.get("NESTOR_TOKEN")
    credentials = [("authorization", f"Bearer {token}")] if token else []
    with grpc.insecure_channel(address) as channel:
        models = metamodel_service_pb2_grpc.MetamodelServiceStub(channel)
        periods = models.GetModel(api.GetModelRequest(id=model), metadata=credentials).model.spec.annuity.term
        for response in models.StreamPredictions(requests(model, periods, 1000), metadata=credentials):
            for row in response.predictions:
                print(row.id, row.error if row.HasField("error") else f"{row.loss:.2f}", row.extrapolation)


if __name__ == "__main__":
    if len(sys.argv) not in (2, 3):
        sys.exit(__doc__)
    main(*sys.argv[1:])
