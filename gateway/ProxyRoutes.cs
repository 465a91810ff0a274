using System.Net;
using Nestor.Hosting.Services;
using Yarp.ReverseProxy.Configuration;
using Yarp.ReverseProxy.Forwarder;
using Yarp.ReverseProxy.Model;
using ServiceDescriptor = Google.Protobuf.Reflection.ServiceDescriptor;

namespace Nestor.Gateway;

/// <summary>Which service answers which path, and where its replicas are now.</summary>
internal static class ProxyRoutes
{
    private static readonly (string Name, ServiceDescriptor Service, string[] Paths)[] Backends =
    [
        (
            Peers.Risk,
            RiskService.Descriptor,
            ["/v1/runs/{**rest}", "/v1/runs:check", "/v1/runs:simulate", "/v1/runs:scenarios", "/v1/pool", "/v1/events"]
        ),
        (Peers.Risk, OperationService.Descriptor, ["/v1/runs:prune", "/v1/deployment:diagnose"]),
        (
            Peers.Scenarios,
            ScenarioService.Descriptor,
            [
                "/v1/files",
                "/v1/files:preview",
                "/v1/scenarios/{**rest}",
                "/v1/scenarios:import",
                "/v1/markets:calibrate",
            ]
        ),
        (Peers.Scenarios, EconomyService.Descriptor, ["/v1/economy:describe", "/v1/economy:export"]),
        (Peers.Scenarios, BookService.Descriptor, ["/v1/books:survey", "/v1/mappings/{**rest}"]),
        (Peers.Metamodels, MetamodelService.Descriptor, ["/v1/models/{**rest}", "/v1/models:import"]),
        (Peers.Hedging, HedgingService.Descriptor, ["/v1/policies/{**rest}"]),
    ];

    public static IEnumerable<ServiceDescriptor> Services =>
        Backends.Select(backend => backend.Service).Append(GatewayService.Descriptor);

    public static IEnumerable<string> Names => Backends.Select(backend => backend.Name).Distinct();

    /// <summary>
    /// Without these no run can start. The gateway stays ready without the others, whose own calls then fail.
    /// </summary>
    public static string[] Essential { get; } = [Peers.Risk, Peers.Scenarios];

    public static InMemoryConfigProvider Follow(Peers peers)
    {
        RouteConfig[] routes =
        [
            .. Backends.SelectMany(backend =>
                backend
                    .Paths.Append($"/{backend.Service.FullName}/{{method}}")
                    .Select(path => new RouteConfig
                    {
                        RouteId = path,
                        ClusterId = backend.Name,
                        Match = new RouteMatch { Path = path },
                    })
            ),
            // Whatever is not the API is a page.
            new()
            {
                RouteId = "home",
                ClusterId = Peers.Dashboard,
                Match = new RouteMatch { Path = "/" },
            },
            new()
            {
                RouteId = "pages",
                ClusterId = Peers.Dashboard,
                Order = 1,
                Match = new RouteMatch { Path = @"/{**page:regex(^(?!v1/|swagger|nestor\.|grpc\.))}" },
            },
        ];
        var config = new InMemoryConfigProvider(routes, Clusters(peers));
        peers.OnChange(() => config.Update(routes, Clusters(peers)));
        return config;
    }

    public static bool IsPage(this HttpContext context) =>
        context.GetEndpoint()?.Metadata.GetMetadata<RouteModel>()?.Config.ClusterId == Peers.Dashboard;

    /// <summary>By itself, YARP answers with a bare 502 or 503.</summary>
    public static async Task NameMissingServiceAsync(HttpContext context, RequestDelegate next)
    {
        await next(context);
        if (
            !context.Response.HasStarted
            && !context.RequestAborted.IsCancellationRequested
            && context.GetForwarderErrorFeature() is not null
            && context.Response.StatusCode >= 502
        )
        {
            context.Response.Clear();
            await (
                context.IsPage()
                    ? Results
                        .Text(
                            "No dashboard answers. Try again shortly, "
                                + "or start one with 'nestor serve dashboard'. The API is at /swagger.",
                            statusCode: 503
                        )
                        .ExecuteAsync(context)
                    : context.RefuseAsync(
                        Grpc.Core.StatusCode.Unavailable,
                        $"No {context.GetRouteModel().Config.ClusterId} service answers."
                    )
            );
        }
    }

    private static ClusterConfig[] Clusters(Peers peers) =>
        [
            .. Names
                .Append(Peers.Dashboard)
                .Select(name => new ClusterConfig
                {
                    ClusterId = name,
                    Destinations = peers
                        .AddressesOf(name)
                        .Distinct()
                        .ToDictionary(address => address, address => new DestinationConfig { Address = address }),

                    // A page's state lives in one replica of the dashboard.
                    SessionAffinity = new SessionAffinityConfig
                    {
                        Enabled = name == Peers.Dashboard,
                        AffinityKeyName = "nestor-replica",
                        Cookie = new()
                        {
                            SecurePolicy = CookieSecurePolicy.SameAsRequest,
                            SameSite = SameSiteMode.Lax,
                            IsEssential = true,
                        },
                    },

                    // Importing a file of gigabytes is minutes of silence, and a stream of trades may be silent for a
                    // month. Pings do not count as activity.
                    HttpRequest = new ForwarderRequestConfig
                    {
                        Version = HttpVersion.Version20,
                        VersionPolicy = HttpVersionPolicy.RequestVersionExact,
                        ActivityTimeout = name == Peers.Hedging ? Timeout.InfiniteTimeSpan : TimeSpan.FromHours(1),
                    },
                }),
        ];
}
