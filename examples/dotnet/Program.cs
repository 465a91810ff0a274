// Finds the tail of a hedged maturity benefit on a running server. It needs only the package Nestor.Client.
using Nestor.Client;
using Nestor.V1;

using NestorClient nestor = await NestorClient.ConnectAsync(
    new Uri(args.FirstOrDefault() ?? "http://localhost:8080"),
    Environment.GetEnvironmentVariable("NESTOR_TOKEN")
);
Run run = await nestor.RunAsync(
    new RunSpec
    {
        Market = new()
        {
            Per = TimeUnit.Year,
            Rate = 0.03,
            Gbm = new() { Drift = 0.07, Volatility = 0.2 },
        },
        Annuity = new()
        {
            Rider = Rider.Gmmb,
            Period = TimeUnit.Month,
            Term = 120,
            Premium = 1000,
        },
        Hedge = new() { Strategy = HedgeStrategy.Delta },
        Scenarios = new() { Count = 10_000 },
        Measures = { new MeasureSpec { Cvar = 0.95 } },
    }
);
Console.WriteLine(
    $"{run.State}: {(run.HasFailure ? run.Failure : $"the 95% CVaR is {run.Measures.FirstOrDefault()?.Value:0.0}")}"
);
