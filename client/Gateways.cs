using System.Net;
using System.Text.Json;
using Google.Protobuf;
using Grpc.Core;
using Grpc.Core.Interceptors;
using Grpc.Net.Client;
using Nestor.V1;

namespace Nestor.Client;

/// <summary>How to reach a gateway. The command line compiles this file too.</summary>
internal static class Gateways
{
    /// <exception cref="IOException">No server answers.</exception>
    public static async Task<(GrpcChannel Channel, CallInvoker Invoker)> ConnectAsync(
        Uri server,
        string? token,
        CancellationToken cancellation
    )
    {
        Uri address = await FindGrpcAsync(server, cancellation);
        var handler = new SocketsHttpHandler
        {
            KeepAlivePingDelay = TimeSpan.FromSeconds(10),
            ConnectTimeout = TimeSpan.FromSeconds(10),
            EnableMultipleHttp2Connections = true,
        };
        var channel = GrpcChannel.ForAddress(
            address,
            new GrpcChannelOptions
            {
                HttpHandler = handler,
                DisposeHttpClient = true,
                MaxReceiveMessageSize = null,
                MaxReconnectBackoff = TimeSpan.FromSeconds(1),
            }
        );
        return (
            channel,
            token is null
                ? channel.CreateCallInvoker()
                : channel.Intercept(given => [.. given, new("authorization", $"Bearer {token}")])
        );
    }

    /// <summary>Returns the hash.</summary>
    public static async Task<string> UploadAsync(
        ScenarioService.ScenarioServiceClient scenarios,
        Stream content,
        CancellationToken cancellation
    )
    {
        using var call = scenarios.UploadFile(cancellationToken: cancellation);
        byte[] buffer = new byte[1 << 19];
        while (await content.ReadAsync(buffer, cancellation) is > 0 and var length && !call.ResponseAsync.IsCompleted)
        {
            await call.RequestStream.WriteAsync(
                new UploadFileRequest { Data = UnsafeByteOperations.UnsafeWrap(buffer.AsMemory(0, length)) },
                cancellation
            );
        }

        await call.RequestStream.CompleteAsync();
        return (await call).Sha256;
    }

    /// <summary>
    /// Users give the address that they open in a browser. Where that does not pass gRPC, the server names its other port.
    /// That number may be mapped to another program, so no key goes there until it has answered as the same deployment.
    /// </summary>
    private static async Task<Uri> FindGrpcAsync(Uri server, CancellationToken cancellation)
    {
        using var http = new HttpClient { Timeout = TimeSpan.FromSeconds(15) };
        var (direct, _) = await AskAsync(http, server, HttpVersion.Version20, cancellation);
        if (direct is not null)
        {
            return server;
        }

        var (about, error) = await AskAsync(http, server, HttpVersion.Version11, cancellation);
        if (about is null)
        {
            throw new IOException($"No Nestor server answers at {server}: {error!.GetBaseException().Message}", error);
        }

        if (server.Scheme == Uri.UriSchemeHttps)
        {
            throw new IOException($"The proxy at {server} does not offer HTTP/2, which gRPC needs.");
        }

        Uri other = new UriBuilder(server.Scheme, server.Host, about.GrpcPort).Uri;
        var (there, _) = await AskAsync(http, other, HttpVersion.Version20, cancellation);
        return there is not null && there.Deployment == about.Deployment
            ? other
            : throw new IOException(
                $"{server} does not pass gRPC, and the same server does not answer on port {about.GrpcPort}. "
                    + "Give the address to which its gRPC port is mapped."
            );
    }

    private static async Task<(About?, Exception?)> AskAsync(
        HttpClient http,
        Uri server,
        Version version,
        CancellationToken cancellation
    )
    {
        try
        {
            using var request = new HttpRequestMessage(HttpMethod.Get, new Uri(server, "/v1/server"))
            {
                Version = version,
                VersionPolicy = HttpVersionPolicy.RequestVersionExact,
            };
            using HttpResponseMessage response = await http.SendAsync(request, cancellation);
            string text = await response.EnsureSuccessStatusCode().Content.ReadAsStringAsync(cancellation);
            using var json = JsonDocument.Parse(text);
            int port = json.RootElement.GetProperty("grpcPort").GetInt32();
            return (
                new About(
                    port,
                    json.RootElement.TryGetProperty("deployment", out JsonElement id) ? id.GetString() : null
                ),
                null
            );
        }
        catch (Exception error)
            when (error
                    is HttpRequestException
                        or JsonException
                        or KeyNotFoundException
                        or InvalidOperationException
                        or TaskCanceledException
                && !cancellation.IsCancellationRequested
            )
        {
            return (null, error);
        }
    }

    /// <param name="Deployment">Null from version 0.1.0.</param>
    private sealed record About(int GrpcPort, string? Deployment);
}
