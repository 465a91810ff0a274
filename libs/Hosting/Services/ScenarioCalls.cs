using Grpc.Core;
using Nestor.Api;
using Nestor.Api.Specs;

namespace Nestor.Hosting.Services;

public static class ScenarioCalls
{
    /// <summary>What a resolved spec needs of its scenarios.</summary>
    /// <param name="term">The periods to the last maturity.</param>
    public static ImportScenariosRequest Needs(this RunSpec spec, int term) =>
        new()
        {
            Periods = spec.HasHorizon() ? Math.Min(spec.Scenarios.Horizon, term) : term,
            Period = spec.Annuity.Period,
            Series = { spec.Market.Indices.Select(index => index.HasSeries ? index.Series : index.Name) },
            WithYields = spec.HasSeveralFactors(),
        };

    /// <summary>Has Scenarios read an uploaded file or a stored set, and fit it to a contract.</summary>
    /// <param name="needs">The periods, series and yields that are needed.</param>
    /// <param name="prefix">Of the caller's own fields, at which the faults are put.</param>
    public static async Task<ScenarioSet> ImportAsync(
        this Peers peers,
        ScenariosSpec source,
        ImportScenariosRequest needs,
        string prefix,
        CancellationToken cancellation
    )
    {
        var request = new ImportScenariosRequest(needs) { Source = source };
        try
        {
            return (
                await peers.CallAsync(Peers.Scenarios, invoker =>
                    new ScenarioService.ScenarioServiceClient(invoker).ImportScenariosAsync(
                        request,
                        cancellationToken: cancellation
                    )
                )
            ).Scenarios;
        }
        catch (RpcException error) when (error.StatusCode == StatusCode.InvalidArgument)
        {
            throw FaultStatus.ToException([
                .. error.Faults().Select(fault => fault with { Path = fault.Path.Replace("source.", prefix) }),
            ]);
        }
    }
}
