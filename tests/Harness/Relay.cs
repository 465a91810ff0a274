using System.Collections.Concurrent;
using System.Net;
using System.Net.Sockets;

namespace Nestor.Harness;

/// <summary>Passes TCP from one port of loopback to another, as a port mapping does. It can be cut, as a cable can.</summary>
public sealed class Relay : IDisposable
{
    private readonly TcpListener listener = new(IPAddress.Loopback, 0);
    private readonly ConcurrentDictionary<TcpClient, bool> sockets = new();
    private TaskCompletionSource mended = new();

    public Relay(int target)
    {
        mended.SetResult();
        listener.Start();
        _ = Task.Run(async () =>
        {
            while (true)
            {
                _ = JoinAsync(await listener.AcceptTcpClientAsync(), target);
            }
        });
    }

    public int Port => ((IPEndPoint)listener.LocalEndpoint).Port;

    /// <summary>Nothing passes from now on, and neither end is told.</summary>
    public void Cut() => mended = new TaskCompletionSource(TaskCreationOptions.RunContinuationsAsynchronously);

    /// <param name="resets">Whether the connections are lost with what they held, or deliver it late.</param>
    public void Mend(bool resets)
    {
        if (resets)
        {
            sockets.Keys.ToList().ForEach(socket => socket.Dispose());
        }

        mended.TrySetResult();
    }

    public void Dispose()
    {
        listener.Dispose();
        Mend(resets: true);
    }

    private async Task JoinAsync(TcpClient near, int target)
    {
        using var far = new TcpClient { NoDelay = true };
        near.NoDelay = true;
        sockets[near] = sockets[far] = true;
        try
        {
            await mended.Task;
            await far.ConnectAsync(IPAddress.Loopback, target);
            await Task.WhenAny(PassAsync(near, far), PassAsync(far, near));
        }
        finally
        {
            near.Dispose();
            sockets.TryRemove(near, out _);
            sockets.TryRemove(far, out _);
        }
    }

    private async Task PassAsync(TcpClient from, TcpClient to)
    {
        byte[] buffer = new byte[1 << 16];
        for (int length = 1; length > 0; )
        {
            length = await from.GetStream().ReadAsync(buffer);
            await mended.Task;
            await to.GetStream().WriteAsync(buffer.AsMemory(0, length));
        }
    }
}
