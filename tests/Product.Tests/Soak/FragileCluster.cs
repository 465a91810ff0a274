using System.Net;
using System.Net.Sockets;

namespace Nestor.Product.Tests.Soak;

/// <summary>A process of the cluster, with every link that it has to a broker.</summary>
internal sealed class Member(string name, Func<Task<Child>> start)
{
    public string Name => name;

    public List<Relay> Links { get; } = [];

    public List<Child> Lives { get; } = [];

    public Child Process => Lives[^1];

    public async Task StartAsync() => Lives.Add(await start());
}

/// <summary>Brokers and services whose every connection to a broker goes through a relay, so that it can be cut.</summary>
internal sealed class FragileCluster(Sandbox sandbox) : IDisposable
{
    private static readonly string[] Replicas =
    [
        "gateway",
        "scenarios",
        "risk",
        "risk",
        "metamodels",
        "metamodels",
        "simulation",
        "simulation",
    ];

    /// <summary>Brokers tell each other of this address, where nothing listens, so that no route goes round the relays.</summary>
    private readonly Socket nowhere = new(SocketType.Stream, ProtocolType.Tcp);

    /// <summary>The folder in which it leaves every log.</summary>
    public static string Logs => Directory.CreateDirectory(Repository.At("artifacts/soak")).FullName;

    public List<Member> Brokers { get; } = [];

    public List<Member> Services { get; } = [];

    public int GatewayPort { get; } = NatsServer.FreePort();

    public async Task StartAsync(int brokers)
    {
        nowhere.Bind(new IPEndPoint(IPAddress.Loopback, 0));
        int[] ports =
        [
            .. Enumerable
                .Range(0, 100)
                .Select(_ => NatsServer.FreePort())
                .Distinct()
                .Except([GatewayPort])
                .Take(brokers),
        ];
        Brokers.AddRange(ports.Select(port => new Member("broker", () => StartBrokerAsync(port))));
        foreach (var (place, port) in ports.Index())
        {
            IEnumerable<string> routes = ports
                .Index()
                .Where(other => other.Index != place)
                .Select(other => $"\"{Link(Brokers[place], Brokers[other.Index], other.Item + 1)}\"");
            WriteConfig(port, [.. routes]);
        }

        foreach (string service in Replicas)
        {
            string urls = "";
            var member = new Member(service, () => StartServiceAsync(service, urls));
            urls = string.Join(',', Brokers.Zip(ports, (broker, port) => Link(member, broker, port)));
            Services.Add(member);
        }

        await Task.WhenAll(Brokers.Select(broker => broker.StartAsync()));
        await Task.WhenAll(Services.Select(service => service.StartAsync()));
    }

    public void Dispose()
    {
        foreach (var (place, member) in Brokers.Concat(Services).Index())
        {
            File.WriteAllLines(
                Path.Combine(Logs, $"{member.Name}-{place}.log"),
                member.Lives.Select(life => life.Error)
            );
        }

        nowhere.Dispose();
        Brokers.SelectMany(broker => broker.Links).Distinct().ToList().ForEach(link => link.Dispose());
    }

    /// <summary>Returns the address to dial.</summary>
    private static string Link(Member from, Member to, int port)
    {
        var relay = new Relay(port);
        from.Links.Add(relay);
        to.Links.Add(relay);
        return $"nats://127.0.0.1:{relay.Port}";
    }

    private void WriteConfig(int port, string[] routes)
    {
        string cluster = $$"""
            cluster {
              name: soak, listen: "127.0.0.1:{{port + 1}}", routes: [{{string.Join(',', routes)}}]
              no_advertise: true, advertise: "127.0.0.1:{{((IPEndPoint)nowhere.LocalEndPoint).Port}}"
            }
            """;
        string server = $$"""
            server_name: n{{port}}
            listen: "127.0.0.1:{{port}}"
            jetstream { store_dir: "{{sandbox.At($"nats-{port}")}}" }
            """;
        sandbox.Write($"nats-{port}.conf", $"{server}\n{(routes.Length > 0 ? cluster : "")}\n");
    }

    private async Task<Child> StartBrokerAsync(int port)
    {
        Child broker = sandbox.StartProgram(NatsServer.Program, "--config", $"nats-{port}.conf");
        await broker.PrintsAsync("Server is ready");
        return broker;
    }

    /// <summary>As a supervisor would, it starts again a service that gives up while the brokers are out of reach.</summary>
    private async Task<Child> StartServiceAsync(string service, string urls)
    {
        string port = service == "gateway" ? $"{GatewayPort}" : "0";
        for (int attempt = 1; ; attempt++)
        {
            Child process = sandbox.Start("serve", service, "--nats", urls, "--threads", "1", "--port", port);
            try
            {
                await process.PrintsAsync(" is up");
                return process;
            }
            catch (InvalidOperationException) when (attempt < 3)
            {
                continue;
            }
        }
    }
}
