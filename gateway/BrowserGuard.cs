using System.Net;
using Grpc.Core;
using Nestor.Hosting.Services;

namespace Nestor.Gateway;

/// <summary>Keeps a web page from driving a server on its visitor's machine, by a cross-site request or by rebinding its own name to loopback.</summary>
internal static class BrowserGuard
{
    public static Task InvokeAsync(HttpContext context, RequestDelegate next)
    {
        HttpRequest request = context.Request;
        string host = request.Host.Host, origin = request.Headers.Origin.ToString();
        string? refusal = !host.Equals("localhost", StringComparison.OrdinalIgnoreCase) && !(IPAddress.TryParse(host, out IPAddress? address) && IPAddress.IsLoopback(address))
            ? "This server answers only to localhost and loopback addresses."
            : origin.Length > 0 && !origin.Equals($"{request.Scheme}://{request.Host}", StringComparison.OrdinalIgnoreCase)
            ? "Requests from another site's pages are refused."
            : null;
        return refusal is null ? next(context) : new RpcException(new Status(StatusCode.PermissionDenied, refusal)).ToResult().ExecuteAsync(context);
    }
}
