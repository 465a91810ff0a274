using System.Net;
using System.Text.Json.Nodes;
using Microsoft.Extensions.Diagnostics.HealthChecks;
using Nestor.Hosting.Services;

namespace Nestor.Gateway;

/// <summary>
/// What the gateway asks of the services for itself: their health, and their parts of the OpenAPI document.
/// </summary>
internal sealed class Backends(Peers peers) : IHealthCheck, IDisposable
{
    public const string OpenApiPath = "/swagger/v1/swagger.json";

    private readonly HttpClient http = new(PeerChannels.NewHandler());

    public async Task<HealthCheckResult> CheckHealthAsync(
        HealthCheckContext context,
        CancellationToken cancellationToken = default
    ) =>
        (await AskEachAsync(ProxyRoutes.Essential, "/healthz", cancellationToken)).Contains(null)
            ? HealthCheckResult.Unhealthy()
            : HealthCheckResult.Healthy();

    public async Task<IEnumerable<ServiceHealth>> HealthAsync(CancellationToken cancellation)
    {
        string[] names = [.. ProxyRoutes.Names, Peers.Dashboard];
        return names.Zip(await AskEachAsync(names, "/healthz", cancellation), (name, answer) => new ServiceHealth
            {
                Name = name,
                Replicas = peers.AddressesOf(name).Length,
                Healthy = answer is not null,
            });
    }

    public async Task<IResult> OpenApiAsync(CancellationToken cancellation)
    {
        string?[] parts = await AskEachAsync(ProxyRoutes.Names, OpenApiPath, cancellation);
        if (ProxyRoutes.Names.Zip(parts).Any(part => part.Second is null && ProxyRoutes.Essential.Contains(part.First)))
        {
            return Results.StatusCode(StatusCodes.Status503ServiceUnavailable);
        }

        JsonNode whole = JsonNode.Parse(
            """{"components": {"securitySchemes": {"token": {"type": "http", "scheme": "bearer"}}}, "security": [{"token": []}]}"""
        )!;
        foreach (string part in parts.OfType<string>())
        {
            Merge(whole.AsObject(), JsonNode.Parse(part)!.AsObject());
        }

        return Results.Text(whole.ToJsonString(), "application/json");
    }

    public void Dispose() => http.Dispose();

    private static void Merge(JsonObject target, JsonObject source)
    {
        foreach (var (key, value) in source)
        {
            if (target[key] is JsonObject inner && value is JsonObject more)
            {
                Merge(inner, more);
            }
            else
            {
                target[key] ??= value?.DeepClone();
            }
        }
    }

    /// <summary>For each service, the answer of the first replica that gives one, or null.</summary>
    private Task<string?[]> AskEachAsync(IEnumerable<string> services, string path, CancellationToken cancellation) =>
        Task.WhenAll(
            services.Select(async service =>
            {
                foreach (string address in peers.AddressesOf(service))
                {
                    // A service takes seconds to write its OpenAPI document the first time.
                    using var deadline = CancellationTokenSource.CreateLinkedTokenSource(cancellation);
                    deadline.CancelAfter(TimeSpan.FromSeconds(path == OpenApiPath ? 60 : 5));
                    try
                    {
                        using var request = new HttpRequestMessage(HttpMethod.Get, address + path)
                        {
                            Version = HttpVersion.Version20,
                            VersionPolicy = HttpVersionPolicy.RequestVersionExact,
                            Headers = { { Peers.KeyHeader, peers.Key } },
                        };
                        using HttpResponseMessage response = await http.SendAsync(request, deadline.Token);
                        return await response.EnsureSuccessStatusCode().Content.ReadAsStringAsync(cancellation);
                    }
                    catch (Exception error) when (error is HttpRequestException or OperationCanceledException)
                    {
                        continue;
                    }
                }

                return null;
            })
        );
}
