using System.Net;
using System.Net.Sockets;
using Microsoft.Extensions.Logging.Abstractions;
using Nestor.Hosting.Nats;

namespace Nestor.Harness;

/// <summary>A real broker on loopback, which keeps its port and its data across a restart.</summary>
public sealed class NatsServer(Sandbox sandbox, string config, int port)
{
    /// <summary>Debian installs it outside an ordinary user's PATH. NATS_SERVER names another.</summary>
    public static string Program =>
        Environment.GetEnvironmentVariable("NATS_SERVER")
        ?? (File.Exists("/usr/sbin/nats-server") ? "/usr/sbin/nats-server" : "nats-server");

    public string Url => $"nats://127.0.0.1:{port}";

    public Child Process { get; private set; } = null!;

    /// <summary>
    /// A port below those that the system hands out, so that no connection takes it while its owner restarts.
    /// </summary>
    public static int FreePort()
    {
        while (true)
        {
            int port = 20_000 + (2 * Random.Shared.Next(6_000));
            try
            {
                using TcpListener first = new(IPAddress.Loopback, port),
                    next = new(IPAddress.Loopback, port + 1);
                first.Start();
                next.Start();
                return port;
            }
            catch (SocketException)
            {
                continue;
            }
        }
    }

    /// <param name="store">The folder of a store that one server is to start on. By default each has a new one.</param>
    public static async Task<NatsServer[]> StartAsync(
        Sandbox sandbox,
        int count = 1,
        string settings = "",
        string storage = "",
        string? store = null
    )
    {
        int[] ports = [.. Enumerable.Range(0, 100).Select(_ => FreePort()).Distinct().Take(count)];
        string routes = string.Join(',', ports.Select(port => $"\"nats://127.0.0.1:{port + 1}\""));
        NatsServer[] servers =
        [
            .. ports.Select(port => new NatsServer(
                sandbox,
                sandbox.Write(
                    $"nats-{port}.conf",
                    $$"""
                    server_name: n{{port}}
                    listen: "127.0.0.1:{{port}}"
                    jetstream { store_dir: "{{store ?? sandbox.At($"nats-{port}")}}", {{storage}} }
                    {{Cluster(port)}}
                    {{settings}}
                    """
                ),
                port
            )),
        ];
        await Task.WhenAll(servers.Select(server => server.StartAsync()));
        return servers;

        string Cluster(int port) =>
            count > 1 ? $"cluster {{ name: test, listen: \"127.0.0.1:{port + 1}\", routes: [{routes}] }}" : "";
    }

    public async Task StartAsync() =>
        await (Process = sandbox.StartProgram(Program, "--config", config)).PrintsAsync("Server is ready");

    public async Task<Broker> ConnectAsync()
    {
        var broker = new Broker(Url, NullLogger<Broker>.Instance);
        await broker.StartAsync(CancellationToken.None);
        return broker;
    }
}
