"""Submits a run through the gateway and follows it.

    ./generate                          once, for the stubs
    python3 client.py localhost:8081    the gateway's gRPC port; NESTOR_TOKEN is the credential, if it needs one
"""
import os
import sys
import uuid

import grpc
from nestor.v1 import risk_service_pb2 as risk
from nestor.v1 import risk_service_pb2_grpc, run_pb2, spec_pb2 as spec


def main(address: str) -> int:
    gmmb = spec.RunSpec(
        name="from-python",
        market=spec.MarketSpec(per=spec.TIME_UNIT_YEAR, rate=0.03, gbm=spec.GbmSpec(drift=0.07, volatility=0.18)),
        annuity=spec.AnnuitySpec(
            rider=spec.RIDER_GMMB, period=spec.TIME_UNIT_MONTH, term=120, premium=1000, gross_fee=0.002, net_fee=0.001
        ),
        hedge=spec.HedgeSpec(strategy=spec.HEDGE_STRATEGY_DELTA),
        scenarios=spec.ScenariosSpec(count=20_000),
        measures=[spec.MeasureSpec(cvar=0.95)],
    )
    token = os.environ.get("NESTOR_TOKEN")
    credentials = [("authorization", f"Bearer {token}")] if token else []

    # For a gateway with TLS, use grpc.secure_channel(address, grpc.ssl_channel_credentials()).
    with grpc.insecure_channel(address) as channel:
        runs = risk_service_pb2_grpc.RiskServiceStub(channel)
        run = runs.CreateRun(risk.CreateRunRequest(spec=gmmb, request_id=str(uuid.uuid4())), metadata=credentials).run
        for update in runs.WatchRun(risk.WatchRunRequest(id=run.id), metadata=credentials):
            run = update.run
            if run.HasField("progress"):
                print(f"{run.id} {run.progress.fraction:.0%} {run.progress.stage}", file=sys.stderr)

    if run.state != run_pb2.RUN_STATE_SUCCEEDED:
        print(run_pb2.RunState.Name(run.state), run.failure, file=sys.stderr)
        return 1
    cvar = run.measures[0]
    print(f"95% CVaR {cvar.value:.2f} ({cvar.low:.2f} to {cvar.high:.2f})", *run.warnings, sep="\n")
    return 0


if __name__ == "__main__":
    sys.exit(main(sys.argv[1] if len(sys.argv) > 1 else "localhost:8081"))
