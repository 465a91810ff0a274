"""Inner paths a second of QuantLib's Monte Carlo engines, on one thread.

Work: a call at the money over 47 steps of 1/50 of a year. Needs Debian's quantlib-python, with Debian's own python3.
    python3 options_quantlib.py asian|barrier
"""
import json
import sys
import time

import QuantLib as ql

STEPS, DAYS_A_STEP, PATHS = 47, 7, 100_000


def main(kind: str) -> None:
    # A year of 360 days keeps each step a whole number of days, so rates and variances are scaled to match.
    today, days, scale = ql.Date(1, 1, 2025), ql.Actual360(), 0.02 * 360 / DAYS_A_STEP
    ql.Settings.instance().evaluationDate = today
    process = ql.BlackScholesProcess(
        ql.QuoteHandle(ql.SimpleQuote(100)),
        ql.YieldTermStructureHandle(ql.FlatForward(today, 0.05 * scale, days)),
        ql.BlackVolTermStructureHandle(ql.BlackConstantVol(today, ql.NullCalendar(), 0.2 * scale**0.5, days)))
    dates = [today + DAYS_A_STEP * step for step in range(1, STEPS + 1)]
    payoff, exercise = ql.PlainVanillaPayoff(ql.Option.Call, 100), ql.EuropeanExercise(dates[-1])
    if kind == "asian":
        option = ql.DiscreteAveragingAsianOption(ql.Average.Geometric, 1.0, 0, dates, payoff, exercise)
        engine = ql.MCDiscreteGeometricAPEngine(
            process, "pseudorandom", brownianBridge=False, requiredSamples=PATHS, seed=1
        )
    else:
        option = ql.BarrierOption(ql.Barrier.DownOut, 90, 0, payoff, exercise)
        engine = ql.MCBarrierEngine(process, "pseudorandom", timeSteps=STEPS, requiredSamples=PATHS, seed=1)
    option.setPricingEngine(engine)
    start = time.perf_counter()
    value = option.NPV()
    print(json.dumps({"paths_per_second": PATHS / (time.perf_counter() - start), "value": value}))


if __name__ == "__main__":
    main(sys.argv[1])
