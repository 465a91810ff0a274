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
    )
    {
        ServiceHealth[] essential = await HealthAsync(ProxyRoutes.Essential, cancellationToken);
        string problems = string.Join(
            '\n',
            essential.Where(each => each.HasProblem).Select(each => each.Problem).Distinct()
        );
        if (!essential.All(service => service.Healthy))
        {
            return HealthCheckResult.Unhealthy(problems);
        }

        return problems.Length > 0 ? HealthCheckResult.Degraded(problems) : HealthCheckResult.Healthy();
    }

    public Task<ServiceHealth[]> HealthAsync(CancellationToken cancellation) =>
        HealthAsync([.. ProxyRoutes.Names, Peers.Dashboard], cancellation);

    public async Task<IResult> OpenApiAsync(CancellationToken cancellation)
    {
        Answer?[] answers = await Task.WhenAll(
            ProxyRoutes.Names.Select(name => AskAsync(name, OpenApiPath, cancellation))
        );
        string?[] parts = [.. answers.Select(answer => answer is { IsSuccess: true } ? answer.Text : null)];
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

    private Task<ServiceHealth[]> HealthAsync(string[] services, CancellationToken cancellation) =>
        Task.WhenAll(services.Select(service => HealthOfAsync(service, cancellation)));

    private async Task<ServiceHealth> HealthOfAsync(string service, CancellationToken cancellation)
    {
        Answer? answer = await AskAsync(service, "/healthz", cancellation);
        var health = new ServiceHealth
        {
            Name = service,
            Replicas = peers.AddressesOf(service).Length,
            Healthy = answer is { IsSuccess: true },
        };
        if (answer is null)
        {
            health.Problem = $"No {service} service answers.";
        }
        else if (answer.Text.Split('\n', 2) is [_, var cause])
        {
            health.Problem = cause;
        }

        return health;
    }

    /// <summary>The first success among a service's replicas, or else the last refusal. Null if none answers.</summary>
    private async Task<Answer?> AskAsync(string service, string path, CancellationToken cancellation)
    {
        Answer? answer = null;
        foreach (string address in peers.AddressesOf(service).TakeWhile(_ => answer is not { IsSuccess: true }))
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
                answer = new Answer(
                    response.IsSuccessStatusCode,
                    await response.Content.ReadAsStringAsync(cancellation)
                );
            }
            catch (Exception error) when (error is HttpRequestException or OperationCanceledException)
            {
                continue;
            }
        }

        return answer;
    }

    private sealed record Answer(bool IsSuccess, string Text);
}
