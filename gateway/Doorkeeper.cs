using System.Net;
using System.Security.Claims;
using System.Threading.RateLimiting;
using Google.Api;
using Grpc.Core;
using Microsoft.AspNetCore.Authentication;
using Microsoft.AspNetCore.Authentication.JwtBearer;
using Microsoft.AspNetCore.Http.Features;
using Nestor.Api;
using Nestor.Hosting.Services;
using MethodOptions = Google.Protobuf.Reflection.MethodOptions;

namespace Nestor.Gateway;

/// <summary>Checks each request's origin, caller, rate and size, then vouches for it to the services.</summary>
internal sealed class Doorkeeper(SecuritySettings security, HostSettings settings, Peers peers)
    : IMiddleware,
        IDisposable
{
    /// <summary>The gRPC calls that change nothing say so, or have a GET as their REST form.</summary>
    private static readonly HashSet<string> Reads =
    [
        .. ProxyRoutes
            .Services.SelectMany(service => service.Methods)
            .Where(method =>
                method.GetOptions() is { } options
                && (
                    options.IdempotencyLevel == MethodOptions.Types.IdempotencyLevel.NoSideEffects
                    || options.GetExtension(AnnotationsExtensions.Http)?.PatternCase == HttpRule.PatternOneofCase.Get
                )
            )
            .Select(method => $"/{method.Service.FullName}/{method.Name}"),
    ];

    private static readonly string[] Uploads = ["/v1/files", $"/{ScenarioService.Descriptor.FullName}/UploadFile"];

    /// <summary>They have no end, and the service limits each message.</summary>
    private static readonly string[] Streams =
    [
        $"/{MetamodelService.Descriptor.FullName}/StreamPredictions",
        $"/{HedgingService.Descriptor.FullName}/StreamTrades",
    ];

    /// <summary>They tell how to call the product, and nothing about its runs.</summary>
    private static readonly string[] Public =
    [
        "/v1/server",
        "/swagger",
        "/grpc.reflection.v1.ServerReflection",
        "/grpc.reflection.v1alpha.ServerReflection",
    ];

    private readonly PartitionedRateLimiter<string> limiter = PartitionedRateLimiter.Create<string, string>(caller =>
        RateLimitPartition.GetTokenBucketLimiter(caller, _ => new()
            {
                TokenLimit = 5 * security.RequestsPerSecond,
                TokensPerPeriod = security.RequestsPerSecond,
                ReplenishmentPeriod = TimeSpan.FromSeconds(1),
            })
    );

    public async Task InvokeAsync(HttpContext context, RequestDelegate next)
    {
        HttpRequest request = context.Request;
        if (request.Path.Value is "/healthz" or "/livez" || request.Path.StartsWithSegments("/grpc.health.v1.Health"))
        {
            await next(context);
            return;
        }

        Caller? caller = security.IsOpen ? new Caller("anonymous", Role.Operator) : await IdentifyAsync(context);
        long mostBytes =
            Streams.Any(path => request.Path == path) ? long.MaxValue
            : Uploads.Any(path => request.Path == path) ? Limits.FileBytes + (Limits.FileBytes / 100)
            : Limits.RequestBytes;
        if (Refusal(context, caller, mostBytes) is var (code, reason))
        {
            context.Response.Headers.WWWAuthenticate = code == StatusCode.Unauthenticated ? "Bearer" : default;
            context.Response.Headers.RetryAfter = code == StatusCode.ResourceExhausted ? "1" : default;
            await context.RefuseAsync(code, reason);
            return;
        }

        context.Features.Get<IHttpMaxRequestBodySizeFeature>()?.MaxRequestBodySize = mostBytes;
        context.Features.Set(caller);
        request.Headers.Remove("Authorization");
        request.Headers[Peers.KeyHeader] = peers.Key;
        request.Headers[Peers.UserHeader] = Uri.EscapeDataString(caller?.Name ?? "");
        await next(context);
    }

    public void Dispose() => limiter.Dispose();

    private (StatusCode Code, string Reason)? Refusal(HttpContext context, Caller? caller, long mostBytes)
    {
        HttpRequest request = context.Request;

        // The dashboard has a sign-in of its own, and no rights: it calls back with its user's key or token.
        bool isPublic = context.IsPage() || Public.Any(path => request.Path.StartsWithSegments(path));
        bool computes =
            HttpMethods.IsPost(request.Method)
            && request.Path.Value?.Split('/', ':')
                is ["", "v1", "models", _, "predict" or "explore"]
                    or ["", "v1", "policies", _, "trade"]
                    or ["", "v1", "runs", "simulate"]
                    or ["", "v1", "economy", _]
                    or ["", "v1", "files", "preview"]
                    or ["", "v1", "books", "survey"]
                    or ["", "v1", "markets", "calibrate"];
        Role needed =
            HttpMethods.IsGet(request.Method) || computes || Reads.Contains(request.Path.Value ?? "")
                ? Role.Viewer
                : Role.Operator;
        using RateLimitLease lease = limiter.AttemptAcquire(
            caller is null ? $"from {context.Connection.RemoteIpAddress}" : $"as {caller.Name}"
        );

        // A web page can reach its visitor's loopback by a cross-site request, or by rebinding its own name to it.
        return security.Certificate is not null && !request.IsHttps && !peers.Admits(request)
                ? (StatusCode.Unauthenticated, "This port is the dashboard's. Call the one with TLS.")
            : !IsOwnName(request.Host.Host)
                ? (
                    StatusCode.PermissionDenied,
                    "This server does not answer to that name. NESTOR_ALLOWED_HOSTS lists its names."
                )
            : request.Headers.Origin is [{ } origin, ..]
            && !origin.EndsWith($"://{request.Host}", StringComparison.OrdinalIgnoreCase)
                ? (StatusCode.PermissionDenied, "Requests from another site's pages are refused.")
            : !lease.IsAcquired
                ? (
                    StatusCode.ResourceExhausted,
                    $"More than the limit of {security.RequestsPerSecond} requests a second. Try again shortly."
                )
            : !isPublic && caller is null
                ? (
                    StatusCode.Unauthenticated,
                    "This server needs a valid API key or token as a bearer token. "
                        + "The command line takes it from NESTOR_TOKEN."
                )
            : !isPublic && caller!.Role < needed
                ? (StatusCode.PermissionDenied, $"This needs the {needed.ToString().ToLowerInvariant()} role.")
            : request.ContentLength > mostBytes
                ? (
                    StatusCode.OutOfRange,
                    $"The request is larger than the limit of {Limits.RequestBytes >> 20} MiB, "
                        + $"or {Limits.FileBytes >> 30} GiB for an upload."
                )
            : null;
    }

    private bool IsOwnName(string host) =>
        host.Equals("localhost", StringComparison.OrdinalIgnoreCase)
        || security.AllowedHosts.Contains(host, StringComparer.OrdinalIgnoreCase)
        || (IPAddress.TryParse(host, out IPAddress? address) && IPAddress.IsLoopback(address))
        || (!IPAddress.IsLoopback(settings.Host) && (address is not null || security.AllowedHosts.Length == 0));

    private async Task<Caller?> IdentifyAsync(HttpContext context)
    {
        string header = context.Request.Headers.Authorization.ToString();
        if (!header.StartsWith("Bearer ", StringComparison.OrdinalIgnoreCase))
        {
            return null;
        }

        Caller? keyHolder = security.CallerWith(header["Bearer ".Length..].Trim());
        if (
            keyHolder is not null
            || security.Authority is null
            || (await context.AuthenticateAsync(JwtBearerDefaults.AuthenticationScheme)).Principal is not { } user
        )
        {
            return keyHolder;
        }

        string[] roles = [.. user.RolesAt(security.RoleClaim)];
        return new Caller(
            user.FindFirstValue("preferred_username")
                ?? user.FindFirstValue("email")
                ?? user.FindFirstValue("sub")
                ?? "unnamed",
            roles.Contains(security.OperatorRole) ? Role.Operator
                : roles.Contains(security.ViewerRole) ? Role.Viewer
                : Role.None
        );
    }
}
