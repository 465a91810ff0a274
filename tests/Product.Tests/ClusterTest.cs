namespace Nestor.Product.Tests;

public abstract class ClusterTest : SandboxTest
{
    private static string oneProcessLosses;

    protected ClusterTest() => Sandbox.Environment["NESTOR_LOG_LEVEL"] = "debug";

    /// <summary>
    /// It makes 72 short shards. The cheapest sampling will do, since faults are the subject.
    /// </summary>
    protected string Spec =>
        Sandbox.Spec(
            "scenarios: {count: 500}",
            "procedure: {standard: {inner: 300, sampling: antithetic}}",
            "audit: none"
        );

    protected async Task<string> ExpectedAsync() => oneProcessLosses ??= await Sandbox.LossesAsync(Spec);

    /// <summary>
    /// Causes a fault part-way through a run, and checks that the waiting client and the result do not show it.
    /// </summary>
    protected async Task SurvivesAsync(Cluster cluster, Func<Task> fault)
    {
        string expected = await ExpectedAsync();
        Child client = Sandbox.Start("run", Spec, "--server", cluster.Gateway.Url, "--losses", "out.csv");
        await Wait.UntilAsync("some shards are done", () => cluster.Computed.Count >= 8);
        List<string> finished = cluster.Computed;
        Assert.InRange(finished.Count, 8, 50);
        await fault();
        await client.SucceedAsync();
        Assert.Equal(expected, await File.ReadAllTextAsync(Sandbox.At("out.csv")));
        Assert.Equal(finished.Order(), cluster.Computed.Where(finished.Contains).Order());
    }
}
