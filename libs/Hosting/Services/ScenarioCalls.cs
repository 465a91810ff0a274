using Grpc.Core;
using Nestor.Api;

namespace Nestor.Hosting.Services;

public static class ScenarioCalls
{
    /// <summary>Has Scenarios read an uploaded file, and puts its faults at the caller's own fields.</summary>
    public static async Task<ScenarioSet> ImportAsync(this Peers peers, ImportScenariosRequest request, string fileField, string hashField, CancellationToken cancellation)
    {
        try
        {
            return (await peers.CallAsync(Peers.Scenarios, invoker => new ScenarioService.ScenarioServiceClient(invoker).ImportScenariosAsync(request, cancellationToken: cancellation))).Scenarios;
        }
        catch (RpcException error) when (error.StatusCode == StatusCode.InvalidArgument)
        {
            throw FaultStatus.ToException([.. error.Faults().Select(fault => fault with { Path = fault.Path == "sha256" ? hashField : fileField })]);
        }
    }
}
