using System.Buffers;
using System.IO.Pipelines;
using Microsoft.AspNetCore.Connections;
using Microsoft.AspNetCore.Connections.Features;

namespace Nestor.Hosting.Services;

/// <summary>
/// Lets a port without TLS take both HTTP/1.1 and gRPC, so that it can be mapped to any other number. Kestrel tells them
/// apart only by TLS's negotiation, and here the first bytes do.
/// </summary>
internal static class SharedPort
{
    private static readonly TimeSpan LongestSilence = TimeSpan.FromSeconds(30);

    /// <summary>How HTTP/2's preface starts (RFC 9113, section 3.4).</summary>
    private static ReadOnlySpan<byte> Preface => "PRI "u8;

    public static async Task ServeAsync(
        ConnectionContext connection,
        ConnectionDelegate http1,
        ConnectionDelegate http2
    )
    {
        CancellationToken stopping = connection
            .Features.Get<IConnectionLifetimeNotificationFeature>()
            ?.ConnectionClosedRequested
            ?? default;
        bool isHttp2;
        try
        {
            using var waiting = CancellationTokenSource.CreateLinkedTokenSource(stopping);
            waiting.CancelAfter(LongestSilence);
            PipeReader input = connection.Transport.Input;
            ReadResult first = await input.ReadAtLeastAsync(Preface.Length, waiting.Token);
            isHttp2 = new SequenceReader<byte>(first.Buffer).IsNext(Preface);
            input.AdvanceTo(first.Buffer.Start);
        }
        catch (Exception error) when (error is OperationCanceledException or IOException)
        {
            // A browser opens connections that it may never use.
            return;
        }

        await (isHttp2 ? http2 : http1)(connection);
    }
}
