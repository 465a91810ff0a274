using Grpc.Core;
using Nestor.Api;

namespace Nestor.Hosting.Services;

public static class ScenarioCalls
{
    /// <summary>Has Scenarios read an uploaded file or a stored set, and fit it to a contract.</summary>
    /// <param name="prefix">Of the caller's own fields, at which the faults are put.</param>
    public static async Task<ScenarioSet> ImportAsync(
        this Peers peers,
        ScenariosSpec source,
        AnnuitySpec annuity,
        string prefix,
        CancellationToken cancellation
    )
    {
        var request = new ImportScenariosRequest
        {
            Source = source,
            Periods = annuity.Term,
            Period = annuity.Period,
        };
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
