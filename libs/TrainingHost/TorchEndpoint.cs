using Grpc.Core;
using Microsoft.AspNetCore.Builder;

namespace Nestor.TrainingHost;

public sealed class TorchEndpoint(Devices devices) : TorchService.TorchServiceBase
{
    /// <summary>Two services in one process share it, and a route can be mapped only once.</summary>
    public static void MapOnce(WebApplication app)
    {
        if (((IApplicationBuilder)app).Properties.TryAdd(nameof(TorchEndpoint), true))
        {
            app.MapGrpcService<TorchEndpoint>();
        }
    }

    public override async Task<CheckTorchResponse> CheckTorch(CheckTorchRequest request, ServerCallContext context) =>
        new() { Findings = { await TorchChecks.OfAsync(devices) } };
}
