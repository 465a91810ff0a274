using Google.Protobuf;
using Google.Protobuf.WellKnownTypes;
using Nestor.Hosting.Nats;

namespace Nestor.Product.Tests;

public class DoctorTests : SandboxTest
{
    [Fact]
    public async Task A_new_machine_is_well_and_a_lost_database_and_a_wrong_libtorch_are_not()
    {
        Assert.EndsWith("Nothing needs fixing.\n", (await Sandbox.SucceedAsync("doctor")).Output);
        Assert.False(Directory.Exists(Sandbox.Data));

        await ResultAsync([.. TwoYears, "scenarios: {count: 100}"]);
        File.Delete(Sandbox.At("data/nestor.db"));
        Sandbox.Environment["NESTOR_LIBTORCH"] = Sandbox.Folder;
        Sandbox.Environment["NESTOR_KEEP_DAYS"] = "often";
        Sandbox.Environment["NESTOR_TRUSTED_PROXIES"] = "ingress";
        Sandbox.Environment["NESTOR_LOG_LEVEL"] = "loud";
        string found = await FindingsAsync();

        Assert.Contains("fault settings: NESTOR_KEEP_DAYS", found);
        Assert.Contains("fault settings: NESTOR_LOG_LEVEL", found);
        Assert.Contains("fault settings: NESTOR_TRUSTED_PROXIES", found);
        Assert.Matches("fault stored data: .*is missing.*nestor data adopt", found);
        Assert.Matches("fault libtorch: NESTOR_LIBTORCH is .* has libtorch_cpu.so", found);
    }

    [Fact]
    public async Task A_deployment_s_missing_services_odd_workers_and_wrong_clocks_are_named()
    {
        using Cluster cluster = await Cluster.StartAsync(Sandbox, workers: 0);
        Sandbox.Environment["NESTOR_DEVICE"] = "cuda";
        await cluster.AddMetamodelsAsync();
        await using Broker broker = await cluster.Brokers[0].ConnectAsync();

        // The heartbeats of a worker of another release, on a machine whose clock is a minute fast.
        var odd = new Presence
        {
            Instance = "odd",
            Slots = 4,
            KernelVersion = 1,
            Machine = new() { Name = "odd/1", VectorBits = 128 },
        };
        await using var beating = new Timer(
            _ =>
                broker
                    .Connection.PublishAsync(
                        "nestor.presence",
                        new Presence(odd) { SendTime = DateTimeOffset.UtcNow.AddMinutes(1).ToTimestamp() }.ToByteArray()
                    )
                    .AsTask(),
            null,
            dueTime: 0,
            period: 200
        );

        string fromBroker = await FindingsAsync("--nats", cluster.Brokers[0].Url);
        string fromServer = await FindingsAsync("--server", cluster.Gateway.Url);

        Assert.All([fromBroker, fromServer], found =>
        {
            Assert.Contains("warning services: No hedging or dashboard service is up", found);
            Assert.Matches(@"fault workers: Risk has kernel version \d+, and no worker does", found);
            Assert.Contains(
                "warning workers: Kernel version 1 has 1 worker, with 4 threads in all, and vectors of 128 bits",
                found
            );
            Assert.Contains("fault clocks: That of odd/1 is ", found);
            Assert.Contains("ok storage", found);
        });
        Assert.Matches("ok libtorch: In metamodels at .* trains on the CPU", fromServer);
        Assert.Matches("fault GPU: In metamodels at .* NESTOR_DEVICE is cuda.*has no libtorch_cuda.so", fromServer);
    }

    [Fact]
    public async Task A_broker_with_small_messages_or_none_at_all_is_a_fault()
    {
        NatsServer nats = (await NatsServer.StartAsync(Sandbox, settings: "max_payload: 64KB"))[0];

        Assert.Contains("fault messages: The broker's max_payload is 64 KiB", await FindingsAsync("--nats", nats.Url));
        nats.Process.Dispose();
        Assert.Contains("fault broker: Cannot reach NATS", await FindingsAsync("--nats", nats.Url));
    }

    [Fact]
    public async Task A_broker_that_has_lost_its_records_is_a_fault()
    {
        await ResultAsync([.. TwoYears, "scenarios: {count: 100}"]);
        await Sandbox.SucceedAsync("backup", "copy");
        NatsServer nats = (await NatsServer.StartAsync(Sandbox))[0];
        await Sandbox.SucceedAsync("restore", "copy", "--nats", nats.Url);
        await using Broker broker = await nats.ConnectAsync();

        await broker.JetStream.DeleteStreamAsync("NESTOR_RECORDS");

        Assert.Matches("fault stored data: .*NESTOR_RECORDS is missing", await FindingsAsync("--nats", nats.Url));
    }

    /// <summary>A line for each, from a check that finds a fault.</summary>
    private async Task<string> FindingsAsync(params string[] flags)
    {
        Child doctor = await Sandbox.RunAsync(["doctor", "--json", .. flags]);
        Assert.Equal(1, doctor.ExitCode);
        return string.Join(
            '\n',
            doctor.Json["findings"].AsArray().Select(each => $"{each["verdict"]} {each["subject"]}: {each["message"]}")
        );
    }
}
