using System.Net;
using Yarp.ReverseProxy.Configuration;
using Yarp.ReverseProxy.Forwarder;

namespace Nestor.Gateway;

/// <summary>Which service answers which path.</summary>
internal static class ProxyRoutes
{
    private static readonly (string Service, string[] Paths)[] Services =
    [
        ("risk", [$"/{RiskService.Descriptor.FullName}/{{method}}", "/v1/runs/{**rest}", "/v1/runs:check", "/swagger/v1/swagger.json"]),
        ("scenarios", [$"/{ScenarioService.Descriptor.FullName}/{{method}}", "/v1/files", "/v1/scenarios:import"]),
    ];

    public static IReadOnlyList<RouteConfig> Routes { get; } =
    [
        .. Services.SelectMany(service => service.Paths.Select(path => new RouteConfig { RouteId = path, ClusterId = service.Service, Match = new RouteMatch { Path = path } })),
    ];

    public static IReadOnlyList<ClusterConfig> Clusters(GatewaySettings gateway) =>
    [
        .. Services.Select(service => new ClusterConfig
        {
            ClusterId = service.Service,
            Destinations = new Dictionary<string, DestinationConfig> { ["local"] = new() { Address = gateway.Backend } },

            // Importing a file of gigabytes is minutes of silence.
            HttpRequest = new ForwarderRequestConfig { Version = HttpVersion.Version20, VersionPolicy = HttpVersionPolicy.RequestVersionExact, ActivityTimeout = TimeSpan.FromHours(1) },
        }),
    ];
}
