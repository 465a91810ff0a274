using System.Net;
using Microsoft.Extensions.Diagnostics.HealthChecks;

namespace Nestor.Gateway;

/// <summary>The gateway is healthy when the services behind it are.</summary>
internal sealed class BackendProbe(GatewaySettings gateway) : IHealthCheck, IDisposable
{
    private readonly HttpClient http = new(new SocketsHttpHandler { UseProxy = false })
    {
        DefaultRequestVersion = HttpVersion.Version20,
        DefaultVersionPolicy = HttpVersionPolicy.RequestVersionExact,
        Timeout = TimeSpan.FromSeconds(5),
    };

    public async Task<HealthCheckResult> CheckHealthAsync(HealthCheckContext context, CancellationToken cancellationToken = default)
    {
        using HttpResponseMessage response = await http.GetAsync($"{gateway.Backend}/healthz", cancellationToken);
        return response.IsSuccessStatusCode ? HealthCheckResult.Healthy() : HealthCheckResult.Unhealthy();
    }

    public void Dispose() => http.Dispose();
}
