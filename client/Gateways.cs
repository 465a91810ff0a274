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

    /// <summary>Users give the address that they open in a browser, and the server tells where gRPC is.</summary>
    private static async Task<Uri> FindGrpcAsync(Uri server, CancellationToken cancellation)
    {
        using var http = new HttpClient { Timeout = TimeSpan.FromSeconds(15) };
        try
        {
            using JsonDocument about = JsonDocument.Parse(
                await http.GetStringAsync(new Uri(server, "/v1/server"), cancellation)
            );
            return server.Scheme == "https"
                ? server
                : new UriBuilder(server.Scheme, server.Host, about.RootElement.GetProperty("grpcPort").GetInt32()).Uri;
        }
        catch (HttpRequestException error) when (error.StatusCode == System.Net.HttpStatusCode.BadRequest)
        {
            // That is how the gRPC port itself answers HTTP/1.1.
            return server;
        }
        catch (Exception error)
            when (error is HttpRequestException or JsonException or KeyNotFoundException or TaskCanceledException
                && !cancellation.IsCancellationRequested
            )
        {
            throw new IOException($"No Nestor server answers at {server}: {error.GetBaseException().Message}", error);
        }
    }
}
