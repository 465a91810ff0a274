using System.Net;
using Nestor.Hosting.Local;

namespace Nestor.Product.Tests;

/// <summary>On a real file system that is small, full or read-only.</summary>
public class DiskTests : SandboxTest
{
    private const string Full = "The disk of the data folder .* is full";

    private string Small => Sandbox.Spec([.. TwoYears, "scenarios: {count: 20000}"]);

    [Fact]
    public async Task A_run_that_fills_the_disk_says_so_and_so_does_health_until_it_is_deleted()
    {
        await SmallDisk.MountAsync(Sandbox, megabytes: 24);
        Server server = await UseOwnServerAsync();
        Run earlier = await server.EndAsync((await server.SubmitAsync(Small)).Id);

        Run large = await server.EndAsync(
            (await server.SubmitAsync(Sandbox.Spec([.. TwoYears, "scenarios: {count: 3000000}"]))).Id
        );

        Assert.Matches(Full, large.Failure);
        HttpResponseMessage health = await server.Http.GetAsync("/healthz");
        Assert.Equal(HttpStatusCode.ServiceUnavailable, health.StatusCode);
        Assert.Matches(Full, await health.Content.ReadAsStringAsync());
        Assert.Contains(earlier.Id, (await Sandbox.SucceedAsync("runs", "list")).Output);

        await Sandbox.SucceedAsync("runs", "delete", large.Id);
        Assert.Equal("Healthy", await server.Http.GetStringAsync("/healthz"));
        Assert.Equal(RunState.Succeeded, (await server.EndAsync((await server.SubmitAsync(Small)).Id)).State);
    }

    [Theory]
    [InlineData(true)]
    [InlineData(false)]
    public async Task Runs_are_listed_and_deleted_after_another_program_takes_the_last_byte(bool hasSpareRoom)
    {
        SmallDisk disk = await SmallDisk.MountAsync(Sandbox, megabytes: 16);
        string id = (string)(await ResultOfAsync(Small))["id"];
        await disk.ShellAsync(hasSpareRoom ? "test -s data/spare-room" : "rm data/spare-room");
        await disk.FillAsync();

        Assert.Contains(id, (await Sandbox.SucceedAsync("runs", "list")).Output);
        Assert.Matches(Full, (await Sandbox.RunAsync("run", Small)).Error);
        await Sandbox.SucceedAsync("runs", "delete", id);

        Assert.Contains("no runs yet", (await Sandbox.SucceedAsync("runs", "list")).Output);
        await disk.EmptyAsync();
        Assert.Equal("succeeded", (string)(await ResultOfAsync(Small))["state"]);
    }

    [Fact]
    public async Task With_no_byte_left_a_prune_is_not_stopped_by_a_first_run_that_frees_nothing()
    {
        SmallDisk disk = await SmallDisk.MountAsync(Sandbox, megabytes: 16);
        await ResultAsync([.. TwoYears, "valuation: {}"]);
        await ResultAsync([.. TwoYears, "scenarios: {count: 50000}"]);
        await disk.ShellAsync("rm data/spare-room");
        await disk.FillAsync();

        Assert.Contains("Deleted 2 runs", (await Sandbox.SucceedAsync("runs", "prune", "--older-than", "0")).Output);
    }

    [Fact]
    public async Task A_read_only_folder_is_read_served_and_backed_up_and_refuses_a_change()
    {
        SmallDisk disk = await SmallDisk.MountAsync(Sandbox, megabytes: 16);
        string id = (string)(await Sandbox.SucceedAsync("run", Small, "--json", "--losses", "before.csv")).Json["id"];
        await disk.MakeReadOnlyAsync();

        Assert.Equal(File.ReadAllText(Sandbox.At("before.csv")), await StoredLossesAsync(id));
        Assert.Contains("is read-only", (await Sandbox.RunAsync("run", Small)).Error);
        Assert.Contains("is read-only", (await Sandbox.RunAsync("runs", "delete", id)).Error);
        Assert.Contains("Backed up 1 run", (await Sandbox.SucceedAsync("backup", "copy.backup")).Output);

        Server server = await UseOwnServerAsync();
        Assert.Matches("^Degraded\n.*is read-only", await server.Http.GetStringAsync("/healthz"));
        Assert.Contains("blazor.web.js", await server.Http.GetStringAsync("/runs"));
        Assert.Contains(id, await server.Http.GetStringAsync("/v1/runs"));
    }

    [Theory]
    [InlineData(DriveType.Network, "nfs", true)]
    [InlineData(DriveType.Unknown, "smb2", true)]
    [InlineData(DriveType.Fixed, "ext4", false)]
    [InlineData(DriveType.Ram, "tmpfs", false)]
    public void Only_a_network_file_system_is_warned_of(DriveType type, string format, bool isWarnedOf) =>
        Assert.Equal(isWarnedOf, DataDisk.WarningFor("data", type, format) is not null);
}
